/** All that touches Plotly. */

import { ServiceError } from "../api.js";
import { element } from "../dom.js";
import { axesAfter, KEYS, legendEntry, tracesAfter } from "./keys.js";
import { Zoom } from "./zoom.js";

/**
 * @import { Trace } from "./export.js"
 *
 * @typedef {object} Figure
 * @property {Trace[]} data
 * @property {import("./zoom.js").Layout & Frame} layout
 *
 * @typedef {object} Frame
 * @property {{aspect: number}} [meta]
 * @property {number} [width]
 * @property {number} [height]
 * @property {boolean} [showlegend]
 * @property {object} [legend]
 */

const CONFIG = {
  displaylogo: false,
  showSendToCloud: false,
  showTips: false,
  doubleClick: "autosize",
  modeBarButtons: [["zoom2d", "pan2d", "autoScale2d", "toImage"]],
};

/** At the width of a journal's column, this gives a PNG some 600 dots to the inch. */
const PNG_SCALE = 4;

/** @type {any} */
let Plotly;
/** @type {Promise<void> | null} */
let loading = null;
/** @type {Promise<unknown>} */
let dragEnded = Promise.resolve();

/** Plotly is large, so the rest of the page does not wait for it. */
export function loadPlotly() {
  return (loading ??= new Promise((resolve, reject) => {
    const onload = () => {
      Plotly = Reflect.get(window, "Plotly");
      resolve();
    };
    const onerror = () => {
      loading = null;
      reject(new ServiceError(0, "Plotly did not load."));
    };
    if ("Plotly" in window) onload();
    else document.head.append(element("script", { src: "/static/plotly.min.js", onload, onerror }));
  }));
}

/** A redraw would break off a zoom that is being dragged out. */
export function notDragging() {
  return dragEnded;
}

/** @param {PointerEvent} event */
function noteDrag(event) {
  if (event.button !== 0) return;
  const listening = new AbortController();
  dragEnded = new Promise((resolve) => {
    for (const type of ["pointerup", "pointercancel", "blur"]) {
      // The timeout lets Plotly, which listens for the later mouseup, finish first.
      addEventListener(type, () => setTimeout(resolve), { signal: listening.signal });
    }
  }).then(() => listening.abort());
}

export class Plot {
  element = element("div", { className: "plot", tabIndex: 0, role: "application" });
  #resizes = new ResizeObserver(() => {
    if (this.element.offsetWidth && "data" in this.element) Plotly.Plots.resize(this.element);
  });
  #name;
  #host;
  #zoom;
  /** The entries of the legend that are switched off. */
  #hidden;

  /**
   * @param {string} name
   * @param {import("./panel.js").Host} host which keeps the zoom, and what is hidden
   */
  constructor(name, host) {
    this.#name = name;
    this.#host = host;
    this.#zoom = new Zoom(host.choices[`${name}.zoom`] ?? "");
    this.#hidden = new Set(host.choices[`${name}.hide`]?.split(","));
    this.element.ariaDescription = KEYS;
    this.element.addEventListener("pointerdown", noteDrag);
    this.element.addEventListener("keydown", (event) => this.#obey(event));
    this.#resizes.observe(this.element);
  }

  /** @param {Figure} figure */
  async draw(figure) {
    this.element.style.setProperty("--aspect", String(figure.layout.meta?.aspect ?? ""));
    // On a phone, a finger on a plot must scroll the page; the toolbar still offers the zoom.
    const touch = matchMedia("(pointer: coarse)").matches ? { dragmode: false } : {};
    const { data, layout } = this.#asChosen(figure);
    const isFirst = !("data" in this.element);
    const config = { ...CONFIG, toImageButtonOptions: { format: "svg", filename: this.#name } };
    // Plotly would keep a curve hidden even where there is no legend left to bring it back.
    const legend = { ...layout.legend, uirevision: false };
    const plot = await Plotly.react(this.element, data, { ...layout, legend, ...touch }, config);
    if (!isFirst) return;
    plot.on("plotly_relayout", () => this.#changeZoom(() => this.#zoom.read(plot.layout)));
    plot.on("plotly_restyle", () => this.#noteHidden(plot.data));
    await new Promise((resolve) => setTimeout(resolve)); // to show it before the next is drawn
  }

  /**
   * A figure as a `data:` address, with this plot's zoom and without what it hides.
   * @param {Figure} figure
   * @param {string} format
   * @returns {Promise<string>}
   */
  picture(figure, format) {
    const { data, layout } = this.#asChosen(figure);
    const { width = this.element.offsetWidth, height = this.element.offsetHeight } = layout;
    const shown = { data: data.filter(({ visible }) => visible === true), layout };
    return Plotly.toImage(shown, {
      format,
      width,
      height,
      scale: format === "png" ? PNG_SCALE : 1,
    });
  }

  dispose() {
    this.#resizes.disconnect();
    Plotly.purge(this.element);
  }

  /**
   * @param {Figure} figure
   * @returns {Figure}
   */
  #asChosen({ data, layout }) {
    const visible = (/** @type {Trace} */ trace) =>
      this.#hidden.has(legendEntry(trace)) && layout.showlegend ? "legendonly" : true;
    return {
      data: data.map((trace) => ({ ...trace, visible: visible(trace) })),
      layout: { ...layout, ...this.#changeZoom(() => this.#zoom.apply(layout)) },
    };
  }

  /** @param {Trace[]} traces */
  #noteHidden(traces) {
    this.#hidden = new Set(traces.filter(({ visible }) => visible !== true).map(legendEntry));
    this.#host.onChoice(`${this.#name}.hide`, [...this.#hidden].join(","));
  }

  /** @param {KeyboardEvent} event */
  #obey(event) {
    const { key, target, ctrlKey, metaKey, altKey } = event;
    const plot = /** @type {any} */ (this.element);
    if (target !== plot || !plot.data || ctrlKey || metaKey || altKey) return;
    const [axes, traces] = [axesAfter(key, plot.layout), tracesAfter(key, plot)];
    if (axes) Plotly.relayout(plot, axes);
    else if (traces) Plotly.restyle(plot, traces);
    if (axes || traces) event.preventDefault();
  }

  /**
   * @template T
   * @param {() => T} change
   */
  #changeZoom(change) {
    const before = String(this.#zoom);
    const result = change();
    const after = String(this.#zoom);
    if (after !== before) this.#host.onChoice(`${this.#name}.zoom`, after);
    return result;
  }
}
