/** The editor: `?preset=NAME`, or `?copy=RUN` with `&mended=1` to apply a failed run's mend. */

import { asServiceError, getPatiently, request, ServiceError, submit } from "../api.js";
import { byId, setText, showFacts } from "../dom.js";
import * as format from "../format.js";
import { recall, remember } from "../memory.js";
import { query } from "../query.js";
import { readAddress, writeAddress } from "../run/address.js";
import { startTheme } from "../theme.js";
import { Draft } from "./draft.js";
import { showEquations } from "./equations.js";
import { Form } from "./form.js";
import { showRemarks } from "./remarks.js";
import { showRequests } from "./requests.js";
import { shapeOf } from "./schema.js";
import { numberLines, source } from "./source.js";
import { SweepPlan } from "./sweep.js";
import { currentView, listenToTabs, showView } from "./tabs.js";

/**
 * @import { Review } from "./draft.js"
 * @import { Remark } from "./remarks.js"
 */

const submitButton = byId("submit", HTMLButtonElement);
const draftKey = `draft.${query("preset")}.${query("copy")}.${query("mended")}`;
const { choices: kept } = readAddress();
const draft = new Draft(showReview);
const sweep = new SweepPlan(kept, showPlan);

let original = "";
/** @type {Form | undefined} */
let form;
/** @type {Review | undefined} */
let latest;
let dryRun = Promise.resolve();

/** @returns {Promise<string>} */
async function originalText() {
  if (query("copy")) {
    const path = `/ui/runs/${encodeURIComponent(query("copy"))}/spec`;
    return (await getPatiently(`${path}?mended=${Boolean(query("mended"))}`)).yaml;
  }
  const name = query("preset") || "helical-dynamo";
  /** @type {{name: string, yaml: string}[]} */
  const presets = await getPatiently("/api/presets");
  const preset = presets.find((preset) => preset.name === name);
  if (!preset)
    throw new ServiceError(404, `There is no preset “${name}”. The gallery has them all.`);
  return preset.yaml;
}

/** The address holds everything, and the browser also remembers the text. */
function keep() {
  const spec = source.value === original ? "" : source.value;
  const view = currentView() === "form" ? "" : currentView();
  if (spec !== kept.spec) remember(draftKey, spec || null); // a link must not replace a draft
  writeAddress(null, { view, ...sweep.state, spec });
  byId("reset", HTMLButtonElement).disabled = source.value === original;
  setText(byId("draft-note"), spec ? "Your changes are kept in this browser." : "");
}

/** @param {string} view */
function turnTo(view) {
  showView(view);
  keep();
}

function showPlan() {
  const plan = sweep.request;
  const count = Object.values(plan?.grid ?? {}).reduce((n, values) => n * values.length, 1);
  setText(submitButton, plan ? `Submit ${count} ${count === 1 ? "run" : "runs"}` : "Submit");
  showRequests(source.value, latest?.document, plan);
  keep();
}

/** @param {Remark[]} remarks */
function remark(remarks) {
  showRemarks([...(latest?.refused ?? []), ...remarks], latest?.lines ?? {}, turnTo);
}

/** @param {Review} review */
function showReview(review) {
  latest = review;
  const { values, comments, problems } = review;
  const title = typeof values?.name === "string" ? values.name : "Untitled";
  setText(byId("editor-title"), title);
  document.title = `Edit ${title} · Maunder`;
  byId("unreadable").hidden = Boolean(values);
  byId("fields", HTMLFieldSetElement).disabled = !values;
  if (values) form?.show({ values, comments });
  remark(problems);
  showEquations(review);
  showPlan();
  byId("estimate").classList.add("stale");
  if (review.document) dryRun = dryRun.then(() => estimate(review));
}

/** @param {Review} review */
async function estimate(review) {
  if (review !== latest) return;
  try {
    const costs = await request("POST", "/api/estimate", review.text);
    if (review !== latest) return;
    showCosts(costs);
    byId("estimate").classList.remove("stale");
    remark(costs.warnings.map((/** @type {Remark} */ w) => ({ ...w, isWarning: true })));
  } catch (error) {
    const { isConnection, problems } = asServiceError(error);
    if (review === latest && !isConnection) remark(problems);
  }
}

/** @param {Record<string, number>} [costs] */
function showCosts(costs) {
  showFacts(byId("estimate"), [
    { label: "Run time, roughly", text: costs ? format.duration(costs.seconds) : "…" },
    { label: "Steps", text: costs ? costs.steps.toLocaleString("en") : "…" },
    { label: "Time step", text: costs ? format.number(costs.dt) : "…" },
    { label: "Memory", text: costs ? format.bytes(costs.memory_bytes) : "…" },
    { label: "Output", text: costs ? format.bytes(costs.disk_bytes) : "…" },
  ]);
}

async function send() {
  if (submitButton.disabled) return;
  submitButton.disabled = true; // until the page is left, so that a double click makes one run
  await draft.review(0);
  try {
    const plan = sweep.request;
    if (latest?.document && !latest.refused.length) {
      if (!plan) return await submit(source.value);
      const { id } = await request("POST", "/api/sweeps", { spec: latest.document, ...plan });
      return location.assign(`/sweeps/${id}`);
    }
  } catch (error) {
    await dryRun; // whose warnings would otherwise replace the refusal
    remark(asServiceError(error).problems);
  }
  submitButton.disabled = false;
  byId("problems").querySelector("button")?.click();
}

/** @param {string} text */
function load(text) {
  source.value = text;
  numberLines();
  return draft.review(0);
}

/**
 * @param {string} key
 * @param {string} value
 */
function vary(key, value) {
  const values = latest?.values;
  const flow = values?.gas ? "mean(urms)" : "";
  sweep.vary(key, value, values?.magnetic ? "growth(brms)" : flow);
}

startTheme();
showView(kept.view);
showCosts();
listenToTabs(turnTo);
source.addEventListener("input", () => {
  numberLines();
  keep();
  draft.review();
});
submitButton.addEventListener("click", send);
byId("reset").addEventListener("click", () => {
  if (confirm("Discard your changes to this spec?")) load(original);
});
addEventListener("keydown", ({ key, ctrlKey, metaKey, target }) => {
  if (key !== "Enter" || !(ctrlKey || metaKey)) return;
  target?.dispatchEvent(new Event("change")); // a box that has just been emptied
  send();
});
addEventListener("pageshow", () => (submitButton.disabled = false));
addEventListener("hashchange", () => location.reload()); // someone has pasted another draft

try {
  const [schema, text] = await Promise.all([getPatiently("/api/schema"), originalText()]);
  original = text;
  form = new Form(shapeOf(schema), { write: (path, value) => draft.write(path, value), vary });
  await load(kept.spec ?? recall(draftKey) ?? original);
  byId("loading").hidden = true;
  byId("editor").hidden = false;
} catch (error) {
  setText(byId("loading"), asServiceError(error).message);
}
