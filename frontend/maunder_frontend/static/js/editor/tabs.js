/** The views of a spec, of which one is shown. Arrow keys move between them. */

import { byId } from "../dom.js";

const tabs = [...byId("tabs").querySelectorAll("button")];
const views = tabs.map((tab) => tab.getAttribute("aria-controls") ?? "");

export function currentView() {
  return views[tabs.findIndex((tab) => tab.ariaSelected === "true")];
}

/** @param {string} view */
export function showView(view) {
  const chosen = Math.max(0, views.indexOf(view));
  tabs.forEach((tab, place) => {
    tab.ariaSelected = String(place === chosen);
    tab.tabIndex = place === chosen ? 0 : -1;
    byId(views[place]).hidden = place !== chosen;
  });
}

/** @param {(view: string) => void} turnTo */
export function listenToTabs(turnTo) {
  tabs.forEach((tab, place) => {
    tab.addEventListener("click", () => turnTo(views[place]));
    tab.addEventListener("keydown", ({ key }) => {
      const step = Number(key === "ArrowRight") - Number(key === "ArrowLeft");
      if (!step) return;
      const next = tabs[(place + step + tabs.length) % tabs.length];
      next.focus();
      next.click();
    });
  });
}
