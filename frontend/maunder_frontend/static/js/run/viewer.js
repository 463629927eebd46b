/** Figures with their time slider, and the view of them kept in the page's address. */

import { startTheme, theme } from "../theme.js";
import { readAddress, writeAddress } from "./address.js";
import { Figures } from "./figures.js";
import { Timeline } from "./timeline.js";

/** As in routes/comparing.py. */
export const MOST_OVERLAID = 18;

/**
 * @param {() => string} route where to ask for the figures
 * @param {(time: number | null) => void} onDrawn
 * @param {() => object} [more] to send with each request
 */
export function startViewer(route, onDrawn, more = () => ({})) {
  const { time, choices } = readAddress();
  const timeline = document.getElementById("timeline") ? new Timeline(time, viewChanged) : null;
  const chosenTime = () => timeline?.time ?? null;
  const figures = new Figures(route, {
    view: () => ({ time: chosenTime(), theme: theme(), choices, ...more() }),
    onChoice(key, value) {
      choices[key] = value;
      viewChanged();
    },
    onDrawn(times) {
      timeline?.setTimes(times);
      onDrawn(chosenTime());
    },
  });

  /** @returns {Promise<void>} */
  function viewChanged() {
    writeAddress(chosenTime(), choices);
    return figures.refresh();
  }

  startTheme(() => figures.refresh());
  addEventListener("hashchange", () => location.reload()); // someone has pasted another view
  return figures;
}
