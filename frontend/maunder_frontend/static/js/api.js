/** Requests to the service. */

import { showConnection } from "./connection.js";
import { visible } from "./dom.js";

/**
 * @typedef {"queued" | "running" | "finished" | "failed" | "cancelled"} State
 *
 * @typedef {object} Run
 * @property {string} id
 * @property {string} name
 * @property {State} state
 * @property {number} t
 * @property {number} step
 * @property {number | null} dt
 * @property {number} progress
 * @property {string | null} error
 * @property {Problem[]} warnings
 * @property {Record<string, number>} records
 * @property {number | null} ns_per_point_step
 * @property {string} created
 * @property {string | null} waiting_for
 * @property {{run: string, t: number} | null} origin
 * @property {string | null} sweep
 * @property {Partial<Spec>} [spec] empty if the run's folder is damaged
 *
 * @typedef {object} Spec The few keys that the dashboard reads.
 * @property {string} [description]
 * @property {Record<string, {n: number} | null>} mesh
 * @property {{end: number, max_steps?: number}} time
 *
 * @typedef {object} Sweep
 * @property {string} id
 * @property {string} name
 * @property {string} created
 * @property {Record<string, unknown[]>} grid
 * @property {string[]} results
 * @property {Partial<Record<State, number>>} states
 *
 * @typedef {{loc: (string | number)[], msg: string}} Problem
 */

const PATIENCE_MS = 30_000;

export class ServiceError extends Error {
  /**
   * @param {number} status 0 if the service did not answer
   * @param {string | Problem[]} detail
   */
  constructor(status, detail) {
    const problems = typeof detail === "string" ? [{ loc: [], msg: detail }] : detail;
    super(
      problems.map(({ loc, msg }) => (loc.length ? `${loc.join(".")}: ${msg}` : msg)).join("\n"),
    );
    this.status = status;
    this.problems = problems;
  }

  /** Whether the page's banner already says what is wrong. */
  get isConnection() {
    return [0, 401, 502, 504].includes(this.status);
  }
}

/**
 * Lets a failed request be handled, but never hides a fault of our own.
 * @param {unknown} error
 */
export function asServiceError(error) {
  if (error instanceof ServiceError) return error;
  throw error;
}

/**
 * @param {string} method
 * @param {string} path
 * @param {string | object} [body] YAML text, or data to send as JSON
 * @returns {Promise<any>} the answer's data, or its text if it is not JSON
 */
export async function request(method, path, body) {
  const isText = typeof body === "string";
  let response, text;
  try {
    response = await fetch(path, {
      method,
      body: isText ? body : JSON.stringify(body),
      headers: { "Content-Type": isText ? "application/yaml" : "application/json" },
      signal: AbortSignal.timeout(PATIENCE_MS),
    });
    text = await response.text();
  } catch {
    showConnection("lost");
    throw new ServiceError(0, "The service did not answer.");
  }
  const failure = response.ok ? null : new ServiceError(response.status, detailOf(response, text));
  showConnection(response.status === 401 ? "signed-out" : failure?.isConnection ? "lost" : "good");
  if (failure) throw failure;
  return text && isJson(response) ? JSON.parse(text) : text || null;
}

/**
 * @param {Response} response
 * @param {string} text
 * @returns {string | Problem[]}
 */
function detailOf(response, text) {
  return (
    (isJson(response) && JSON.parse(text).detail) || `The service answered ${response.status}.`
  );
}

/** @param {Response} response */
function isJson(response) {
  return response.headers.get("Content-Type")?.includes("json");
}

/**
 * Asks until the service answers. A refusal is an answer.
 * @param {string} path
 * @returns {Promise<any>}
 */
export async function getPatiently(path) {
  for (;;) {
    try {
      return await request("GET", path);
    } catch (error) {
      if (!asServiceError(error).isConnection) throw error;
      await pause(2000);
    }
  }
}

/** @param {number} milliseconds */
export function pause(milliseconds) {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

/**
 * Updates again and again while someone can see the page, until an update returns false.
 * @param {number} milliseconds between updates
 * @param {() => Promise<boolean | void>} update
 * @param {(refusal: string) => void} onAnswer given "" after an update that went well
 */
export async function poll(milliseconds, update, onAnswer) {
  for (;;) {
    try {
      const goesOn = await update();
      onAnswer("");
      if (goesOn === false) return;
    } catch (error) {
      const failure = asServiceError(error);
      if (!failure.isConnection) onAnswer(failure.message);
      if (failure.status === 404) return;
    }
    await pause(milliseconds);
    await visible();
  }
}

/** @param {Run} run */
export function isActive(run) {
  return run.state === "queued" || run.state === "running";
}

/**
 * Queues a run, and goes to its page.
 * @param {string | object} spec
 * @param {string} [route]
 */
export async function submit(spec, route = "/api/runs") {
  const run = await request("POST", route, spec);
  location.assign(`/runs/${run.id}`);
}
