// The pieces that the portfolio panel's sections share.

import { el, fill } from "../core/dom.js";
import { number, percent } from "../core/format.js";
import { namedStock } from "../core/mentions.js";
import { findTicker } from "../core/universe.js";
import { isStock, SERIES } from "./portfolio_model.js";
import { coverageOf } from "./portfolio_risk.js";

/** @import { Book } from "../core/portfolio_types.d.ts" */
/** @import { Child } from "../core/types.d.ts" */
/**
 * @typedef {object} Fold a section that shows its answer in a line, and the rest on a click
 * @property {string} id
 * @property {string} title
 * @property {string} answer
 * @property {() => (Child | Child[])[]} body
 * @property {() => void} [draw]
 */

/** The sections that are open stay so when the weights change. @type {Set<string>} */
const opened = new Set();

/** @param {Fold} fold */
export function folded({ id, title, answer, body, draw }) {
  const content = el("div", {});
  const summary = el("summary", {}, el("span", {}, title), el("span", { className: "answer" }, answer));
  const node = el("details", { id, className: "fold", open: opened.has(id) }, summary, content);
  if (node.open) fill(content, ...body());
  node.addEventListener("toggle", () => {
    if (!node.isConnected) return;
    opened[node.open ? "add" : "delete"](id);
    if (node.open && !content.firstChild) fill(content, ...body());
    if (node.open) draw?.();
  });
  return node;
}

/** @param {number} series */
export const stockOf = (series) => findTicker(SERIES[series]) ?? -1;

/** @param {number} series */
export const namedSeries = (series) => (isStock(series) ? namedStock(stockOf(series)) : SERIES[series]);

/** @param {number} share */
export const tenths = (share) => percent(share, 1);

/** @param {number} share */
export const signedTenths = (share) => (share >= 0.0005 ? "+" : "") + tenths(share);

/**
 * A share of the capital as money, where the capital is known.
 * @type {(share: number, book: Pick<Book, "capital" | "currency">) => string}
 */
export function money(share, { capital, currency }) {
  if (!capital) return "";
  const amount = share * capital;
  const digits = number(amount, Math.abs(amount) >= 100 ? 0 : 2).replace(/\B(?=(\d{3})+$)/g, ",");
  return `${digits} ${currency ?? ""}`.trim();
}

/** @param {number} coverage A part never reads as all or as nothing. */
export const coverageText = (coverage) => (coverage < 0.01 ? "under 1%" : percent(Math.min(coverage, 0.99)));

/** @param {Book} book What goes after a figure that does not cover everything. */
export const scope = (book) => (coverageOf(book) < 1 ? `, with prices for ${coverageText(coverageOf(book))}` : "");

/** @param {number} share */
export const shareBar = (share) => [
  percent(share),
  el(
    "span",
    { className: "bar" },
    el("span", { className: share < 0 ? "negative" : "", style: `width: ${100 * Math.min(Math.abs(share), 1)}%` }),
  ),
];
