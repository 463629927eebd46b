/** The gallery: a card for each preset, by theme. */

import { asServiceError, submit } from "../api.js";
import { byId, element, prose, showText } from "../dom.js";
import * as format from "../format.js";
import { keepInQuery, query } from "../query.js";
import { theme } from "../theme.js";

/**
 * As in gallery.py.
 * @typedef {object} Preset
 * @property {string} name
 * @property {string} title
 * @property {string} description
 * @property {string} summary
 * @property {import("../api.js").Spec["mesh"]} mesh
 * @property {number | null} seconds
 * @property {boolean} has_picture
 *
 * @typedef {object} Gallery
 * @property {{title: string, presets: Preset[]}[]} themes
 * @property {{machine: string | null, threads: number | null}} timed_on
 */

/** @param {Gallery} gallery */
export function showGallery({ themes, timed_on: { machine, threads } }) {
  const shelves = themes.map(({ title, presets }) => {
    const cards = presets.map((preset) => card(preset, title));
    const list = element("ul", { className: "presets" }, ...cards);
    return { cards, shelf: element("section", {}, element("h2", {}, title), list) };
  });
  shelves[0].cards[0].querySelector("button")?.classList.add("primary"); // the best first sight
  byId("presets").replaceChildren(...shelves.map(({ shelf }) => shelf));
  showText(byId("timed-on"), machine && `Run times are for ${threads} threads of ${machine}.`);
  showPictures();

  const filter = byId("preset-filter", HTMLInputElement);
  const applyFilter = () => {
    const words = filter.value.toLowerCase().split(/\s+/);
    for (const { cards, shelf } of shelves) {
      for (const card of cards) {
        card.hidden = !words.every((word) => card.dataset.words?.includes(word));
      }
      shelf.hidden = cards.every((card) => card.hidden);
    }
    const isEmpty = shelves.every(({ shelf }) => shelf.hidden);
    showText(byId("presets-empty"), isEmpty ? "No preset matches." : "");
    keepInQuery({ filter: filter.value });
  };
  filter.value ||= query("filter");
  filter.addEventListener("input", applyFilter);
  applyFilter();
}

export function showPictures() {
  for (const picture of byId("presets").querySelectorAll("img")) {
    picture.src = `/static/gallery/${picture.dataset.preset}-${theme()}.webp`;
  }
}

/**
 * @param {Preset} preset
 * @param {string} shelf
 */
function card({ name, title, description, summary, mesh, seconds, has_picture }, shelf) {
  const run = element("button", { type: "button", ariaLabel: `Run ${title}` }, "Run");
  run.addEventListener("click", () => start(name, run));
  const href = `/new?preset=${encodeURIComponent(name)}`;
  const edit = element("a", { className: "button", href, ariaLabel: `Edit ${title}` }, "Edit");
  const cost = [format.mesh(mesh), seconds && format.duration(seconds)].filter(Boolean);
  const picture = has_picture
    ? element("img", { className: "picture", alt: `A figure from ${title}`, loading: "lazy" })
    : element("div", { className: "picture muted" }, "No picture yet");
  picture.dataset.preset = name;
  const made = element(
    "li",
    { className: "card preset" },
    picture,
    element("h3", {}, title),
    element("p", { title: description.replaceAll("`", "") }, ...prose(summary)),
    element(
      "div",
      { className: "buttons" },
      run,
      edit,
      element("span", { className: "muted small" }, cost.join(" · ")),
    ),
  );
  made.dataset.words = `${name} ${title} ${description} ${shelf}`.toLowerCase();
  return made;
}

/**
 * @param {string} preset
 * @param {HTMLButtonElement} button
 */
async function start(preset, button) {
  button.disabled = true; // until the page is left, so that a double click makes one run
  addEventListener("pageshow", () => (button.disabled = false), { once: true });
  try {
    await submit({ preset });
  } catch (error) {
    button.disabled = false;
    showText(byId("preset-failure"), asServiceError(error).message);
    byId("preset-failure").scrollIntoView({ block: "nearest" });
  }
}
