/** One panel's card: its title, menus, plot and caption. */

import { asServiceError } from "../api.js";
import { arrange, element, fill, prose, setText } from "../dom.js";
import { asTable, save } from "./export.js";
import { KEYS } from "./keys.js";
import { Plot } from "./plot.js";

/**
 * As in figures/panel.py.
 * @typedef {object} Control
 * @property {string} key
 * @property {string} label
 * @property {Record<string, string>} options
 * @property {string} value
 * @property {Record<string, string>} [headings]
 *
 * @typedef {object} Panel
 * @property {string} id
 * @property {string} title
 * @property {string} caption
 * @property {import("./plot.js").Figure} figure
 * @property {Control[]} controls
 * @property {string} version changes whenever anything else does
 *
 * What a card needs of its page.
 * @typedef {object} Host
 * @property {Record<string, string>} choices those made so far
 * @property {(key: string, value: string) => void} onChoice
 * @property {() => Promise<import("./plot.js").Figure | undefined>} forPrint
 */

const EXPORTS = {
  svg: "Save the figure, styled for a paper",
  png: "Save the figure, styled for a paper, at high resolution",
  csv: "Save the plotted data",
};

export class PanelCard {
  #title = element("h2");
  #controls = element("div", { className: "controls" });
  #caption = element("p", { className: "muted" });
  #tools = element("div", { className: "exports", role: "group" });
  #enlarge = element("button", { type: "button", className: "enlarge" });
  /** @type {Map<string, HTMLSelectElement>} */
  #menus = new Map();
  /** @type {Panel | undefined} */
  #panel;
  #drawnVersion = "";
  #id;
  #host;
  #plot;

  /**
   * @param {string} id
   * @param {Host} host
   */
  constructor(id, host) {
    this.#id = id;
    this.#host = host;
    this.#plot = new Plot(id, host);
    const exports = Object.entries(EXPORTS).map(([format, title]) => {
      const onclick = () => this.#save(format);
      return element("button", { type: "button", title, onclick }, format.toUpperCase());
    });
    this.#tools.append(this.#enlarge, ...exports);
    this.element = element(
      "figure",
      { id: `panel-${id}`, className: "card panel" },
      element("div", { className: "panel-head" }, this.#title, this.#controls),
      this.#plot.element,
      element("figcaption", {}, this.#caption, this.#tools),
    );
    this.element.dataset.keys = KEYS;
    this.#resize(host.choices[`${id}.size`] === "large");
    this.#enlarge.addEventListener("click", () => {
      const isLarge = !this.element.classList.contains("large");
      this.#resize(isLarge);
      this.element.scrollIntoView({ block: "nearest" });
      host.onChoice(`${id}.size`, isLarge ? "large" : "");
    });
  }

  /** Whether it is in sight, or has never been drawn. */
  get isUrgent() {
    const { top, bottom } = this.element.getBoundingClientRect();
    return !this.#drawnVersion || (top < innerHeight && bottom > 0);
  }

  /**
   * Shows a panel's words and menus, and keeps its figure for `draw`.
   * @param {Panel} panel
   */
  describe(panel) {
    if (panel.version === this.#panel?.version) return;
    const { title, caption, controls } = (this.#panel = panel);
    setText(this.#title, title);
    fill(this.#caption, caption, prose);
    this.#tools.ariaLabel = title;
    this.#plot.element.ariaLabel = title;
    arrange(
      this.#controls,
      controls.map((control) => this.#menu(control, title)),
    );
  }

  async draw() {
    if (!this.#panel || this.#panel.version === this.#drawnVersion) return;
    this.#drawnVersion = this.#panel.version;
    await this.#plot.draw(this.#panel.figure);
  }

  dispose() {
    this.#plot.dispose();
  }

  /** @param {boolean} isLarge */
  #resize(isLarge) {
    this.element.classList.toggle("large", isLarge);
    setText(this.#enlarge, isLarge ? "Shrink" : "Enlarge");
  }

  /** @param {string} format */
  async #save(format) {
    const shown = this.#panel?.figure;
    if (!shown) return;
    const name = `${this.#id}.${format}`;
    if (format === "csv") return save(name, new Blob([asTable(shown.data)], { type: "text/csv" }));
    // If the service is away, as its banner then says, the figure is saved as it is shown.
    const styled = await this.#host.forPrint().catch((error) => void asServiceError(error));
    save(name, await this.#plot.picture(styled ?? shown, format));
  }

  /**
   * Menus are kept and left alone where they can be, so that an open one outlasts an update.
   * @param {Control} control
   * @param {string} title
   */
  #menu({ key, label, options, value, headings = {} }, title) {
    const menu = this.#menus.get(key) ?? element("select", { name: key, title: label });
    this.#menus.set(key, menu);
    menu.ariaLabel = `${title}: ${label}`;
    menu.onchange = () => this.#host.onChoice(key, menu.value);
    const offered = Object.entries(options);
    if (menu.dataset.offered !== String(offered)) {
      menu.dataset.offered = String(offered);
      menu.replaceChildren(...entries(offered, headings));
      menu.value = value;
    } else if (menu !== document.activeElement) {
      menu.value = value;
    }
    return menu;
  }
}

/**
 * @param {[string, string][]} options each one's value and text
 * @param {Record<string, string>} headings by value
 */
function entries(options, headings) {
  return [...new Set(options.map(([value]) => headings[value]))].flatMap((label) => {
    const members = options.filter(([value]) => headings[value] === label);
    const made = members.map(([value, text]) => element("option", { value }, text));
    return /** @type {HTMLElement[]} */ (label ? [element("optgroup", { label }, ...made)] : made);
  });
}
