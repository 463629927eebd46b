/** The numbers in a figure as a table, and the saving of a file. */

import { element } from "../dom.js";

/**
 * @typedef {object} Trace
 * @property {string} type
 * @property {string} [name]
 * @property {string} [uid]
 * @property {ArrayLike<number>} x
 * @property {ArrayLike<number>} y
 * @property {ArrayLike<number>[]} [z] indexed by x, then y
 * @property {true | "legendonly"} [visible]
 * @property {boolean} [showlegend]
 * @property {string} [legendgroup]
 * @property {number} [legendrank]
 * @property {{color?: string | Float64Array}} [marker]
 */

/**
 * CSV with a row for each point that is drawn. `value` is the colour of an image or a dot.
 * @param {Trace[]} traces
 */
export function asTable(traces) {
  const rows = ["trace,label,x,y,value"];
  for (const { type, uid, name, x, y, z, marker } of traces) {
    const start = `${cell(uid ?? type)},${cell(plainText(name ?? ""))}`;
    const colours = marker?.color instanceof Float64Array ? marker.color : null;
    for (let i = 0; i < x.length; i++) {
      if (z) {
        for (let j = 0; j < y.length; j++)
          if (Number.isFinite(z[i][j])) rows.push(`${start},${x[i]},${y[j]},${z[i][j]}`);
      } else if (Number.isFinite(y[i])) {
        rows.push(`${start},${x[i]},${y[i]},${colours?.[i] ?? ""}`);
      }
    }
  }
  return `${rows.join("\n")}\n`;
}

/** @param {string} markup Plotly's */
function plainText(markup) {
  return new DOMParser().parseFromString(markup, "text/html").body.textContent ?? "";
}

/**
 * A label may be a run's name, which a spreadsheet must not take for a formula.
 * @param {string} text
 */
function cell(text) {
  const inert = text.replace(/^(?=[=+\-@\t\r])/, "'");
  return /[",\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

/**
 * @param {string} name
 * @param {string | Blob} content a `data:` address, or the bytes
 */
export function save(name, content) {
  const href = content instanceof Blob ? URL.createObjectURL(content) : content;
  element("a", { href, download: name }).click();
  if (content instanceof Blob) setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
