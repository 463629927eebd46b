/** A spec that begins with stored fields: those of a fork's parent, or a file to upload. */

import { ServiceError } from "../api.js";
import { byId, setText } from "../dom.js";
import * as format from "../format.js";
import { query } from "../query.js";

/**
 * As in editor/review.py. The last two are there if the spec is valid.
 * @typedef {object} Start
 * @property {string} file
 * @property {{id: string, name: string, t: number} | null} parent if it still has the snapshot
 * @property {object} changes that make a fork of the parent into this spec
 * @property {object} without the spec less its file, for the dry run
 */

/** @param {Start} [start] */
export function showStart(start) {
  byId("start").hidden = !start;
  if (!start) return;
  const { file, parent } = start;
  byId("start-fork").hidden = !parent;
  byId("start-upload").hidden = Boolean(parent);
  if (parent) {
    byId("parent", HTMLAnchorElement).href = `/runs/${parent.id}`;
    setText(byId("parent"), parent.name);
    setText(byId("parent-time"), `t = ${format.number(parent.t)}`);
  } else {
    const copied = encodeURIComponent(query("copy"));
    setText(byId("file-name"), file);
    byId("archived").hidden = !copied || file !== "initial.npz";
    byId("archive", HTMLAnchorElement).href = `/api/runs/${copied}/archive.zip`;
  }
}

/**
 * Posts a spec with the chosen file. Unlike other requests, it may take as long as it needs.
 * @param {string} route
 * @param {unknown} text
 * @returns {Promise<any>}
 */
export async function upload(route, text) {
  const refusal = (/** @type {number} */ status, /** @type {string} */ msg) =>
    new ServiceError(status, [{ loc: ["initial", "file"], msg }]);
  const file = byId("file", HTMLInputElement).files?.[0];
  if (!file) throw refusal(422, "choose the file to upload, or start without these fields");
  const body = new FormData();
  body.append("spec", new Blob([String(text)]));
  body.append("initial", file);
  const response = await fetch(route, { method: "POST", body }).catch(() => {
    throw refusal(0, "the upload did not arrive; choose the file again, and submit");
  });
  const answer = await response.json().catch(() => ({}));
  if (response.ok) return answer;
  throw new ServiceError(response.status, answer.detail ?? "The upload was refused.");
}
