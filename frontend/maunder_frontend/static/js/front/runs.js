/** The list of runs. It is polled, since a stream for each run would use up the connections. */

import { Actions } from "../actions.js";
import { asServiceError, isActive, poll, request } from "../api.js";
import { arrange, byId, element, setText, showText } from "../dom.js";
import * as format from "../format.js";
import { keepInQuery, query } from "../query.js";

/** @import { Run } from "../api.js" */

const PAGE_SIZE = 10;
const POLL_MS = 1500;

const nameFilter = byId("name-filter", HTMLInputElement);
const stateFilter = byId("state-filter", HTMLSelectElement);
const newer = byId("newer", HTMLButtonElement);
const older = byId("older", HTMLButtonElement);

/** @type {Map<string, Row>} */
let rows = new Map();
let offset = Math.max(0, parseInt(query("offset")) || 0);
let latestRequest = 0;

class Row {
  #link = element("a", { className: "run-name" });
  #state = element("span", { className: "state" });
  #detail = element("span", { className: "run-detail muted" });
  #progress = element("progress", { max: 1, ariaLabel: "Progress" });
  #actions = new Actions(refresh);

  element = element(
    "li",
    {},
    this.#link,
    this.#state,
    this.#detail,
    this.#actions.element,
    this.#progress,
  );

  /** @param {Run} run */
  show(run) {
    this.#link.href = `/runs/${run.id}`;
    setText(this.#link, run.name.trim() || run.id);
    setText(this.#state, run.state);
    this.#state.dataset.state = run.state;
    setText(this.#detail, `${format.moment(run.created)} · ${standing(run)}`);
    this.#progress.value = run.progress;
    this.#progress.hidden = !isActive(run);
    this.#actions.show(run);
  }
}

/** @param {Run} run */
function standing(run) {
  const time = `t = ${format.number(run.t)}`;
  if (run.state === "finished") return time;
  return run.waiting_for || run.error || `${time} · ${format.percent(run)}`;
}

export function watchRuns() {
  [nameFilter.value, stateFilter.value] = [query("name"), query("state")];
  nameFilter.addEventListener("input", () => turnTo(0));
  stateFilter.addEventListener("change", () => turnTo(0));
  newer.addEventListener("click", () => turnTo(offset - PAGE_SIZE));
  older.addEventListener("click", () => turnTo(offset + PAGE_SIZE));
  poll(POLL_MS, refresh, () => {});
}

/** @param {number} first */
function turnTo(first) {
  offset = Math.max(0, first);
  keepInQuery({ name: nameFilter.value, state: stateFilter.value, offset: String(offset || "") });
  return refresh();
}

/** @returns {Promise<void>} */
async function refresh() {
  const wanted = new URLSearchParams({ limit: String(PAGE_SIZE), offset: String(offset) });
  if (stateFilter.value) wanted.set("state", stateFilter.value);
  if (nameFilter.value) wanted.set("name", nameFilter.value);
  const thisRequest = ++latestRequest;
  try {
    const { runs, total } = await request("GET", `/api/runs?${wanted}`);
    if (thisRequest !== latestRequest) return;
    if (runs.length === 0 && offset > 0) return turnTo(offset - PAGE_SIZE);
    show(runs, total);
  } catch (error) {
    const failure = asServiceError(error);
    if (!failure.isConnection) showText(byId("runs-empty"), failure.message);
  }
}

/**
 * @param {Run[]} runs
 * @param {number} total
 */
function show(runs, total) {
  rows = new Map(runs.map(({ id }) => [id, rows.get(id) ?? new Row()]));
  for (const run of runs) rows.get(run.id)?.show(run);
  arrange(
    byId("runs"),
    [...rows.values()].map((row) => row.element),
  );

  const none =
    stateFilter.value || nameFilter.value
      ? "No run matches."
      : "No runs yet. Press Run on a preset to start one.";
  showText(byId("runs-empty"), runs.length ? "" : none);

  byId("pager").hidden = total <= PAGE_SIZE;
  setText(byId("pager-place"), `${offset + 1}–${offset + runs.length} of ${total}`);
  newer.disabled = offset === 0;
  older.disabled = offset + runs.length >= total;
}
