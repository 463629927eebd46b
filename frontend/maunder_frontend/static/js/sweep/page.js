/** A sweep's results against its parameters, and its table. `?results=` measures other things. */

import { asServiceError, poll, request } from "../api.js";
import { byId, element, fill, setText, showText, table } from "../dom.js";
import * as format from "../format.js";
import { keepInQuery, query } from "../query.js";
import { MOST_OVERLAID, startViewer } from "../run/viewer.js";

/**
 * @typedef {object} Row
 * @property {import("../api.js").Run} run
 * @property {Record<string, unknown>} values
 * @property {Record<string, number | null>} results
 * @property {Record<string, string>} notes
 * @property {Record<string, [number, number]>} windows
 */

const POLL_MS = 2000;

const route = `/api/sweeps/${location.pathname.split("/")[2]}`;
const results = byId("results", HTMLInputElement);

/** @type {object} */
let plotted = { points: [], results: {}, states: [] };
let whyEmpty = "";
let isFirst = true;

const figures = startViewer(
  (view) => request("POST", "/ui/sweep/figures", { ...view, ...plotted }),
  () => showText(byId("no-panels"), figures.isEmpty ? whyEmpty : ""),
);

/** @param {string} chosen the results to measure, or "" for the sweep's own */
async function update(chosen) {
  const wanted = new URLSearchParams(format.items(chosen).map((result) => ["result", result]));
  /** @type {import("../api.js").Sweep & {rows: Row[]}} */
  const sweep = await request("GET", `${route}?${wanted}`);
  const { name, grid, states, rows } = sweep;
  byId("loading").hidden = true;
  byId("sweep").hidden = false;
  document.title = `${name} · Maunder`;
  setText(byId("name"), name);
  setText(byId("states"), format.tally(sweep));
  if (isFirst) results.value = sweep.results.join(", ");
  isFirst = false;

  const isActive = Boolean(states.queued || states.running);
  [byId("cancel").hidden, byId("delete").hidden] = [!isActive, isActive];
  const overlaid = rows.slice(0, MOST_OVERLAID).map(({ run }) => run.id);
  const link = byId("compare", HTMLAnchorElement);
  link.href = `/compare?runs=${overlaid.join(",")}`;
  setText(link, `Overlay the ${rows.length > MOST_OVERLAID ? `first ${MOST_OVERLAID}` : "runs"}`);
  byId("csv", HTMLAnchorElement).href = `${route}/table.csv?${wanted}`;

  const keys = Object.keys(grid);
  const shown = rows.map((row) => [row.run.id, standing(row), row.results, row.notes, row.windows]);
  fill(byId("table"), shown, () => [
    table(
      ["Run", ...keys, ...sweep.results],
      rows.map((row) => cells(row, keys, sweep.results)),
    ),
  ]);

  const columns = sweep.results.map((name) => [name, rows.map((row) => row.results[name])]);
  whyEmpty = columns.length
    ? "No run has a result to plot. The table says why."
    : "Name a result above to plot it.";
  const news = {
    points: rows.map(({ values }) => values),
    results: Object.fromEntries(columns),
    states: rows.map(({ run }) => run.state),
  };
  if (JSON.stringify(news) === JSON.stringify(plotted)) return;
  plotted = news;
  figures.refresh();
}

/** Results in the address that are refused give way to the sweep's own, so the form shows. */
async function updateAsAddressed() {
  const chosen = query("results");
  try {
    await update(chosen);
  } catch (error) {
    const { status, message } = asServiceError(error);
    if (status !== 422 || !chosen) throw error;
    keepInQuery({ results: "" });
    await update("");
    results.value = chosen;
    showText(byId("action-failure"), message);
  }
}

/** @param {Row} row */
function standing({ run }) {
  return run.state === "running" ? `running, ${format.percent(run)}` : run.state;
}

/**
 * @param {Row} row
 * @param {string[]} keys
 * @param {string[]} names
 */
function cells(row, keys, names) {
  const { run, values, results, notes, windows } = row;
  const text = (/** @type {unknown} */ v) => (typeof v === "string" ? v : JSON.stringify(v));
  const measured = names.map((name) => {
    const shown = outcome(run, results[name], notes[name]);
    if (!(/^\s*growth/.test(name) && windows[name])) return shown;
    const [from, to] = windows[name].map((t) => format.number(t));
    const fitted = element("span", { className: "muted small" }, ` from t = ${from} to ${to}`);
    return element("span", {}, shown, fitted);
  });
  const link = `Run ${run.id.split("-").at(-1)}`;
  const state = element("span", { className: "state", title: run.error ?? "" }, standing(row));
  state.dataset.state = run.state;
  const head = element("span", {}, element("a", { href: `/runs/${run.id}` }, link), " ", state);
  return [head, ...keys.map((key) => text(values[key])), ...measured];
}

/**
 * A result, how far its run had got if that is not to the end, or why there is none.
 * @param {Row["run"]} run
 * @param {number | null} value
 * @param {string} note
 */
function outcome({ state, t }, value, note) {
  const muted = (/** @type {string} */ text) => element("span", { className: "muted" }, text);
  const time = `t = ${format.number(t)}`;
  if (value === null)
    return muted({ queued: "–", failed: `failed at ${time}` }[String(state)] ?? note);
  const number = format.number(value).replace("-", "−");
  return state === "finished" ? number : muted(`${number} by ${time}`);
}

/** @param {() => Promise<unknown>} action */
async function attempt(action) {
  try {
    await action();
    showText(byId("action-failure"), "");
  } catch (error) {
    showText(byId("action-failure"), asServiceError(error).message);
  }
}

byId("measure").addEventListener("submit", (event) => {
  event.preventDefault();
  const chosen = results.value;
  attempt(() => update(chosen).then(() => keepInQuery({ results: chosen })));
});
byId("cancel").addEventListener("click", () => attempt(() => request("POST", `${route}/cancel`)));
byId("delete").addEventListener("click", () => {
  if (!confirm("Delete this sweep, with all its runs and their output?")) return;
  attempt(() => request("DELETE", route).then(() => location.assign("/")));
});
poll(POLL_MS, updateAsAddressed, (refusal) =>
  showText(byId(byId("sweep").hidden ? "loading" : "failure"), refusal),
);
