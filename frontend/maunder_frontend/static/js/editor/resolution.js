/** The numbers of points along all the axes, in one row. Equal ones change together. */

import { element, setText } from "../dom.js";
import { showIn, textBox, varyButton } from "./controls.js";
import { row } from "./row.js";
import { valueAt } from "./schema.js";

/** @import { Actions, Part, Written } from "./form.js" */

/**
 * @param {Actions} actions
 * @returns {Part}
 */
export function resolution({ write, vary }) {
  /** @type {any} */
  let values;
  const every = ["x", "y", "z"].map((name) => {
    const path = ["mesh", name, "n"];
    const key = path.join(".");
    const box = textBox(key, "", (text) => set(isTied() ? present() : [axis], text));
    const button = varyButton(key, () => (isTied() ? varyTogether() : vary(key)));
    const axis = { name, path, key, box, button, part: element("span", { className: "part" }) };
    axis.part.append(box, button);
    return axis;
  });
  const tie = element("input", { type: "checkbox" });
  const tieLabel = element("label", {}, tie, " Keep equal");
  const { field, help } = row(
    "",
    [...every.map(({ part }) => part), tieLabel],
    every.map(({ key }) => key),
  );
  field.classList.add("resolution");
  /** Once someone has unticked it, equal numbers do not tie themselves again. */
  let mayTie = true;

  const present = () => every.filter(({ name }) => valueAt(values, ["mesh", name]) !== null);
  const isTied = () => tie.checked && present().length > 1;

  /**
   * @param {typeof every} axes
   * @param {string} text
   */
  function set(axes, text) {
    for (const { box, path } of axes) {
      if (box.value.trim() !== text) box.value = text;
      write(path, text || null);
    }
  }

  /** The key of the definition that the tied axes use, if they use one. */
  function sharedKey() {
    const name = present()[0].box.value.trim();
    return valueAt(values, ["define", name]) === null ? "" : `define.${name}`;
  }

  /** A sweep takes every combination of its keys, so tied axes are varied through one name. */
  function varyTogether() {
    if (sharedKey()) return vary(sharedKey());
    let name = "n";
    while (valueAt(values, ["define", name]) !== null) name += "n";
    write(["define", name], present()[0].box.value.trim());
    set(present(), name);
    vary(`define.${name}`);
  }

  function layOut() {
    const axes = present();
    for (const axis of every) {
      axis.part.hidden = !axes.includes(axis);
      axis.button.hidden = isTied() && axis !== axes.at(-1);
      axis.button.ariaLabel = `Vary ${isTied() ? "the numbers of points" : axis.key}`;
      axis.button.dataset.varies = (isTied() && sharedKey()) || axis.key;
    }
    const names = axes.map(({ name }) => name);
    const label = field.querySelector("code");
    if (label) setText(label, `mesh.${names.map((name) => `${name}.n`).join(", ")}`);
    setText(help, `Points along ${new Intl.ListFormat("en-GB").format(names)}.`);
    field.hidden = axes.length === 0;
    field.classList.toggle("wide", axes.length > 1);
    tieLabel.hidden = axes.length < 2;
  }

  tie.onchange = () => {
    mayTie = tie.checked;
    if (tie.checked) set(present(), present()[0].box.value.trim());
    layOut();
  };

  const show = (/** @type {Written} */ written) => {
    values = written.values;
    for (const { path, box } of every) showIn(box, valueAt(values, path));
    const texts = new Set(present().map(({ path }) => valueAt(values, path)));
    // A number that is being typed may pass through that of its neighbours.
    if (!field.contains(document.activeElement)) tie.checked = mayTie && texts.size === 1;
    layOut();
  };
  return { element: field, show };
}
