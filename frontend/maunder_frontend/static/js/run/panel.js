/** One panel's card: its title, menus, plot and caption. */

import { arrange, element, setText } from "../dom.js";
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
 */

const FORMATS = /** @type {const} */ (["svg", "png", "csv"]);

export class PanelCard {
  #title = element("h2");
  #controls = element("div", { className: "controls" });
  #caption = element("p", { className: "muted" });
  #exports = element("div", { className: "exports", role: "group" });
  /** @type {Map<string, HTMLSelectElement>} */
  #menus = new Map();
  #version = "";
  #plot;
  #onChoice;

  /**
   * @param {string} id
   * @param {(key: string, value: string) => void} onChoice
   * @param {Record<string, string>} [choices] those made so far, which may hold a zoom
   */
  constructor(id, onChoice, choices = {}) {
    const key = `${id}.zoom`;
    this.#plot = new Plot(id, choices[key], (zoom) => onChoice(key, zoom));
    for (const format of FORMATS) {
      const title = format === "csv" ? "Save the plotted data" : "Save the figure";
      const onclick = () => this.#plot.save(format);
      this.#exports.append(
        element("button", { type: "button", title, onclick }, format.toUpperCase()),
      );
    }
    this.#onChoice = onChoice;
    this.element = element(
      "figure",
      { id: `panel-${id}`, className: "card panel" },
      element("div", { className: "panel-head" }, this.#title, this.#controls),
      this.#plot.element,
      element("figcaption", {}, this.#caption, this.#exports),
    );
  }

  /**
   * @param {Panel} panel
   * @param {string} version changes whenever anything in the panel does
   */
  async show({ title, caption, controls, figure }, version) {
    if (version === this.#version) return;
    this.#version = version;
    setText(this.#title, title);
    setText(this.#caption, caption.replaceAll(" = ", "\u00a0=\u00a0"));
    this.#exports.ariaLabel = `${title}: save as`;
    arrange(
      this.#controls,
      controls.map((control) => this.#menu(control, title)),
    );
    await this.#plot.draw(figure);
  }

  dispose() {
    this.#plot.dispose();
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
    menu.onchange = () => this.#onChoice(key, menu.value);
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
