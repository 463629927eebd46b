/** Problems and warnings: each at its field, at its line, and in the list beside Submit. */

import { byId, element, fill, prose } from "../dom.js";
import { goToLine, numberLines, source } from "./source.js";

/** @typedef {import("../api.js").Problem & {isWarning?: boolean}} Remark */

/**
 * @param {Remark[]} remarks
 * @param {Record<string, number>} lines of the keys in the text
 * @param {(view: string) => void} turnTo
 */
export function showRemarks(remarks, lines, turnTo) {
  const places = [...byId("form").querySelectorAll("div")].filter((div) => div.dataset.key);
  const located = remarks.map((remark) => {
    const keys = remark.loc.map((_, i) => remark.loc.slice(0, i + 1).join(".")).reverse();
    const named = /^line (\d+)/.exec(remark.msg);
    const line = named ? Number(named[1]) : keys.map((key) => lines[key]).find(Number.isInteger);
    const key = keys.find((key) => places.some((place) => place.dataset.key === key));
    return { ...remark, line, key };
  });

  for (const place of places) {
    const own = located.filter(({ key }) => key === place.dataset.key);
    fill(place, own, () =>
      own.map(({ msg, isWarning }) => element("p", { className: tone(isWarning) }, ...prose(msg))),
    );
    const isFaulty = own.some(({ isWarning }) => !isWarning);
    for (const input of place.closest(".field")?.querySelectorAll("input, select") ?? []) {
      input.ariaInvalid = String(isFaulty);
    }
  }

  fill(byId("problems"), located, () =>
    located.map(({ loc, msg, isWarning, line, key }) => {
      const onclick = () => {
        const place = places.find((place) => place.dataset.key === key);
        if (place && !byId("form").hidden) return goToField(place);
        turnTo("yaml");
        goToLine(line ?? 1);
      };
      const where = loc.join(".") || (line ? `Line ${line}` : "");
      return element(
        "li",
        { className: `notice ${tone(isWarning)}` },
        where && element("button", { type: "button", onclick }, where),
        element("span", { className: "unseen" }, isWarning ? " Warning: " : " "),
        ...prose(msg.replace(/^line \d+,? /, "")),
      );
    }),
  );
  const faults = located.filter(({ isWarning }) => !isWarning);
  source.ariaInvalid = String(faults.length > 0);
  numberLines(faults.map(({ line }) => line));
}

/** @param {boolean | undefined} isWarning */
function tone(isWarning) {
  return isWarning ? "warning" : "failure";
}

/** @param {HTMLElement} place */
function goToField(place) {
  for (let up = place.parentElement; up; up = up.parentElement) {
    if (up instanceof HTMLDetailsElement) up.open = true;
  }
  const input = place.parentElement?.querySelector("input, select");
  if (input instanceof HTMLElement) input.focus();
  place.scrollIntoView({ block: "center" });
}
