/** The studies' figures. Dozens would hold the page up, so each is drawn as it comes into sight. */

import { asServiceError, pause, request } from "../api.js";
import { keepInQuery } from "../query.js";
import { PanelCard } from "../run/panel.js";
import { theme } from "../theme.js";

const RETRY_MS = 2000;

/** @type {Map<Element, {card: PanelCard, draw: () => Promise<void>}>} */
const cards = new Map();

const lookout = new IntersectionObserver(
  (entries) => {
    for (const { target } of entries.filter(({ isIntersecting }) => isIntersecting)) {
      lookout.unobserve(target);
      drawOrRetry(target);
    }
  },
  { rootMargin: "400px" },
);

/** @param {Element} target */
async function drawOrRetry(target) {
  try {
    await cards.get(target)?.draw();
  } catch (error) {
    asServiceError(error);
    await pause(RETRY_MS);
    if (cards.has(target)) lookout.observe(target);
  }
}

/**
 * The query holds the view, since the fragment names a study: the one last touched.
 * @param {string} study its key
 * @param {string} key
 * @param {string} value
 */
export function keepChoice(study, key, value) {
  history.replaceState(null, "", `#${study}`);
  keepInQuery({ [key]: value });
}

/**
 * @param {string} study its key
 * @param {number} place among the study's figures
 * @param {{title: string, caption: string}} words
 */
export function figureCard(study, place, words) {
  const id = `${study}-${place + 1}`;
  const route = `/ui/validation/${id}?theme=`;
  const card = new PanelCard(id, {
    choices: Object.fromEntries(new URLSearchParams(location.search)),
    onChoice: (key, value) => keepChoice(study, key, value),
    forPrint: () => request("GET", `${route}print`),
  });
  const panel = { id, ...words, controls: [] };
  card.describe({ ...panel, version: "", figure: { data: [], layout: {} } });

  async function draw() {
    const version = theme();
    const figure = await request("GET", route + version);
    if (version !== theme() || !cards.has(card.element)) return;
    card.describe({ ...panel, version, figure });
    await card.draw();
  }
  cards.set(card.element, { card, draw });
  lookout.observe(card.element);
  return card.element;
}

export function redrawCards() {
  for (const target of cards.keys()) lookout.observe(target);
}

export function dropCards() {
  lookout.disconnect();
  for (const { card } of cards.values()) card.dispose();
  cards.clear();
}
