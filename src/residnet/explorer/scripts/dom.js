// Small helpers for the widget's elements.

/** @type {(root: Element, selector: string) => HTMLElement} */
export const part = (root, selector) => /** @type {HTMLElement} */ (root.querySelector(selector));

/**
 * Strings become text, never markup.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function make(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

// WIDTH times SHARPNESS, of still.py.
const STILL_PIXELS = 1200;

/**
 * The still picture is the output just above the widget.
 * @param {HTMLElement} root
 */
export async function hideStillBefore(root) {
  const above = (/** @type {Node} */ node) => node.compareDocumentPosition(root) === Node.DOCUMENT_POSITION_FOLLOWING;
  const picture = root.isConnected ? [...document.images].findLast(above) : undefined;
  await picture?.decode().catch(() => {});
  if (picture?.naturalWidth !== STILL_PIXELS) return;
  /** @type {HTMLElement} */ (picture.closest(".jp-OutputArea-child") ?? picture).style.display = "none";
}
