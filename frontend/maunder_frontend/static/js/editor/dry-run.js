/** What the spec would cost to run, and the warnings that come with that. */

import { asServiceError, request } from "../api.js";
import { byId, showFacts } from "../dom.js";
import * as format from "../format.js";

/** @import { Remark } from "./remarks.js" */

export class DryRun {
  /** Resolves when no estimate is on its way. */
  settled = Promise.resolve();
  #turn = 0;
  #onRemarks;

  /** @param {(remarks: Remark[]) => void} onRemarks */
  constructor(onRemarks) {
    this.#onRemarks = onRemarks;
    showCosts();
  }

  /** @param {string | object} [spec] without one, the last estimate stays, faded */
  show(spec) {
    const turn = ++this.#turn;
    byId("estimate").classList.add("stale");
    if (spec) this.settled = this.settled.then(() => this.#estimate(spec, turn));
  }

  /**
   * @param {string | object} spec
   * @param {number} turn
   */
  async #estimate(spec, turn) {
    if (turn !== this.#turn) return;
    try {
      const costs = await request("POST", "/api/estimate", spec);
      if (turn !== this.#turn) return;
      showCosts(costs);
      byId("estimate").classList.remove("stale");
      this.#onRemarks(costs.warnings.map((/** @type {Remark} */ w) => ({ ...w, isWarning: true })));
    } catch (error) {
      const { isConnection, problems } = asServiceError(error);
      if (turn === this.#turn && !isConnection) this.#onRemarks(problems);
    }
  }
}

/** @param {Record<string, any>} [costs] */
function showCosts(costs) {
  const more = costs?.shortening ? " or more" : "";
  const meaning = more && `Perhaps many times more: ${costs?.shortening}.`;
  showFacts(byId("estimate"), [
    {
      label: "Run time, roughly",
      text: costs ? format.duration(costs.seconds) + more : "…",
      meaning,
    },
    { label: "Steps", text: costs ? costs.steps.toLocaleString("en") + more : "…", meaning },
    { label: "Time step", text: costs ? format.number(costs.dt) : "…" },
    { label: "Memory", text: costs ? format.bytes(costs.memory_bytes) : "…" },
    { label: "Output", text: costs ? format.bytes(costs.disk_bytes) : "…" },
  ]);
}
