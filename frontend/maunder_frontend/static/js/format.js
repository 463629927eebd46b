/** Numbers, meshes and dates, as people read them. */

/** @import { Run, Spec } from "./api.js" */

/** @param {number} value */
export function number(value) {
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-3 || size >= 1e7)) return value.toExponential(2);
  return String(size >= 1e4 ? Math.round(value) : Number(value.toPrecision(4)));
}

/** @param {Run} run */
export function percent(run) {
  return `${Math.floor(100 * run.progress)}%`;
}

/**
 * "32³", "128 × 64" or "400 points".
 * @param {Spec["mesh"]} axes
 */
export function mesh(axes) {
  const sizes = ["x", "y", "z"].map((axis) => axes[axis]?.n ?? 1).filter((n) => n > 1);
  if (sizes.length < 2) return `${sizes[0] ?? 1} points`;
  if (sizes.every((n) => n === sizes[0])) return sizes[0] + (sizes.length === 2 ? "²" : "³");
  return sizes.join(" × ");
}

/** @param {string} timestamp */
export function moment(timestamp) {
  const date = new Date(timestamp);
  const isToday = date.toDateString() === new Date().toDateString();
  return date.toLocaleString([], { dateStyle: isToday ? undefined : "medium", timeStyle: "short" });
}
