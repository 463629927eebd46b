/** The time slider. It follows the run until it is touched. */

import { pause } from "../api.js";
import { byId, setText } from "../dom.js";
import * as format from "../format.js";

const FRAME_MS = 100;

export class Timeline {
  #slider = byId("time", HTMLInputElement);
  #follow = byId("follow", HTMLInputElement);
  /** @type {Float64Array} */
  #times = new Float64Array();
  /** @type {symbol | null} the playback in progress */
  #playback = null;
  #onChange;

  /**
   * @param {number | null} time
   * @param {() => Promise<void>} onChange resolves when the figures show the new time
   */
  constructor(time, onChange) {
    /** The chosen time, or null for the latest. */
    this.time = time;
    this.#onChange = onChange;
    this.#slider.addEventListener("input", () => {
      this.#playback = null;
      this.#choose(this.#times[this.#slider.valueAsNumber]);
    });
    this.#follow.addEventListener("change", () => {
      this.#playback = null;
      this.#choose(this.#follow.checked ? null : this.#times[this.#index]);
    });
    byId("play").addEventListener("click", () => this.#togglePlayback());
  }

  /** @param {Float64Array} times */
  setTimes(times) {
    this.#times = times;
    this.#show();
  }

  /** The stop at or just after the chosen time. */
  get #index() {
    const { time } = this;
    const found = time === null ? -1 : this.#times.findIndex((stop) => stop >= time);
    return found < 0 ? this.#times.length - 1 : found;
  }

  get #isAtEnd() {
    return this.#index === this.#times.length - 1;
  }

  /** @param {number | null} time */
  #choose(time) {
    this.time = time;
    this.#show();
    return this.#onChange();
  }

  #show() {
    byId("timeline").hidden = this.#times.length === 0;
    if (this.#times.length === 0) return;
    const label = `t = ${format.number(this.#times[this.#index])}`;
    this.#slider.max = String(this.#times.length - 1);
    this.#slider.value = String(this.#index);
    this.#slider.ariaValueText = label;
    this.#follow.checked = this.time === null;
    setText(byId("time-shown"), label);
    setText(byId("play"), this.#playback ? "Pause" : "Play");
  }

  async #togglePlayback() {
    const playback = this.#playback ? null : Symbol("playback");
    this.#playback = playback;
    this.#show();
    if (!playback) return;
    let next = this.#isAtEnd ? 0 : this.#index + 1;
    while (this.#playback === playback && next < this.#times.length) {
      await Promise.all([this.#choose(this.#times[next]), pause(FRAME_MS)]);
      next = this.#index + 1;
    }
    if (this.#playback === playback) {
      this.#playback = null;
      this.#choose(null);
    }
  }
}
