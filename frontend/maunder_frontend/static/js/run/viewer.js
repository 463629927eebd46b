/** Figures with their time slider, and the view of them kept in the page's address. */

import { byId, showFacts } from "../dom.js";
import { startTheme, theme } from "../theme.js";
import { readAddress, writeAddress } from "./address.js";
import { Figures } from "./figures.js";
import { Timeline } from "./timeline.js";

/** As in routes/comparing.py. */
export const MOST_OVERLAID = 18;

/**
 * @param {import("./figures.js").Source} source
 * @param {() => void} onDrawn
 * @param {number | null} [opening] the time to show if the address has no view; null for the latest
 */
export function startViewer(source, onDrawn, opening = null) {
  const { time: addressed, choices } = readAddress();
  const time = location.hash ? addressed : opening;
  const timeline = document.getElementById("timeline") ? new Timeline(time, viewChanged) : null;
  const chosenTime = () => timeline?.time ?? null;
  const figures = new Figures(source, {
    view: () => ({ time: chosenTime(), theme: theme(), choices }),
    onChoice(key, value) {
      choices[key] = value;
      viewChanged();
    },
    onDrawn({ times, health }) {
      timeline?.setTimes(times);
      if (document.getElementById("health")) showFacts(byId("health"), health);
      onDrawn();
    },
  });

  /** @returns {Promise<void>} */
  function viewChanged() {
    writeAddress(chosenTime() ?? (opening === null ? null : "latest"), choices);
    return figures.refresh();
  }

  startTheme(() => figures.refresh());
  addEventListener("hashchange", () => location.reload()); // someone has pasted another view
  return figures;
}
