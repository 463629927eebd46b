/** One panel's card: its title, menus, plot and caption. */

import { arrange, element, setText } from "../dom.js";
import { Plot } from "./plot.js";

/**
 * As in figures/panel.py.
 * @typedef {{key: string, label: string, options: Record<string, string>, value: string}} Control
 *
 * @typedef {object} Panel
 * @property {string} id
 * @property {string} title
 * @property {string} caption
 * @property {import("./plot.js").Figure} figure
 * @property {Control[]} controls
 */

export class PanelCard {
  #title = element("h2");
  #controls = element("div", { className: "controls" });
  #caption = element("figcaption", { className: "muted" });
  /** @type {Map<string, HTMLSelectElement>} */
  #menus = new Map();
  #version = "";
  #plot;
  #onChoice;

  /**
   * @param {string} id
   * @param {(key: string, value: string) => void} onChoice
   */
  constructor(id, onChoice) {
    this.#plot = new Plot(id);
    this.#onChoice = onChoice;
    this.element = element(
      "figure",
      { id: `panel-${id}`, className: "card panel" },
      element("div", { className: "panel-head" }, this.#title, this.#controls),
      this.#plot.element,
      this.#caption,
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
    setText(this.#caption, caption);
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
  #menu({ key, label, options, value }, title) {
    const menu = this.#menus.get(key) ?? element("select", { name: key, title: label });
    this.#menus.set(key, menu);
    menu.ariaLabel = `${title}: ${label}`;
    menu.onchange = () => this.#onChoice(key, menu.value);
    const offered = Object.entries(options);
    if (menu.dataset.offered !== String(offered)) {
      menu.dataset.offered = String(offered);
      menu.replaceChildren(...offered.map(([value, text]) => element("option", { value }, text)));
      menu.value = value;
    } else if (menu !== document.activeElement) {
      menu.value = value;
    }
    return menu;
  }
}
