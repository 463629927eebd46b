/** A run's page: ties its news, its time slider and its figures together. */

import { Actions } from "../actions.js";
import { isActive } from "../api.js";
import { byId, showText } from "../dom.js";
import { startTheme, theme } from "../theme.js";
import { readAddress, writeAddress } from "./address.js";
import { Figures } from "./figures.js";
import { showSummary } from "./summary.js";
import { Timeline } from "./timeline.js";
import { watchRun } from "./watch.js";

/** @import { Run } from "../api.js" */

const runId = location.pathname.split("/")[2];
const { time, choices } = readAddress();

const timeline = new Timeline(time, viewChanged);
/** @type {Figures} */
const figures = new Figures(runId, {
  view: () => ({ time: timeline.time, theme: theme(), choices }),
  onChoice(key, value) {
    choices[key] = value;
    viewChanged();
  },
  onDrawn(times) {
    timeline.setTimes(times);
    explainEmptiness();
  },
});
const actions = new Actions((run) => (run ? showRun(run) : location.assign("/")));

/** @type {Run | null} */
let current = null;

/** @returns {Promise<void>} */
function viewChanged() {
  writeAddress(timeline.time, choices);
  return figures.refresh();
}

/** @param {Run} news */
function showRun(news) {
  const mark = (/** @type {Run | null} */ run) => JSON.stringify([run?.state, run?.records]);
  const hasNewRows = mark(news) !== mark(current);
  current = { ...current, ...news }; // events do not repeat the spec
  byId("loading").hidden = true;
  byId("run").hidden = false;
  showSummary(current);
  actions.show(current);
  if (hasNewRows) figures.refresh();
}

function explainEmptiness() {
  const why =
    current && isActive(current)
      ? "Figures appear with the first records. New physics takes a few seconds to compile."
      : "This run wrote nothing to plot.";
  showText(byId("no-panels"), figures.isEmpty ? why : "");
}

function showMissing() {
  byId("loading").hidden = byId("run").hidden = true;
  byId("missing").hidden = false;
  document.title = "No such run · Maunder";
}

startTheme(() => figures.refresh());
byId("actions").replaceWith(actions.element);
byId("copy", HTMLAnchorElement).href = `/#copy=${runId}`;
addEventListener("hashchange", () => location.reload()); // someone has pasted another view
watchRun(runId, showRun).then(showMissing);
