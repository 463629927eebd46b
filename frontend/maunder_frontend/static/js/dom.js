/** Building and changing the page. Text always goes in as text, never as markup. */

/**
 * @template {HTMLElement} [T=HTMLElement]
 * @param {string} id
 * @param {new () => T} [kind]
 * @returns {T}
 */
export function byId(id, kind) {
  const found = document.getElementById(id);
  if (!(found instanceof (kind ?? HTMLElement))) throw new Error(`the page lacks #${id}`);
  return /** @type {T} */ (found);
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {...(Node | string)} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/**
 * Leaves equal text alone, so that a selection lasts and a screen reader does not repeat it.
 * @param {HTMLElement} target
 * @param {string} text
 */
export function setText(target, text) {
  if (target.textContent !== text) target.textContent = text;
}

/**
 * Shows an element while it has something to say.
 * @param {HTMLElement} target
 * @param {string | null | undefined} text
 */
export function showText(target, text) {
  setText(target, text ?? "");
  target.hidden = !text;
}

/**
 * Gives a parent these children, moving none that is in place, since a move takes away the focus.
 * @param {HTMLElement} parent
 * @param {HTMLElement[]} children
 */
export function arrange(parent, children) {
  const wanted = new Set(/** @type {Element[]} */ (children));
  for (const child of [...parent.children]) if (!wanted.has(child)) child.remove();
  children.forEach((child, place) => {
    if (parent.children[place] !== child)
      parent.insertBefore(child, parent.children[place] ?? null);
  });
}

/** Resolves once someone can see the page. */
export function visible() {
  return new Promise((resolve) => {
    if (document.hidden) document.addEventListener("visibilitychange", resolve, { once: true });
    else resolve(null);
  });
}

/** A script on a symbol of one letter, as in B_rms, but not the underscore of a name. */
const SCRIPT = /(?<=(?<![\p{L}\d_.])\p{L}|⟩)([_^][\p{L}\d]+(?:,\p{L}+)?)/u;

/**
 * Text in which `backticks` mark code, and _ and ^ mark scripts. No line breaks within k = 1.
 * @param {string} text
 * @returns {(Node | string)[]}
 */
export function prose(text) {
  return text.split("`").flatMap((part, place) => {
    if (place % 2) return [element("code", {}, part)];
    const runs = part.replace(/ ([=≈<>]) /g, "\u00a0$1\u00a0").split(SCRIPT);
    return runs.map((run, i) =>
      i % 2 ? element(run[0] === "_" ? "sub" : "sup", {}, run.slice(1)) : run,
    );
  });
}

/** @type {WeakMap<HTMLElement, string>} */
const filledFrom = new WeakMap();

/**
 * Builds an element's children anew only if their data have changed, so that the focus lasts.
 * @template T
 * @param {HTMLElement} parent
 * @param {T} data
 * @param {(data: T) => (Node | string)[]} build
 */
export function fill(parent, data, build) {
  const mark = JSON.stringify(data);
  if (filledFrom.get(parent) === mark) return;
  filledFrom.set(parent, mark);
  parent.replaceChildren(...build(data));
}

/**
 * @param {string[]} headings
 * @param {(Node | string)[][]} rows each led by its own heading
 */
export function table(headings, rows) {
  const head = headings.map((text) => element("th", { scope: "col" }, text));
  const body = rows.map(([first, ...cells]) =>
    element(
      "tr",
      {},
      element("th", { scope: "row" }, first),
      ...cells.map((cell) => element("td", {}, cell)),
    ),
  );
  return element(
    "table",
    {},
    element("thead", {}, element("tr", {}, ...head)),
    element("tbody", {}, ...body),
  );
}

/** @typedef {{label: string, text: string, meaning?: string, is_worrying?: boolean}} Fact */

/**
 * Fills a description list with the facts that have a text.
 * @param {HTMLElement} list
 * @param {Fact[]} facts
 */
export function showFacts(list, facts) {
  const known = facts.filter(({ text }) => text);
  fill(
    list,
    known.map(({ label }) => label),
    (labels) => labels.map((label) => element("div", {}, element("dt", {}, label), element("dd"))),
  );
  list.querySelectorAll("dd").forEach((value, place) => {
    const { text, meaning = "", is_worrying = false } = known[place];
    setText(value, is_worrying ? `${text} ⚠` : text);
    value.classList.toggle("worrying", is_worrying);
    value.parentElement?.setAttribute("title", meaning);
  });
}
