/** All that touches Plotly. */

import { ServiceError } from "../api.js";
import { element } from "../dom.js";

/** @typedef {{data: object[], layout: {meta?: {aspect: number}}}} Figure */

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
    document.head.append(element("script", { src: "/static/plotly.min.js", onload, onerror }));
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
  #config;

  /** @param {string} name for exported files */
  constructor(name) {
    this.#config = {
      displaylogo: false,
      showSendToCloud: false,
      showTips: false,
      doubleClick: "autosize",
      modeBarButtons: [["zoom2d", "pan2d", "autoScale2d", "toImage"]],
      toImageButtonOptions: { format: "svg", filename: name },
    };
    this.element.addEventListener("pointerdown", noteDrag);
    this.#resizes.observe(this.element);
  }

  /** @param {Figure} figure */
  draw({ data, layout }) {
    this.element.style.setProperty("--aspect", String(layout.meta?.aspect ?? ""));
    // On a phone, a finger on a plot must scroll the page; the toolbar still offers the zoom.
    const touch = matchMedia("(pointer: coarse)").matches ? { dragmode: false } : {};
    return Plotly.react(this.element, data, { ...layout, ...touch }, this.#config);
  }

  dispose() {
    this.#resizes.disconnect();
    Plotly.purge(this.element);
  }
}
