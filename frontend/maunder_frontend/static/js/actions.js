/** The buttons that cancel, resume and delete a run. */

import { asServiceError, isActive, request } from "./api.js";
import { byId, element, setText, showText } from "./dom.js";

/** @import { Run } from "./api.js" */

export class Actions {
  /** One button both cancels and resumes, so that the focus stays on it. */
  #toggle = element("button", { type: "button" });
  #delete = element("button", { type: "button" }, "Delete");
  #isBusy = false;
  #onDone;

  element = element("span", { className: "buttons" }, this.#toggle, this.#delete);

  /** @param {(run: Run | null) => void} onDone given the run as it now is, or null if it is gone */
  constructor(onDone) {
    this.#onDone = onDone;
  }

  /** @param {Run} run */
  show(run) {
    const verb = isActive(run) ? "Cancel" : "Resume";
    setText(this.#toggle, verb);
    this.#toggle.hidden = run.state === "finished";
    this.#toggle.ariaLabel = `${verb} ${run.name}`;
    this.#toggle.onclick = () => this.#ask("POST", `/api/runs/${run.id}/${verb.toLowerCase()}`);

    this.#delete.hidden = isActive(run);
    this.#delete.ariaLabel = `Delete ${run.name}`;
    this.#delete.onclick = () => {
      if (confirm(`Delete “${run.name}” and all its output?`)) {
        this.#ask("DELETE", `/api/runs/${run.id}`);
      }
    };
  }

  /**
   * @param {string} method
   * @param {string} path
   */
  async #ask(method, path) {
    if (this.#isBusy) return;
    this.#setBusy(true);
    showText(byId("action-failure"), "");
    try {
      this.#onDone(await request(method, path));
    } catch (error) {
      showText(byId("action-failure"), asServiceError(error).message);
    } finally {
      this.#setBusy(false);
    }
  }

  /** @param {boolean} isBusy */
  #setBusy(isBusy) {
    this.#isBusy = isBusy;
    this.element.ariaBusy = String(isBusy);
  }
}
