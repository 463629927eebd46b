/** What the keyboard does to a plot, as changes in Plotly's terms. */

import { AXES } from "./zoom.js";

/** @import { Trace } from "./export.js" */

export const KEYS = "+ and − zoom, arrows pan, 0 shows all, 1 to 9 hide or show a curve";

/** @type {Record<string, number>} what each key multiplies the width of the view by */
const ZOOMS = { "+": 0.5, "=": 0.5, "-": 2 };
/** @type {Record<string, number[]>} the share of the view that each key moves it by */
const PANS = {
  ArrowLeft: [-0.2, 0],
  ArrowRight: [0.2, 0],
  ArrowDown: [0, -0.2],
  ArrowUp: [0, 0.2],
};

/**
 * Until there is a zoom to pan, the arrows are left to scroll the page.
 * @param {string} key
 * @param {import("./zoom.js").Layout} layout as it is drawn
 */
export function axesAfter(key, layout) {
  if (key === "0") return Object.fromEntries(AXES.map((name) => [`${name}.autorange`, true]));
  const isZoomed = AXES.some((name) => layout[name]?.autorange === false);
  if (!(key in ZOOMS || (key in PANS && isZoomed))) return null;
  const ranges = AXES.map((name, i) => {
    const [low, high] = layout[name]?.range ?? [];
    const middle = (low + high) / 2 + (PANS[key]?.[i] ?? 0) * (high - low);
    const half = ((ZOOMS[key] ?? 1) * (high - low)) / 2;
    return [`${name}.range`, [middle - half, middle + half]];
  });
  return Object.fromEntries(ranges);
}

/**
 * @param {string} key
 * @param {{data: Trace[], layout: {showlegend?: boolean}}} plot
 */
export function tracesAfter(key, { data, layout }) {
  const listed = data.filter(({ showlegend }) => layout.showlegend && showlegend !== false);
  const rank = (/** @type {Trace} */ trace) => trace.legendrank ?? 1000;
  const chosen = listed.sort((a, b) => rank(a) - rank(b))[Number(key) - 1];
  if (!chosen) return null;
  const toggled = chosen.visible === true ? "legendonly" : true;
  const isChosen = (/** @type {Trace} */ trace) => legendEntry(trace) === legendEntry(chosen);
  return { visible: data.map((trace) => (isChosen(trace) ? toggled : trace.visible)) };
}

/**
 * The name of the entry in the legend that switches a trace.
 * @param {Trace} trace
 */
export function legendEntry({ legendgroup, uid, name, type }) {
  return legendgroup ?? uid ?? name?.replaceAll(",", "") ?? type;
}
