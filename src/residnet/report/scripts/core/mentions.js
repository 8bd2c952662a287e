// Stocks, pairs and clusters as links that select them.

import { clusterAddress, pairAddress, stockAddress } from "./address.js";
import { el } from "./dom.js";
import { ends, GROUP_OF, NAMES, pairName, SECTORS, sectorName, TICKERS } from "./universe.js";

/** @import { Cluster, Group } from "./types.d.ts" */

/** @param {Group} group */
export const swatch = ({ colour, name }) =>
  el("span", { className: "swatch", title: name, style: `background: ${colour}` });

/** @param {number} stock */
export const stockLink = (stock) => el("a", { href: `#${stockAddress(stock)}`, title: NAMES[stock] }, TICKERS[stock]);

/** @param {number} pair */
export const companies = (pair) =>
  ends(pair).some((stock) => NAMES[stock])
    ? ends(pair)
        .map((stock) => NAMES[stock] || TICKERS[stock])
        .join(" · ")
    : "";

/** @param {number} pair */
export const pairLink = (pair, label = pairName(pair)) =>
  el("a", { href: `#${pairAddress(pair)}`, title: companies(pair) }, label);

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

/** @param {number} pair */
export const namedPair = (pair) => [
  ...(SECTORS.length ? ends(pair).map((stock) => swatch(GROUP_OF[stock])) : []),
  pairLink(pair),
  aside(companies(pair)),
];
