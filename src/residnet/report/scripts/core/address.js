// The view lives in the address: #stock=NVDA&view=raw&pairs is a selection, an option and a section.

import { CLUSTER_OF, CLUSTERS, ends, findTicker, inGivenOrder, pairOf, TICKERS } from "./universe.js";

/** @import { Cluster, Options, Selection } from "./types.d.ts" */
/** @typedef {{ selected: string, options: Options, section: string }} Address `selected` is as written */

const SELECTION = /^(stock|pair|cluster|portfolio)=(.*)$/s;

/** @param {string} text */
function decode(text) {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** @param {string} hash */
export function parseAddress(hash) {
  /** @type {Address} */
  const address = { selected: "", options: {}, section: "" };
  for (const part of hash.replace(/^#/, "").split("&")) {
    const [name, value] = part.split("=");
    if (SELECTION.test(part)) address.selected = part;
    else if (value === undefined) address.section = name;
    else address.options[name] = decode(value);
  }
  return address;
}

/** @param {Address} address */
export function formatAddress({ selected, options, section }) {
  const written = Object.entries(options).map(([name, value]) => `${name}=${encodeURIComponent(value)}`);
  return `#${[selected, ...written, section].filter(Boolean).join("&")}`;
}

/** @type {(selected: string) => Selection} */
export function readSelection(selected) {
  const [, kind, written] = SELECTION.exec(selected) ?? [];
  if (!kind) return { kind: "none" };
  const text = decode(written);
  if (kind === "portfolio") return { kind, text };
  if (kind === "pair") {
    const labels = written.includes(",") ? written.split(",").map(decode) : text.split(",");
    const [a, b] = labels.map(findTicker);
    if (a === undefined || b === undefined) {
      return { kind: "unknown", text: labels.find((label) => findTicker(label) === undefined) ?? text };
    }
    return a === b ? { kind: "stock", stock: a } : { kind, pair: pairOf(a, b), stocks: inGivenOrder(a, b) };
  }
  const stock = findTicker(text);
  const cluster = stock === undefined ? CLUSTERS[Number(text) - 1] : CLUSTER_OF[stock];
  if (kind === "cluster" && cluster && !cluster.rest) return { kind, cluster };
  return stock === undefined ? { kind: "unknown", text } : { kind: "stock", stock };
}

/** @param {number} stock */
const written = (stock) => encodeURIComponent(TICKERS[stock]);

/** @param {number} stock */
export const stockAddress = (stock) => `stock=${written(stock)}`;

/** @param {number[]} two stocks */
export const twoAddress = (two) => `pair=${two.map(written).join(",")}`;

/** @param {number} pair */
export const pairAddress = (pair) => twoAddress(ends(pair));

/**
 * By its most central member, since a cluster's number changes from run to run.
 * @param {Cluster} cluster
 */
export const clusterAddress = (cluster) => `cluster=${written(cluster.members[0])}`;

/** @param {string} text */
export const portfolioAddress = (text) =>
  `portfolio=${encodeURIComponent(text).replaceAll("%3A", ":").replaceAll("%2C", ",")}`;
