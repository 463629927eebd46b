/** The numbers that are to be varied, and the result to plot against them. */

import { byId, element } from "../dom.js";
import * as format from "../format.js";
import { row } from "./row.js";

export class SweepPlan {
  /** @type {Map<string, HTMLInputElement>} */
  #boxes = new Map();
  #result = byId("result", HTMLInputElement);
  #onChange;

  /**
   * @param {Record<string, string>} kept as `state` gave it
   * @param {() => void} onChange
   */
  constructor({ result = "", ...others }, onChange) {
    this.#onChange = onChange;
    this.#result.value = result;
    this.#result.addEventListener("input", onChange);
    for (const [name, values] of Object.entries(others)) {
      if (name.startsWith("vary.")) this.#add(name.slice("vary.".length), values);
    }
  }

  /** @returns {Record<string, string>} */
  get state() {
    const varied = [...this.#boxes].map(([key, box]) => [`vary.${key}`, box.value]);
    return varied.length ? { ...Object.fromEntries(varied), result: this.#result.value } : {};
  }

  /** The sweep's part of a request, or null for a single run. */
  get request() {
    if (this.#boxes.size === 0) return null;
    const value = (/** @type {string} */ text) => (Number.isFinite(+text) ? +text : text);
    const entries = [...this.#boxes].map(([key, box]) => [key, format.items(box.value).map(value)]);
    /** @type {Record<string, (number | string)[]>} */
    const grid = Object.fromEntries(entries);
    return { grid, results: format.items(this.#result.value) };
  }

  /**
   * @param {string} key
   * @param {unknown[]} values to begin with
   * @param {string} result to plot, unless one is chosen
   */
  vary(key, values, result) {
    this.#result.value ||= result;
    const box = this.#boxes.get(key) ?? this.#add(key, values.join(", "));
    box.focus();
    box.select();
    this.#onChange();
  }

  clear() {
    this.#boxes.clear();
    this.#result.value = "";
    byId("varied").replaceChildren();
    byId("sweep").hidden = true;
  }

  /** Shows in the form which of its values the sweep replaces. */
  markVaried() {
    for (const button of byId("form").querySelectorAll("button")) {
      const key = button.dataset.varies;
      if (!key || !button.firstChild) continue;
      button.classList.toggle("varied", this.#boxes.has(key));
      button.firstChild.textContent = this.#boxes.has(key) ? "Varied" : "Vary";
    }
  }

  /**
   * @param {string} key
   * @param {string} value
   */
  #add(key, value) {
    const box = element("input", { type: "text", value, ariaLabel: `Values of ${key}` });
    box.spellcheck = false;
    box.addEventListener("input", this.#onChange);
    const remove = element("button", { type: "button", ariaLabel: `Stop varying ${key}` }, "×");
    const { field } = row(key, [box, remove], [`grid.${key}`]);
    remove.onclick = () => {
      field.remove();
      this.#boxes.delete(key);
      byId("sweep").hidden = this.#boxes.size === 0;
      byId("submit").focus();
      this.#onChange();
    };
    this.#boxes.set(key, box);
    byId("varied").append(field);
    byId("sweep").hidden = false;
    return box;
  }
}
