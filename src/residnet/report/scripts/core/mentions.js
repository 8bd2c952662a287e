// Stocks, pairs and clusters as links that select them.

import { clusterAddress, stockAddress, twoAddress } from "./address.js";
import { el } from "./dom.js";
import { ends, FIRST, GROUP_OF, inGivenOrder, NAMES, SECOND, SECTORS, sectorName, TICKERS } from "./universe.js";

/** @import { Cluster, Group } from "./types.d.ts" */

/** @param {Group} group */
export const swatch = ({ colour, name }) =>
  el("span", { className: "swatch", title: name, style: `background: ${colour}` });

/** @param {number} stock */
export const stockLink = (stock) => el("a", { href: `#${stockAddress(stock)}`, title: NAMES[stock] }, TICKERS[stock]);

/** @param {number[]} stocks */
export const namesOf = (stocks) =>
  stocks.some((stock) => NAMES[stock]) ? stocks.map((stock) => NAMES[stock] || TICKERS[stock]).join(" · ") : "";

/** @param {number} pair */
export const companies = (pair) => namesOf(ends(pair));

/** @type {(two: number[], label?: string) => HTMLElement} */
const twoLink = (two, label = two.map((stock) => TICKERS[stock]).join("–")) =>
  el("a", { href: `#${twoAddress(two)}`, title: namesOf(two) }, label);

/** @type {(pair: number, label?: string) => HTMLElement} */
export const pairLink = (pair, label) => twoLink(ends(pair), label);

/** @param {Cluster} cluster */
export const clusterLink = (cluster) => el("a", { href: `#${clusterAddress(cluster)}` }, cluster.name);

/** @param {string} text */
const aside = (text) => text && el("span", { className: "name", title: text }, text);

/**
 * With its sector's colour and its company's name.
 * @param {number} stock
 */
export const namedStock = (stock) => [
  SECTORS.length > 0 && swatch(GROUP_OF[stock]),
  stockLink(stock),
  aside(NAMES[stock] || sectorName(stock)),
];

/**
 * Any two stocks as a pair, whether or not the page holds its tests.
 * @param {number} a
 * @param {number} b
 */
export function namedStocks(a, b) {
  const two = inGivenOrder(a, b);
  return [...(SECTORS.length ? two.map((stock) => swatch(GROUP_OF[stock])) : []), twoLink(two), aside(namesOf(two))];
}

/** @param {number} pair */
export const namedPair = (pair) => namedStocks(FIRST[pair], SECOND[pair]);
