/** Light or dark: as the system has it, unless the reader chooses. */

import { byId } from "./dom.js";
import { recall, remember } from "./memory.js";

const menu = byId("theme", HTMLSelectElement);
const systemIsDark = matchMedia("(prefers-color-scheme: dark)");

/** @returns {"light" | "dark"} */
export function theme() {
  if (menu.value === "light" || menu.value === "dark") return menu.value;
  return systemIsDark.matches ? "dark" : "light";
}

/** @param {() => void} [onChange] */
export function startTheme(onChange) {
  const paint = () => (document.documentElement.style.colorScheme = theme());
  const change = () => {
    paint();
    onChange?.();
  };
  menu.value = recall("theme") ?? "system";
  menu.addEventListener("change", () => {
    remember("theme", menu.value);
    change();
  });
  systemIsDark.addEventListener("change", change);
  document
    .querySelector(`nav a[href="${CSS.escape(location.pathname)}"]`)
    ?.setAttribute("aria-current", "page");
  paint();
}
