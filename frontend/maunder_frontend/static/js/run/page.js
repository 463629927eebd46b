/** A run's page: ties its news, its figures and what can be done with it together. */

import { Actions } from "../actions.js";
import { isActive, request } from "../api.js";
import { byId, showText } from "../dom.js";
import { watchLog } from "./log.js";
import { showSummary } from "./summary.js";
import { startViewer } from "./viewer.js";
import { watchRun } from "./watch.js";
import { WaysOn } from "./ways-on.js";

/** @import { Run } from "../api.js" */

const runId = location.pathname.split("/")[2];
const figures = startViewer(
  (view) => request("POST", `/ui/runs/${runId}/figures`, view),
  explainEmptiness,
);
const actions = new Actions((run) => (run ? showRun(run) : location.assign("/")));
const waysOn = new WaysOn(runId, showRun);

/** @type {Run | null} */
let current = null;

/** @param {Run} news */
function showRun(news) {
  const mark = (/** @type {Run | null} */ run) => JSON.stringify([run?.state, run?.records]);
  const hasNewRows = mark(news) !== mark(current);
  current = { ...current, ...news }; // events do not repeat the spec
  byId("loading").hidden = true;
  byId("run").hidden = false;
  showSummary(current);
  actions.show(current);
  waysOn.show(current);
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

byId("actions").replaceWith(actions.element);
watchLog(runId);
watchRun(runId, showRun).then(showMissing);
