/** One study: its words, the paper's tables and figures beside ours, and its checks. */

import { element, prose, table } from "../dom.js";
import { query } from "../query.js";
import { figureCard, keepChoice } from "./cards.js";

/**
 * As `laid_out` in maunder/validation/wording.py gives it.
 * @typedef {object} Study
 * @property {string} key
 * @property {string} title
 * @property {string | null} paper
 * @property {string[]} presets
 * @property {string} method
 * @property {string[]} corrections
 * @property {boolean} passed
 * @property {string | null} error
 * @property {{cells: string[], passed: boolean}[]} checks
 * @property {string[]} figures their titles
 * @property {Exhibit[]} exhibits
 *
 * @typedef {{name: string, shows: string, tables: Side[], figures: number[]}} Exhibit
 * @typedef {{title: string, columns: string[], blocks: Row[][]}} Side
 * @typedef {{heading: string, cells: {text: string, miss: boolean}[]}} Row
 */

/**
 * Its line in the list of contents.
 * @param {Study} study
 */
export function entry(study) {
  const link = element("a", { href: `#${study.key}` }, study.title);
  return element("li", {}, link, source(study), tally(study));
}

/**
 * @param {Study} study
 * @param {string[]} columns of its checks
 */
export function section(study, columns) {
  const { key, title, method, corrections, error, exhibits } = study;
  return element(
    "section",
    { id: key, className: "study" },
    element("header", {}, element("h2", {}, title), source(study), tally(study)),
    element("p", { className: "description muted" }, ...prose(method)),
    presetLinks(study),
    element("p", { className: "notice failure", hidden: !error }, error ?? ""),
    ...exhibits.map((shown) => exhibit(study, shown)),
    element(
      "div",
      { className: "notice warning", hidden: corrections.length === 0 },
      element("b", {}, "Where the paper differs"),
      ...corrections.map((text) => element("p", {}, ...prose(text))),
    ),
    checkList(study, columns),
  );
}

/** @param {Study} study */
function source({ paper }) {
  return element("span", { className: "source muted" }, paper ?? "Not in the paper");
}

/** @param {Study} study */
function tally({ checks, error, passed }) {
  const good = checks.filter((check) => check.passed).length;
  const text = `${passed ? "✓" : "✗"} ${error ? "stopped" : `${good} of ${checks.length}`}`;
  const made = element("span", { className: "state" }, text);
  made.dataset.state = passed ? "finished" : "failed";
  return made;
}

/** @param {Study} study */
function presetLinks({ presets }) {
  const links = presets.map((name) => element("a", { href: `/new?preset=${name}` }, name));
  const hidden = links.length === 0;
  return element("p", { className: "presets muted", hidden }, "Open in the editor:", ...links);
}

/**
 * @param {Study} study
 * @param {Exhibit} shown
 */
function exhibit(study, { name, shows, tables, figures }) {
  const caption = name && `Ours, for ${name}.`;
  const cards = figures.map((place) =>
    figureCard(study.key, place, { title: study.figures[place], caption }),
  );
  return element(
    "div",
    { className: "exhibit" },
    element(
      "div",
      { className: "original", hidden: !name },
      element("h3", {}, `The paper's ${name}`),
      element("p", {}, ...prose(shows)),
    ),
    element("div", { className: "panels" }, ...tables.map((t) => side(t, name)), ...cards),
  );
}

/**
 * @param {Side} numbers the paper's, or ours
 * @param {string} name
 */
function side({ title, columns, blocks }, name) {
  const cell = (/** @type {Row["cells"][0]} */ { text, miss }) =>
    element("span", { className: miss ? "miss" : "" }, text);
  const rows = (/** @type {Row[]} */ block) =>
    block.map(({ heading, cells }) => [heading, ...cells.map(cell)]);
  const [made, ...rest] = blocks.map((block) => table(columns, rows(block)));
  made.append(...rest.map(({ tBodies }) => tBodies[0]));
  made.createCaption().append(title);
  const region = { role: "region", ariaLabel: `${name}: ${title}`, tabIndex: 0 };
  return element("div", { className: "card table side", ...region }, made);
}

/**
 * Folded, unless it holds a miss or is all that the study has to show.
 * @param {Study} study
 * @param {string[]} columns
 */
function checkList({ key, checks, passed, exhibits }, columns) {
  const signed = (/** @type {string} */ value) => value.replaceAll("-", "−");
  const numbers = table(
    columns,
    checks.map(({ cells: [name, ...values] }) => [name, ...values.map(signed)]),
  );
  checks.forEach((check, i) => numbers.tBodies[0].rows[i].classList.toggle("miss", !check.passed));
  const choice = `${key}.checks`;
  const summary = element("summary", {}, `Checks (${checks.length})`);
  const list = element(
    "details",
    { open: !passed || exhibits.length === 0 || query(choice) === "open" },
    summary,
    element("div", { className: "card table", tabIndex: 0 }, numbers),
  );
  summary.addEventListener("click", () => keepChoice(key, choice, list.open ? "" : "open"));
  return list;
}
