/** A row of the form: a label, its inputs, its help, and what is wrong with it. */

import { element } from "../dom.js";
import { remarksAt } from "./remarks.js";

let count = 0;

/**
 * @param {string} label
 * @param {HTMLElement[]} inputs
 * @param {string[]} keys whose remarks belong here
 */
export function row(label, inputs, keys) {
  const help = element("p", { className: "help" });
  const notes = [help, remarksAt(...keys)];
  for (const note of notes) note.id = `note-${++count}`;
  const field = element(
    "div",
    { className: "field" },
    element("code", {}, ...label.split(/(?<=\.)/).flatMap((part) => [part, element("wbr")])),
    element("div", { className: "inputs" }, ...inputs),
    ...notes,
  );
  for (const input of field.querySelectorAll("input, select")) {
    input.setAttribute("aria-describedby", notes.map(({ id }) => id).join(" "));
  }
  return { field, help };
}
