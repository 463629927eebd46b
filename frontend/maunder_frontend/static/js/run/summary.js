/** The head of a run's page: its name, its state, and the strip of its progress. */

import { isActive } from "../api.js";
import { byId, element, fill, prose, setText, showFacts, showText } from "../dom.js";
import * as format from "../format.js";

/** @import { Problem, Run } from "../api.js" */

/** @param {Run} run */
export function showSummary(run) {
  const name = run.name.trim() || run.id;
  document.title = `${run.state === "running" ? `${format.percent(run)} ` : ""}${name} · Maunder`;
  setText(byId("name"), name);
  setText(byId("state"), run.state);
  byId("state").dataset.state = run.state;
  fill(byId("description"), run.spec?.description ?? "", prose);
  fill(byId("kin"), [run.origin, run.sweep], () => kin(run));
  showText(byId("waiting"), run.waiting_for);
  fill(byId("warnings"), run.warnings, (warnings) => warnings.map(warning));
  showText(byId("error"), run.error);
  byId("failure").hidden = !run.error;

  const progress = byId("progress", HTMLProgressElement);
  progress.value = run.progress;
  progress.hidden = !isActive(run);
  showFacts(byId("facts"), facts(run));
}

/** @param {Problem} problem */
function warning({ loc, msg }) {
  const key = element("code", {}, loc.join("."));
  return element("p", { className: "notice warning" }, "Warning: ", key, `: ${msg}`);
}

/** @param {Run} run */
function kin({ origin, sweep }) {
  if (sweep) return ["One run of ", element("a", { href: `/sweeps/${sweep}` }, "a sweep"), "."];
  if (!origin) return [];
  const parent = element("a", { href: `/runs/${encodeURIComponent(origin.run)}` }, "another run");
  return ["Forked from ", parent, ` at its t = ${format.number(origin.t)}.`];
}

/** @param {Run} run */
function facts(run) {
  const { spec, t, step, dt, ns_per_point_step: cost, created } = run;
  const end = spec?.time ? ` of ${format.number(spec.time.end)}` : "";
  return [
    { label: "Time", text: format.number(t) + end },
    { label: "Time left", text: timeLeft(run), meaning: "At the present step and speed" },
    { label: "Steps", text: step.toLocaleString("en") },
    { label: "Time step", text: dt ? format.number(dt) : "" },
    { label: "Mesh", text: spec?.mesh ? format.mesh(spec.mesh) : "" },
    {
      label: "Speed",
      text: cost ? `${Math.round(cost).toLocaleString("en")} ns/point/step` : "",
      meaning: "The wall time of one step, for each point of the mesh",
    },
    { label: "Submitted", text: format.moment(created) },
  ];
}

/** @param {Run} run */
function timeLeft({ state, spec, t, step, dt, ns_per_point_step: cost }) {
  if (!(state === "running" && spec?.mesh && spec.time && dt && cost)) return "";
  const steps = Math.min((spec.time.end - t) / dt, (spec.time.max_steps ?? Infinity) - step);
  const points = format.meshSizes(spec.mesh).reduce((product, n) => product * n, 1);
  return format.duration(steps * points * cost * 1e-9);
}
