/** Problems and warnings: each at its field, at its line, and in the list beside Submit. */

import { byId, element, fill, prose } from "../dom.js";
import { goToLine, numberLines, source } from "./source.js";

/** @typedef {import("../api.js").Problem & {isWarning?: boolean}} Remark */

/** The key that the form last changed. */
let suspect = "";
/** @type {Map<string, string>} for each fault on show, the key whose change brought it about */
let causes = new Map();

/**
 * A fault often lies in another key than the one being typed, and out of sight. So it is shown at
 * the field that caused it too.
 * @param {string} key
 */
export function blame(key) {
  suspect = key;
}

/**
 * The place for what is wrong with some keys.
 * @param {...string} keys
 */
export function remarksAt(...keys) {
  const place = element("div", { className: "remarks" });
  place.dataset.key = keys.join("\n");
  return place;
}

/**
 * @param {Remark[]} remarks
 * @param {Record<string, number>} lines of the keys in the text
 * @param {(view: string) => void} turnTo
 */
export function showRemarks(remarks, lines, turnTo) {
  const places = [...byId("editor").querySelectorAll("div")].filter(
    (div) => div.dataset.key && !div.closest("#start[hidden], #start-upload[hidden]"),
  );
  const located = remarks.map((remark) => {
    const keys = remark.loc.map((_, i) => remark.loc.slice(0, i + 1).join(".")).reverse();
    const named = /^line (\d+)/.exec(remark.msg);
    const line = named ? Number(named[1]) : keys.map((key) => lines[key]).find(Number.isInteger);
    const key = keys.find((key) => places.some((place) => keysOf(place).includes(key)));
    const where = remark.loc.join(".");
    const isOfSweep = ["grid", "results"].includes(String(remark.loc[0]));
    const id = `${where} ${remark.msg}`;
    const cause = remark.isWarning || isOfSweep ? "" : (causes.get(id) ?? suspect);
    return { ...remark, line, key, where, isOfSweep, id, cause };
  });
  causes = new Map(located.map(({ id, cause }) => [id, cause]));

  for (const place of places) {
    const keys = keysOf(place);
    const here = located.filter(
      ({ key, cause }) => keys.includes(key ?? "") || keys.includes(cause),
    );
    const distinct = here.filter(({ msg }, i) => here.findIndex((r) => r.msg === msg) === i);
    fill(place, distinct, () =>
      distinct.map(({ key = "", where, msg, isWarning }) => {
        const text = keys.includes(key) || !where ? msg : `\`${where}\`: ${msg}`;
        return element("p", { className: tone(isWarning) }, ...prose(text));
      }),
    );
    const isFaulty = here.some(({ isWarning }) => !isWarning);
    for (const input of place.closest(".field")?.querySelectorAll("input, select") ?? []) {
      input.ariaInvalid = String(isFaulty);
    }
  }

  fill(byId("problems"), located, () =>
    located.map(({ where, msg, isWarning, line, key }) => {
      const onclick = () => {
        const place = places.find((place) => key && keysOf(place).includes(key));
        if (place && !place.closest("#form[hidden]")) return goToField(place, where);
        turnTo("yaml");
        goToLine(line ?? 1);
      };
      const label = where || (line ? `Line ${line}` : "");
      return element(
        "li",
        { className: `notice ${tone(isWarning)}` },
        label && element("button", { type: "button", onclick }, label),
        element("span", { className: "unseen" }, isWarning ? " Warning: " : " "),
        ...prose(msg.replace(/^line \d+,? /, "")),
      );
    }),
  );
  const faults = located.filter(({ isWarning, isOfSweep }) => !isWarning && !isOfSweep);
  source.ariaInvalid = String(faults.length > 0);
  numberLines(faults.map(({ line }) => line));
}

/** @param {HTMLElement} place */
function keysOf(place) {
  return place.dataset.key?.split("\n") ?? [];
}

/** @param {boolean | undefined} isWarning */
function tone(isWarning) {
  return isWarning ? "warning" : "failure";
}

/**
 * @param {HTMLElement} place
 * @param {string} key
 */
function goToField(place, key) {
  for (let up = place.parentElement; up; up = up.parentElement) {
    if (up instanceof HTMLDetailsElement) up.open = true;
  }
  const inputs = [...(place.parentElement?.querySelectorAll("input, select") ?? [])];
  const input =
    inputs.find(({ ariaLabel }) => ariaLabel === key) ?? inputs.find((i) => i.checkVisibility());
  if (input instanceof HTMLElement) input.focus();
  place.scrollIntoView({ block: "center" });
}
