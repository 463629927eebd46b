/** The view, kept in the page's address, so that a reload or a link restores it. */

/** Browsers refuse to change the address as often as a slider moves. */
const SETTLE_MS = 200;

let pending = 0;

export function readAddress() {
  const { t, ...choices } = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
  return { time: t && Number.isFinite(Number(t)) ? Number(t) : null, choices };
}

/**
 * @param {number | "latest" | null} time
 * @param {Record<string, string>} choices
 */
export function writeAddress(time, choices) {
  const entries = Object.entries({ t: String(time ?? ""), ...choices });
  const view = new URLSearchParams(entries.filter(([, value]) => value));
  clearTimeout(pending);
  pending = setTimeout(() => {
    history.replaceState(null, "", view.size ? `#${view}` : location.pathname + location.search);
  }, SETTLE_MS);
}
