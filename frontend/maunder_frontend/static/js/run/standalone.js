/** The page that `maunder plot` writes: its figures are inside it, in both themes. */

import { byId } from "../dom.js";
import { PanelCard } from "./panel.js";
import { Pieces } from "./parcel.js";
import { loadPlotly } from "./plot.js";

const parcel = JSON.parse(byId("figures").textContent ?? "");
const isDark = matchMedia("(prefers-color-scheme: dark)");
/** @type {PanelCard[]} */
const cards = [];

async function draw() {
  const names = parcel[isDark.matches ? "dark" : "light"];
  for (const [index, panel] of new Pieces().unpack(names, parcel.pieces).entries()) {
    if (!cards[index]) {
      cards[index] = new PanelCard(panel.id, () => {});
      byId("panels").append(cards[index].element);
    }
    await cards[index].show(panel, names[index]);
  }
}

let drawn = loadPlotly().then(draw);
isDark.addEventListener("change", () => (drawn = drawn.then(draw)));
