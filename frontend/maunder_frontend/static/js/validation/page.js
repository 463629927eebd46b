/** The paper's tables and figures beside ours, study by study as they are computed. */

import { asServiceError, poll, request } from "../api.js";
import { byId, showText } from "../dom.js";
import { loadPlotly } from "../run/plot.js";
import { startTheme } from "../theme.js";
import { dropCards, redrawCards } from "./cards.js";
import { entry, section } from "./study.js";

const POLL_MS = 2000;

const studies = byId("studies");

let computation = "";
let wanted = location.hash.slice(1);

function clear() {
  dropCards();
  studies.replaceChildren();
  byId("contents").replaceChildren();
}

async function update() {
  const held = new URLSearchParams({ computation, held: String(studies.childElementCount) });
  const found = await request("GET", `/ui/validation?${held}`);
  if (found.studies.length) await loadPlotly();
  if (found.computation !== computation) clear();
  computation = found.computation;
  for (const study of found.studies) {
    byId("contents").append(entry(study));
    studies.append(section(study, found.columns));
  }
  showState(found);
  if (wanted && document.getElementById(wanted)) {
    byId(wanted).scrollIntoView();
    wanted = "";
  }
}

/** @param {Record<string, any>} found as in validation.py */
function showState({ state, version, quick, done, total, verdict, passed, log, is_outdated }) {
  const isRunning = state === "running";
  const standing = isRunning ? (total ? `${done} of ${total} studies done` : "Starting") : verdict;
  showText(byId("verdict"), standing);
  byId("verdict").dataset.state = isRunning ? state : passed ? "finished" : "failed";
  showText(byId("scope"), total ? `${quick ? "Quick" : "Full"} set` : "");
  Object.assign(byId("progress"), { hidden: !isRunning, max: total ?? 1, value: done });

  byId("compute").hidden = isRunning;
  byId("quick").classList.toggle("primary", state !== "finished");
  byId("outdated").hidden = !is_outdated;
  const nothing = isRunning
    ? "The first results come in a few seconds. Each new kind of problem is compiled first."
    : `Nothing is computed yet for version ${version}. The quick set takes one core a few minutes at most, and is then kept.`;
  showText(byId("nothing"), done || state === "failed" ? "" : nothing);
  const stopped = `The computation stopped before its end.\n${log || "It left no message."}`;
  showText(byId("failure"), state === "failed" ? stopped : "");
}

/** @param {boolean} quick */
async function compute(quick) {
  showText(byId("action-failure"), "");
  try {
    await request("POST", `/validation?quick=${quick}`);
    clear();
    showState({ state: "running", done: 0 });
  } catch (error) {
    showText(byId("action-failure"), asServiceError(error).message);
  }
}

document.title = "Validation · Maunder";
byId("quick").addEventListener("click", () => compute(true));
byId("full").addEventListener("click", () => compute(false));
startTheme(redrawCards);
poll(POLL_MS, update, (refusal) => refusal && showText(byId("failure"), refusal));
