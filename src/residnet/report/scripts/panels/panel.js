// The panel beside the figures, which describes the selection.

import { byId, el, fill, note } from "../core/dom.js";
import { whyAbsent } from "./search.js";

/** @import { Child } from "../core/types.d.ts" */
/**
 * @typedef {object} Panel
 * @property {Child[]} title
 * @property {Child[]} [subtitle]
 * @property {Child[]} body
 * @property {() => void} [draw] called once the body is on the page
 * @property {string} [close] the link that closes it
 */

const PAGE_TITLE = document.title;

/** @param {Panel | null} panel */
export function showPanel(panel) {
  const node = byId("panel");
  const typing = document.activeElement instanceof HTMLTextAreaElement ? document.activeElement : null;
  node.hidden = !panel;
  byId("stage").classList.toggle("selected", Boolean(panel));
  if (!panel) {
    document.title = PAGE_TITLE;
    fill(node);
    return;
  }
  const title = el("h2", { id: "panel-title" }, panel.title);
  const close = el("a", { href: panel.close ?? "#", id: "close", className: "quiet" }, "Close ✕");
  fill(node, el("div", { className: "heading" }, title, close), panel.subtitle && note(panel.subtitle), panel.body);
  // Back's list of pages shows these titles.
  document.title = `${title.textContent} · ${PAGE_TITLE}`;
  typing?.focus({ preventScroll: true });
  panel.draw?.();
}

/** @type {(text: string) => Panel} */
export const unknownPanel = (text) => ({ title: ["Not in this report"], body: [el("p", {}, whyAbsent(text))] });

/** @type {(id: string, title: string, ...children: Child[]) => HTMLElement} */
export const part = (id, title, ...children) => el("div", { id, className: "part" }, el("h3", {}, title), children);
