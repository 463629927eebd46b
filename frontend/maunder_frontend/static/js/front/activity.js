/** The workers' load, and the latest sweeps. */

import { poll, request } from "../api.js";
import { byId, element, fill } from "../dom.js";
import * as format from "../format.js";

/**
 * @typedef {object} Worker
 * @property {string} name
 * @property {string} device
 * @property {number} slots
 * @property {string[]} runs
 * @property {number} cores
 * @property {number} cores_used
 * @property {number} memory_bytes
 * @property {number} memory_bytes_used
 */

const POLL_MS = 3000;

export function watchActivity() {
  const report = (/** @type {string} */ refusal) => {
    if (refusal) fill(byId("workers"), refusal, () => [element("li", {}, refusal)]);
  };
  poll(POLL_MS, update, report);
}

async function update() {
  const { sweeps } = await request("GET", "/api/sweeps?limit=10");
  byId("sweeps-section").hidden = sweeps.length === 0;
  fill(byId("sweeps"), sweeps, () => sweeps.map(sweepRow));

  const workers = await request("GET", "/api/workers");
  const none = element("li", {}, "No worker is alive, so runs will wait.");
  fill(byId("workers"), workers, () => (workers.length ? workers.map(workerRow) : [none]));
}

/** @param {import("../api.js").Sweep} sweep */
function sweepRow(sweep) {
  const detail = `${Object.keys(sweep.grid).join(" × ")} · ${format.tally(sweep)}`;
  return element(
    "li",
    {},
    element("a", { className: "run-name", href: `/sweeps/${sweep.id}` }, sweep.name || sweep.id),
    element("span", { className: "run-detail muted" }, detail),
  );
}

/** @param {Worker} worker */
function workerRow({ name, device, slots, runs, cores, cores_used, ...memory }) {
  const load = [
    `${runs.length} of ${slots} ${slots === 1 ? "slot" : "slots"}`,
    `${cores_used} of ${cores} ${cores === 1 ? "core" : "cores"}`,
    `${format.bytes(memory.memory_bytes_used)} of ${format.bytes(memory.memory_bytes)}`,
  ];
  return element(
    "li",
    { title: name },
    element("span", {}, device === "cuda" ? "GPU worker" : "Worker"),
    element("progress", { max: cores, value: cores_used, ariaLabel: `Cores in use on ${name}` }),
    element("span", {}, load.join(" · ")),
  );
}
