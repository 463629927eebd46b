/** Keeps the panels up to date, with one request at a time. */

import { pause, request, ServiceError } from "../api.js";
import { arrange, byId, showText } from "../dom.js";
import { PanelCard } from "./panel.js";
import { Pieces } from "./parcel.js";
import { loadPlotly, notDragging } from "./plot.js";

/**
 * @typedef {object} Page
 * @property {() => {time: number | null, theme: string, choices: Record<string, string>}} view
 * @property {(key: string, value: string) => void} onChoice
 * @property {(times: Float64Array) => void} onDrawn
 */

const RETRY_MS = 2000;

export class Figures {
  #pieces = new Pieces();
  /** @type {Map<string, PanelCard>} */
  #cards = new Map();
  /** @type {Promise<void> | null} */
  #updating = null;
  #isStale = false;
  #route;
  #page;

  /**
   * @param {() => string} route where to ask for the figures
   * @param {Page} page
   */
  constructor(route, page) {
    this.#route = route;
    this.#page = page;
  }

  get isEmpty() {
    return this.#cards.size === 0;
  }

  /** Resolves when the panels are current. Calls made meanwhile share one further request. */
  refresh() {
    this.#isStale = true;
    return (this.#updating ??= this.#catchUp());
  }

  async #catchUp() {
    while (this.#isStale) {
      this.#isStale = false;
      try {
        await this.#update();
        showText(byId("figure-failure"), "");
      } catch (error) {
        if (!(error instanceof ServiceError)) {
          this.#updating = null;
          showText(byId("figure-failure"), `Cannot draw the figures. ${error}`);
          throw error;
        }
        const { status, isConnection, message } = error;
        if (status === 404) break;
        showText(byId("figure-failure"), isConnection ? "" : `Cannot draw the figures. ${message}`);
        this.#isStale = true;
        await pause(RETRY_MS);
      }
    }
    this.#updating = null;
  }

  async #update() {
    const view = this.#page.view();
    const wanted = { ...view, held: this.#pieces.names };
    const [parcel] = await Promise.all([request("POST", this.#route(), wanted), loadPlotly()]);
    /** @type {any[]} */
    const [times, ...panels] = this.#pieces.unpack([parcel.times, ...parcel.panels], parcel.pieces);
    await notDragging();

    const before = this.#cards;
    this.#cards = new Map(
      panels.map(({ id }) => [
        id,
        before.get(id) ?? new PanelCard(id, this.#page.onChoice, view.choices),
      ]),
    );
    for (const [id, card] of before) if (!this.#cards.has(id)) card.dispose();
    const cards = [...this.#cards.values()];
    arrange(
      byId("panels"),
      cards.map((card) => card.element),
    );
    for (const [index, card] of cards.entries())
      await card.show(panels[index], parcel.panels[index]);
    this.#page.onDrawn(times);
  }
}
