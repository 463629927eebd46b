/** A card for each preset. */

import { asServiceError, submit } from "../api.js";
import { byId, element, showText } from "../dom.js";
import * as format from "../format.js";

/**
 * @typedef {object} Preset
 * @property {string} name
 * @property {string} title
 * @property {string} description
 * @property {import("../api.js").Spec} spec
 * @property {string} yaml
 */

/** The best first sight of the service, so it comes first. */
const FEATURED = "helical-dynamo";

/** @param {Preset[]} presets */
export function showPresets(presets) {
  const rank = (/** @type {Preset} */ preset) => Number(preset.name !== FEATURED);
  const cards = presets.toSorted((a, b) => rank(a) - rank(b)).map(card);
  byId("presets").replaceChildren(...cards);

  const filter = byId("preset-filter", HTMLInputElement);
  const applyFilter = () => {
    const words = filter.value.toLowerCase().split(/\s+/);
    for (const card of cards) {
      card.hidden = !words.every((word) => card.dataset.words?.includes(word));
    }
    showText(byId("presets-empty"), cards.every((card) => card.hidden) ? "No preset matches." : "");
  };
  filter.addEventListener("input", applyFilter);
  applyFilter();
}

/** @param {Preset} preset */
function card(preset) {
  const { name, title, description, spec } = preset;
  const run = element("button", { type: "button", ariaLabel: `Run ${title}` }, "Run");
  run.classList.toggle("primary", name === FEATURED);
  run.addEventListener("click", () => start(preset, run));
  const edit = element(
    "a",
    { className: "button", href: `#edit=${encodeURIComponent(name)}`, ariaLabel: `Edit ${title}` },
    "Edit",
  );
  const size = `${format.mesh(spec.mesh)} · to t = ${format.number(spec.time.end)}`;
  const made = element(
    "li",
    { className: "card preset" },
    element("h2", {}, title),
    element("p", {}, description),
    element(
      "div",
      { className: "buttons" },
      run,
      edit,
      element("span", { className: "muted" }, size),
    ),
  );
  made.dataset.words = `${name} ${title} ${description}`.toLowerCase();
  return made;
}

/**
 * @param {Preset} preset
 * @param {HTMLButtonElement} button
 */
async function start(preset, button) {
  button.disabled = true; // until the page is left, so that a double click makes one run
  addEventListener("pageshow", () => (button.disabled = false), { once: true });
  try {
    await submit(preset.yaml);
  } catch (error) {
    button.disabled = false;
    showText(byId("preset-failure"), asServiceError(error).message);
    byId("preset-failure").scrollIntoView({ block: "nearest" });
  }
}
