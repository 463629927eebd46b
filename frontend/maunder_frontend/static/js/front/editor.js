/** The spec editor. Each keystroke is kept as a draft, and a refusal is shown at its line. */

import { asServiceError, request, submit } from "../api.js";
import { byId, element, setText } from "../dom.js";
import { recall, remember } from "../memory.js";

/** @import { Problem, ServiceError } from "../api.js" */

const dialog = byId("editor", HTMLDialogElement);
const source = byId("spec", HTMLTextAreaElement);
const gutter = byId("gutter");
const submitButton = byId("editor-submit", HTMLButtonElement);
const resetButton = byId("editor-reset", HTMLButtonElement);

let draftKey = "";
let original = "";

/**
 * @param {string} key under which a draft is kept
 * @param {string} title
 * @param {string} yaml
 */
export function openEditor(key, title, yaml) {
  [draftKey, original] = [`draft.${key}`, yaml];
  setText(byId("editor-title"), title);
  source.value = recall(draftKey) ?? yaml;
  showProblems([], []);
  if (!dialog.open) dialog.showModal();
  source.setSelectionRange(0, 0);
  source.scrollTo(0, 0);
}

export function closeEditor() {
  dialog.close();
}

/** @param {(number | null)[]} [faulty] the lines to mark */
function numberLines(faulty = []) {
  const numbers = source.value.split("\n").map((_, index) => {
    const className = faulty.includes(index + 1) ? "faulty" : "";
    return element("div", { className }, String(index + 1));
  });
  gutter.replaceChildren(...numbers);
  gutter.scrollTop = source.scrollTop;
  resetButton.disabled = source.value === original;
}

function keepDraft() {
  remember(draftKey, source.value === original ? null : source.value);
  numberLines();
}

/** @param {number} line */
function goToLine(line) {
  const lines = source.value.split("\n");
  const end = lines.slice(0, line).join("\n").length;
  source.focus();
  source.setSelectionRange(end, end);
  gutter.children[line - 1]?.scrollIntoView({ block: "nearest" });
  source.scrollTop = gutter.scrollTop;
}

/**
 * @param {Problem[]} problems
 * @param {(number | null)[]} lines
 */
function showProblems(problems, lines) {
  const items = problems.map(({ loc, msg }, index) => {
    const item = element("li", { className: "notice failure" });
    const line = lines[index];
    if (line) {
      const onclick = () => goToLine(line);
      item.append(element("button", { type: "button", onclick }, `Line ${line}`), " ");
    }
    if (loc.length) item.append(element("code", {}, loc.join(".")), ": ");
    item.append(line ? msg.replace(/^line \d+,? /, "") : msg);
    return item;
  });
  byId("problems").replaceChildren(...items);
  source.ariaInvalid = String(problems.length > 0);
  numberLines(lines);
}

/**
 * @param {string} text
 * @param {ServiceError} refusal
 */
async function explain(text, { status, problems }) {
  /** @type {(number | null)[]} */
  let lines = [];
  if (status === 422) {
    // The problems are worth showing even if their lines cannot be had.
    lines = await request("POST", "/ui/problem-lines", { text, problems }).catch(() => []);
  }
  showProblems(problems, lines);
  if (lines[0]) goToLine(lines[0]);
  else source.focus();
}

async function submitSource() {
  if (submitButton.disabled) return;
  submitButton.disabled = true; // until the page is left, so that a double click makes one run
  const text = source.value;
  try {
    await submit(text);
  } catch (error) {
    await explain(text, asServiceError(error));
    submitButton.disabled = false;
  }
}

source.addEventListener("input", keepDraft);
source.addEventListener("scroll", () => (gutter.scrollTop = source.scrollTop));
submitButton.addEventListener("click", submitSource);
resetButton.addEventListener("click", () => {
  if (!confirm("Discard your changes to this spec?")) return;
  source.value = original;
  keepDraft();
  showProblems([], []);
  source.focus();
});
byId("editor-close").addEventListener("click", closeEditor);
dialog.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) submitSource();
});
dialog.addEventListener("close", () => {
  if (!dialog.open) history.replaceState(null, "", location.pathname);
});
addEventListener("pageshow", () => (submitButton.disabled = false));
