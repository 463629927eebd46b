/** The head of a run's page: its name, its state and a few numbers. */

import { isActive } from "../api.js";
import { arrange, byId, element, setText, showText } from "../dom.js";
import * as format from "../format.js";

/** @import { Run } from "../api.js" */

/** @type {Map<string, {row: HTMLElement, value: HTMLElement}>} */
const factRows = new Map();

/** @param {Run} run */
export function showSummary(run) {
  const name = run.name.trim() || run.id;
  document.title = `${run.state === "running" ? `${format.percent(run)} ` : ""}${name} · Maunder`;
  setText(byId("name"), name);
  setText(byId("state"), run.state);
  byId("state").dataset.state = run.state;
  showText(byId("description"), run.spec?.description);
  showText(byId("waiting"), run.waiting_for);
  showText(byId("error"), run.error);

  const progress = byId("progress", HTMLProgressElement);
  progress.value = run.progress;
  progress.hidden = !isActive(run);
  arrange(
    byId("facts"),
    facts(run).map(([label, text]) => factRow(label, text)),
  );
}

/**
 * @param {Run} run
 * @returns {string[][]}
 */
function facts({ spec, t, step, dt, ns_per_point_step: cost, created }) {
  const all = {
    Time: format.number(t) + (spec?.time ? ` of ${format.number(spec.time.end)}` : ""),
    Steps: step.toLocaleString("en"),
    "Time step": dt ? format.number(dt) : "",
    Mesh: spec?.mesh ? format.mesh(spec.mesh) : "",
    "Per point and step": cost ? `${Math.round(cost).toLocaleString("en")} ns` : "",
    Submitted: format.moment(created),
  };
  return Object.entries(all).filter(([, text]) => text);
}

/**
 * @param {string} label
 * @param {string} text
 */
function factRow(label, text) {
  let fact = factRows.get(label);
  if (!fact) {
    const value = element("dd");
    fact = { row: element("div", {}, element("dt", {}, label), value), value };
    factRows.set(label, fact);
  }
  setText(fact.value, text);
  return fact.row;
}
