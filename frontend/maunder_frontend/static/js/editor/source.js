/** The YAML view, with its lines numbered and the faulty ones marked. */

import { byId, element } from "../dom.js";

export const source = byId("spec", HTMLTextAreaElement);
const gutter = byId("gutter");

/** @param {(number | undefined)[]} [faulty] the lines to mark */
export function numberLines(faulty = []) {
  const numbers = source.value.split("\n").map((_, index) => {
    const className = faulty.includes(index + 1) ? "faulty" : "";
    return element("div", { className }, String(index + 1));
  });
  gutter.replaceChildren(...numbers);
  gutter.scrollTop = source.scrollTop;
}

/** @param {number} line */
export function goToLine(line) {
  const end = source.value.split("\n").slice(0, line).join("\n").length;
  source.focus();
  source.setSelectionRange(end, end);
  gutter.children[line - 1]?.scrollIntoView({ block: "nearest" });
  source.scrollTop = gutter.scrollTop;
}

source.addEventListener("scroll", () => (gutter.scrollTop = source.scrollTop));
