/** Runs in the same figures, and how their specs differ: `?runs=ID,ID`. */

import { asServiceError, poll, request } from "../api.js";
import { byId, element, fill, showText, table } from "../dom.js";
import * as format from "../format.js";
import { query } from "../query.js";
import { MOST_OVERLAID, startViewer } from "../run/viewer.js";

/** @import { Run } from "../api.js" */

/**
 * How a run is drawn, in the light theme and the dark.
 * @typedef {{color: string, dark: string, dash: "solid" | "dash" | "dot"}} Line
 */

const BORDERS = { solid: "solid", dash: "dashed", dot: "dotted" };
const POLL_MS = 2000;

const asked = [...new Set(query("runs").split(",").filter(Boolean))];
const ids = asked.slice(0, MOST_OVERLAID);
const search = byId("search", HTMLInputElement);
const candidates = byId("candidates", HTMLSelectElement);
const add = byId("add", HTMLButtonElement);

/** @type {Run[]} those of `ids` that still exist */
let runs = [];
let drawn = "";
/** @type {Set<string>} */
const gone = new Set();

const wanted = () => new URLSearchParams(runs.map(({ id }) => ["run", id]));
const figures = startViewer(
  (view) => request("POST", `/ui/compare/figures?${wanted()}`, view),
  explainEmptiness,
);

function explainEmptiness() {
  const why = runs.length
    ? "These runs have nothing to plot yet."
    : "Add two or more runs to see them in the same figures.";
  showText(byId("no-panels"), figures.isEmpty ? why : "");
}

/** @param {string[]} chosen */
function compare(chosen) {
  // Curves are hidden by their place, which may now be another run's.
  const view = location.hash
    .slice(1)
    .split("&")
    .filter((part) => !/^\w+\.hide=/.test(part))
    .join("&");
  location.assign(`/compare?runs=${chosen.map(encodeURIComponent).join(",")}${view && `#${view}`}`);
}

/**
 * @param {string} id
 * @returns {Promise<Run[]>} none if it has been deleted
 */
async function find(id) {
  try {
    return gone.has(id) ? [] : [await request("GET", `/api/runs/${encodeURIComponent(id)}`)];
  } catch (error) {
    if (asServiceError(error).status !== 404) throw error;
    gone.add(id);
    return [];
  }
}

async function offerRuns() {
  const name = search.value;
  /** @type {{runs: Run[]}} */
  const page = await request("GET", `/api/runs?${new URLSearchParams({ name, limit: "100" })}`);
  if (name !== search.value) return;
  const others = page.runs.filter(({ id }) => !ids.includes(id));
  const isFull = ids.length === MOST_OVERLAID;
  add.disabled = others.length === 0 || isFull;
  const options = add.disabled
    ? [["", isFull ? `${MOST_OVERLAID} runs at most` : "No other run"]]
    : others.map((run) => [run.id, `${run.name} · ${format.moment(run.created)}`]);
  const chosen = candidates.value;
  fill(candidates, options, () => options.map(([value, text]) => new Option(text, value)));
  if (options.some(([id]) => id === chosen)) candidates.value = chosen;
}

async function update() {
  await offerRuns();
  runs = (await Promise.all(ids.map(find))).flat();
  const mark = JSON.stringify(runs.map(({ id, state, records }) => [id, state, records]));
  if (mark === drawn) return;
  showSpecs(await request("GET", `/ui/compare?${wanted()}`));
  figures.refresh();
  drawn = mark;
}

/** @param {{name: string, labels: string[], lines: Line[], differences: [string, (string | null)[]][]}} specs */
function showSpecs({ name, labels, lines, differences }) {
  showText(byId("shared"), name);
  fill(byId("chosen"), [labels, runs.map(({ state }) => state)], () =>
    runs.map((run, place) => chip(run, labels[place], lines[place])),
  );
  byId("specs").hidden = runs.length < 2;
  const code = (/** @type {string | null} */ text) =>
    text === null ? element("span", { className: "muted" }, "not set") : element("code", {}, text);
  const rows = differences.map(([key, values]) => [code(key), ...values.map(code)]);
  const same = element("p", { className: "muted" }, "Their parameters are the same.");
  fill(byId("differences"), [labels, differences], () => [
    rows.length ? table(["Key", ...labels], rows) : same,
  ]);
}

/**
 * @param {Run} run
 * @param {string} label
 * @param {Line} line
 */
function chip(run, label, { color, dark, dash }) {
  const key = element("span", { className: "key" });
  key.style.borderTop = `3px ${BORDERS[dash]} light-dark(${color}, ${dark})`;
  const hidden = run.state === "finished";
  const state = element("span", { className: "state", hidden }, run.state);
  state.dataset.state = run.state;
  const onclick = () => compare(ids.filter((id) => id !== run.id));
  return element(
    "li",
    { className: "card" },
    key,
    element("a", { href: `/runs/${run.id}`, title: run.name }, label),
    state,
    element("button", { type: "button", ariaLabel: `Remove ${label}`, onclick }, "×"),
  );
}

/** @param {string} refusal */
function report(refusal) {
  const missing = gone.size ? `Left out, as there is no such run: ${[...gone].join(", ")}` : "";
  const excess = asked.length > ids.length ? `Only the first ${MOST_OVERLAID} runs are shown.` : "";
  showText(byId("failure"), refusal || missing || excess);
}

document.title = "Compare · Maunder";
byId("adding").addEventListener("submit", (event) => {
  event.preventDefault();
  compare([...ids, candidates.value]);
});
search.addEventListener("input", () => offerRuns().catch(asServiceError));
poll(POLL_MS, update, report);
