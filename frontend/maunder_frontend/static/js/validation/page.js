/** The paper's tables and figures beside ours, study by study as they are computed. */

import { asServiceError, poll, request } from "../api.js";
import { byId, element, setText, showText, table } from "../dom.js";
import { PanelCard } from "../run/panel.js";
import { loadPlotly } from "../run/plot.js";
import { startTheme, theme } from "../theme.js";

/**
 * As validation_job.py saves it.
 * @typedef {object} Study
 * @property {string} key
 * @property {string} title
 * @property {string} method
 * @property {string[]} corrections
 * @property {boolean} passed
 * @property {string | null} error
 * @property {{cells: string[], passed: boolean}[]} checks
 * @property {{title: string, data: any[], layout: any}[]} figures
 */

const POLL_MS = 2000;
/** A longer table starts folded, unless it holds a miss or is all that a study has to show. */
const SHORT_TABLE = 12;

const compute = byId("compute", HTMLButtonElement);
const studies = byId("studies");

/** @type {Map<Element, PanelCard>} */
const plots = new Map();
let drawnIn = "";
let wanted = location.hash.slice(1);

/** Dozens of figures would hold the page up, so each is drawn as it comes into sight. */
const lookout = new IntersectionObserver(
  (entries) => {
    for (const { target } of entries.filter(({ isIntersecting }) => isIntersecting)) {
      lookout.unobserve(target);
      plots.get(target)?.draw();
    }
  },
  { rootMargin: "300px" },
);

function clear() {
  lookout.disconnect();
  for (const card of plots.values()) card.dispose();
  plots.clear();
  studies.replaceChildren();
  byId("contents").replaceChildren();
}

async function update() {
  const colours = theme();
  const held = colours === drawnIn ? studies.childElementCount : 0;
  const found = await request("GET", `/ui/validation?theme=${colours}&held=${held}`);
  if (found.studies.length) await loadPlotly();
  if (colours !== drawnIn || found.done < held) clear();
  drawnIn = colours;
  for (const study of found.studies) add(study, found.columns);
  if (wanted && document.getElementById(wanted)) {
    byId(wanted).scrollIntoView();
    wanted = "";
  }
  showState(found);
}

/** @param {Record<string, any>} found as in validation.py */
function showState({ state, version, done, total, verdict, passed, log }) {
  const isRunning = state === "running";
  const standing = isRunning ? (total ? `${done} of ${total} studies done` : "Starting") : verdict;
  showText(byId("verdict"), standing);
  byId("verdict").dataset.state = isRunning ? state : passed ? "finished" : "failed";
  Object.assign(byId("progress"), { hidden: !isRunning, max: total ?? 1, value: done });

  compute.hidden = isRunning;
  compute.classList.toggle("primary", state !== "finished");
  setText(compute, state === "empty" ? "Compute" : "Compute again");
  const nothing = isRunning
    ? "The first results come in a few seconds. Each new kind of problem is compiled first."
    : `Nothing is computed yet for version ${version}. It takes one core a few minutes at most, and is then kept.`;
  showText(byId("nothing"), done || state === "failed" ? "" : nothing);
  const stopped = `The computation stopped before its end.\n${log || "It left no message."}`;
  showText(byId("failure"), state === "failed" ? stopped : "");
}

/** @param {Study} study */
function tally({ checks, error, passed }) {
  const good = checks.filter((check) => check.passed).length;
  const text = `${passed ? "✓" : "✗"} ${error ? "stopped" : `${good} of ${checks.length}`}`;
  const made = element("span", { className: "state" }, text);
  made.dataset.state = passed ? "finished" : "failed";
  return made;
}

/**
 * @param {Study} study
 * @param {string[]} columns
 */
function add(study, columns) {
  const { key, title, method, corrections, error, passed, checks, figures } = study;
  const link = element("a", { href: `#${key}` }, title);
  byId("contents").append(element("li", {}, link, tally(study)));

  const cards = figures.map(({ title, data, layout }, place) => {
    const id = `${key}-${place + 1}`;
    const card = new PanelCard(id, { choices: {}, onChoice() {}, forPrint: async () => undefined });
    const clear = { paper_bgcolor: "transparent", plot_bgcolor: "transparent" };
    const panel = {
      id,
      title,
      caption: "",
      controls: [],
      version: drawnIn,
      figure: { data, layout: { ...layout, ...clear } },
    };
    card.describe(panel);
    plots.set(card.element, card);
    lookout.observe(card.element);
    return card.element;
  });
  const numbers = table(
    columns,
    checks.map(({ cells: [name, ...values] }) => [
      name,
      ...values.map((v) => v.replaceAll("-", "−")),
    ]),
  );
  checks.forEach((check, i) => numbers.tBodies[0].rows[i].classList.toggle("miss", !check.passed));
  const open = checks.length <= SHORT_TABLE || !passed || figures.length === 0;

  studies.append(
    element(
      "section",
      { id: key, className: "study" },
      element("h2", {}, title, " ", tally(study)),
      element("p", { className: "description muted" }, method),
      element("p", { className: "notice failure", hidden: !error }, error ?? ""),
      element(
        "p",
        { className: "notice warning", hidden: corrections.length === 0 },
        element("b", {}, "Where the paper differs. "),
        corrections.join(" "),
      ),
      element("div", { className: "panels" }, ...cards),
      element(
        "details",
        { open },
        element("summary", {}, `Checks (${checks.length})`),
        element("div", { className: "card table", tabIndex: 0 }, numbers),
      ),
    ),
  );
}

compute.addEventListener("click", async () => {
  showText(byId("action-failure"), "");
  try {
    await request("POST", "/validation");
    drawnIn = ""; // what is shown belongs to the computation before
    showState({ state: "running", done: 0 });
  } catch (error) {
    showText(byId("action-failure"), asServiceError(error).message);
  }
});

document.title = "Validation · Maunder";
startTheme();
poll(POLL_MS, update, (refusal) => refusal && showText(byId("failure"), refusal));
