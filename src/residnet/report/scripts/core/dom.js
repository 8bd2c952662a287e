// Build and find elements. Strings always become text nodes, so a name is never read as markup.

/** @import { Child } from "./types.d.ts" */

/** @param {string} id */
export function byId(id) {
  const node = document.getElementById(id);
  if (!node) throw new Error(`The page has no #${id}`);
  return node;
}

/** @param {string} id */
export const inputById = (id) => /** @type {HTMLInputElement} */ (byId(id));

/**
 * @template {HTMLElement} T
 * @param {T} node
 * @param {(Child | Child[])[]} children
 */
export function fill(node, ...children) {
  node.replaceChildren(...children.flat().filter((child) => typeof child === "string" || child instanceof Node));
  return node;
}

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {Partial<Omit<HTMLElementTagNameMap[K], "style">> & { style?: string }} properties
 * @param {(Child | Child[])[]} children
 * @returns {HTMLElementTagNameMap[K]}
 */
export function el(tag, properties, ...children) {
  const node = document.createElement(tag);
  Object.assign(node, properties);
  return fill(node, ...children);
}

/** @param {(Child | Child[])[]} children */
export const note = (...children) => el("p", { className: "note" }, ...children);

/**
 * @param {string} label
 * @param {() => void} onclick
 * @param {string} [meaning] what a screen reader says, where the label is short
 */
export const button = (label, onclick, meaning) =>
  el("button", { type: "button", className: "quiet", onclick, ariaLabel: meaning ?? null }, label);

/** @param {Child[]} items */
export const withCommas = (items) => items.flatMap((item, i) => (i ? [", ", item] : [item]));

/** @param {[string, string, string?][]} figures each a label, a value and a remark */
export const keyFigures = (figures) =>
  el(
    "dl",
    { className: "figures" },
    figures.map(([label, value, remark]) =>
      el("div", {}, el("dt", {}, label), el("dd", {}, el("strong", {}, value), remark && el("small", {}, remark))),
    ),
  );

/**
 * @param {string} href
 * @param {string} name
 */
export const save = (href, name) => el("a", { href, download: name }).click();
