/** Keeps the YAML, the form's changes and the server's review of them in step. */

import { asServiceError, pause, request } from "../api.js";
import { source } from "./source.js";

/**
 * @import { Problem } from "../api.js"
 *
 * As in editor/review.py.
 * @typedef {object} Reading
 * @property {string} text
 * @property {Problem[]} problems
 * @property {Problem[]} refused the changes that could not be made
 * @property {Record<string, number>} lines
 * @property {Record<string, string>} comments
 * @property {any} [values] as they are written, if the text can be read
 * @property {object} [document] if it is valid
 * @property {object} [resolved] if it is valid: with its defaults, and its formulas worked out
 * @property {import("./start.js").Start} [start] if it begins with stored fields
 *
 * @typedef {Reading & Partial<import("./equations.js").Physics>} Review
 */

const TYPING_MS = 250;
const RETRY_MS = 2000;

export class Draft {
  /** @type {{path: string[], value: unknown}[]} those that are not yet in the text */
  #changes = [];
  /** @type {Promise<void> | null} */
  #reviewing = null;
  #setting;
  #onReview;

  /**
   * @param {() => object} setting what else the review depends on, as in routes/editing.py
   * @param {(review: Review) => void} onReview
   */
  constructor(setting, onReview) {
    this.#setting = setting;
    this.#onReview = onReview;
  }

  /**
   * @param {string[]} path
   * @param {unknown} value
   */
  write(path, value) {
    this.#changes = this.#changes.filter((change) => String(change.path) !== String(path));
    this.#changes.push({ path, value });
    this.review();
  }

  /** Resolves when the text holds every change, and its review is shown. */
  review(delay = TYPING_MS) {
    return (this.#reviewing ??= pause(delay).then(() => this.#catchUp()));
  }

  async #catchUp() {
    for (;;) {
      const [text, changes, setting] = [source.value, this.#changes.slice(0, 100), this.#setting()];
      /** @type {Review} */
      let review;
      try {
        review = await request("POST", "/ui/draft", { text, changes, ...setting });
      } catch (error) {
        const { isConnection, problems } = asServiceError(error);
        if (isConnection) {
          await pause(RETRY_MS);
          continue;
        }
        review = { text, problems, refused: [], lines: {}, comments: {} };
      }
      if (source.value !== text) continue; // typed over meanwhile: the changes go into that text
      if (review.text !== text) source.value = review.text;
      this.#changes = this.#changes.filter((change) => !changes.includes(change));
      const isOvertaken = JSON.stringify(setting) !== JSON.stringify(this.#setting());
      if (this.#changes.length || isOvertaken) continue;
      this.#reviewing = null;
      return this.#onReview(review);
    }
  }
}
