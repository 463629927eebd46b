/** A plot's zoom. It lasts until an axis shows something else, and can be written in an address. */

/** @typedef {{uirevision?: string, range?: number[], autorange?: boolean}} Axis */
/** @typedef {{xaxis?: Axis, yaxis?: Axis}} Layout */

export const AXES = /** @type {const} */ (["xaxis", "yaxis"]);

export class Zoom {
  /** @type {({range: number[], revision?: string} | null)[]} */
  #axes;

  /** @param {string} text "x0,x1,y0,y1", with blanks for an axis that is not zoomed */
  constructor(text) {
    const ends = text.split(",").map(parseFloat);
    this.#axes = AXES.map((_, i) => {
      const range = [ends[2 * i], ends[2 * i + 1]];
      return range.every(Number.isFinite) ? { range } : null;
    });
  }

  toString() {
    const ends = this.#axes.flatMap((axis) => axis?.range.map(String) ?? ["", ""]);
    return this.#axes.some(Boolean) ? ends.join(",") : "";
  }

  /** @param {Layout} layout as the user has left it */
  read(layout) {
    this.#axes = AXES.map((name) => {
      const { range, autorange, uirevision } = layout[name] ?? {};
      return range && autorange === false ? { range: [...range], revision: uirevision } : null;
    });
  }

  /**
   * The axes of a new layout, zoomed where they show what they did before.
   * @param {Layout} layout
   * @returns {Layout}
   */
  apply(layout) {
    /** @type {Layout} */
    const zoomed = {};
    AXES.forEach((name, i) => {
      const [axis, held] = [layout[name], this.#axes[i]];
      if (held && (held.revision ??= axis?.uirevision) === axis?.uirevision)
        zoomed[name] = { ...axis, range: [...held.range], autorange: false };
      else this.#axes[i] = null;
    });
    return zoomed;
  }
}
