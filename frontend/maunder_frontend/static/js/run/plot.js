/** All that touches Plotly. */

import { ServiceError } from "../api.js";
import { element } from "../dom.js";
import { asTable, save } from "./export.js";
import { Zoom } from "./zoom.js";

/**
 * @typedef {object} Figure
 * @property {import("./export.js").Trace[]} data
 * @property {import("./zoom.js").Layout & {meta?: {aspect: number}}} layout
 */

const CONFIG = {
  displaylogo: false,
  showSendToCloud: false,
  showTips: false,
  doubleClick: "autosize",
  modeBarButtons: [["zoom2d", "pan2d", "autoScale2d", "toImage"]],
};

/** A PNG has this many pixels for each on the screen, which is enough to print. */
const PNG_SCALE = 3;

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
  element = element("div", { className: "plot" });
  #resizes = new ResizeObserver(() => {
    if (this.element.offsetWidth && "data" in this.element) Plotly.Plots.resize(this.element);
  });
  #name;
  #zoom;
  #onZoom;
  /** @type {Figure["data"] | null} */
  #traces = null;

  /**
   * @param {string} name for exported files
   * @param {string} [zoom] to begin with
   * @param {(zoom: string) => void} [onZoom]
   */
  constructor(name, zoom = "", onZoom = () => {}) {
    this.#name = name;
    this.#zoom = new Zoom(zoom);
    this.#onZoom = onZoom;
    this.element.addEventListener("pointerdown", noteDrag);
    this.#resizes.observe(this.element);
  }

  /** @param {Figure} figure */
  async draw({ data, layout }) {
    this.element.style.setProperty("--aspect", String(layout.meta?.aspect ?? ""));
    // On a phone, a finger on a plot must scroll the page; the toolbar still offers the zoom.
    const touch = matchMedia("(pointer: coarse)").matches ? { dragmode: false } : {};
    const zoomed = this.#changeZoom(() => this.#zoom.apply(layout));
    const isFirst = !this.#traces;
    this.#traces = data;
    const config = { ...CONFIG, toImageButtonOptions: { format: "svg", filename: this.#name } };
    const plot = await Plotly.react(this.element, data, { ...layout, ...zoomed, ...touch }, config);
    if (!isFirst) return;
    plot.on("plotly_relayout", () => this.#changeZoom(() => this.#zoom.read(plot.layout)));
    await new Promise((resolve) => setTimeout(resolve)); // to show it before the next is drawn
  }

  /** @param {"svg" | "png" | "csv"} format */
  async save(format) {
    if (!this.#traces) return;
    const size = { width: null, height: null, scale: format === "png" ? PNG_SCALE : 1 };
    const content =
      format === "csv"
        ? new Blob([asTable(this.#traces)], { type: "text/csv" })
        : await Plotly.toImage(this.element, { format, ...size });
    save(`${this.#name}.${format}`, content);
  }

  dispose() {
    this.#resizes.disconnect();
    Plotly.purge(this.element);
  }

  /**
   * @template T
   * @param {() => T} change
   */
  #changeZoom(change) {
    const before = String(this.#zoom);
    const result = change();
    if (String(this.#zoom) !== before) this.#onZoom(String(this.#zoom));
    return result;
  }
}
