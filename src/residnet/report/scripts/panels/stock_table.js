// The table of stocks.

import { byId, fill, inputById } from "../core/dom.js";
import { count, number, percent } from "../core/format.js";
import { termsOf } from "../core/matching.js";
import { clusterLink, namedStock } from "../core/mentions.js";
import { ARRAYS, DATA } from "../core/payload.js";
import { alphabetical } from "../core/ranking.js";
import { scopeOf } from "../core/scope.js";
import { numeric, Table } from "../core/table.js";
import { CLUSTER_OF, NAMES, SECTORS, STOCKS, sectorName, TICKERS } from "../core/universe.js";

/** @import { Child, Column, Focus } from "../core/types.d.ts" */

const { learners, mainFactors } = DATA.network;
const { stock_links: links, stock_direct_links: direct } = ARRAYS;

/** @type {(label: string, texts: string[], cell?: (stock: number) => Child | Child[]) => Column} */
function textual(label, texts, cell = (/** @type {number} */ stock) => texts[stock]) {
  const places = alphabetical(texts);
  return { label, cell, sort: (stock) => places[stock], ascending: true, text: true };
}

/** @type {(name: string) => (stock: number) => number} A stock that was not tested has none of these. */
const fitted = (name) => (stock) => (Number.isNaN(links[stock]) ? Number.NaN : ARRAYS[`stock_${name}`][stock]);

/** @param {number} n */
const tally = (n) => (Number.isNaN(n) ? "not tested" : count(n));

/** @param {number} stock */
const weights = (stock) =>
  learners
    .map((name, learner) => ({ name, weight: ARRAYS.stock_weights[stock * learners.length + learner] }))
    .flatMap(({ name, weight }) => (weight >= 0.005 ? [`${name} ${percent(weight)}`] : []))
    .join(", ");

const STOCK = textual("Stock", TICKERS, namedStock);
const EXPLAINED = numeric(
  "Explained",
  fitted("r2"),
  percent,
  "The share of its variance that the factors explain, out of fold",
);
const OVERVIEW = [
  STOCK,
  // With no names, the first column has the sector.
  ...(SECTORS.length && NAMES.some(Boolean) ? [textual("Sector", STOCKS.map(sectorName))] : []),
  textual(
    "Cluster",
    CLUSTER_OF.map(({ rest, name }) => (rest ? "" : name)),
    (stock) => !CLUSTER_OF[stock].rest && clusterLink(CLUSTER_OF[stock]),
  ),
  EXPLAINED,
  ...mainFactors.map((factor) =>
    numeric(`Beta to ${DATA.factors[factor]}`, (stock) => ARRAYS.stock_beta[stock * DATA.factors.length + factor]),
  ),
  numeric("Links", (stock) => links[stock], tally),
  numeric("Direct", (stock) => direct[stock], tally),
];
/** @type {Column[]} */
const FIT = [
  STOCK,
  EXPLAINED,
  numeric("By a line", fitted("r2_linear"), percent, "The share that a plain linear fit explains"),
  numeric("Excess kurtosis", fitted("excess_kurtosis"), (value) => number(value, 1), "0 for a bell curve"),
  { label: "Learner weights", cell: weights, text: true },
];

const table = new Table("stocks", OVERVIEW, 15, "Stock");
fill(byId("stock-table"), table.node);

/** @param {Focus | null} focus */
export function showStocks(focus) {
  const [box, fit] = [inputById("stock-filter"), inputById("stock-fit")];
  box.oninput = fit.onchange = () => showStocks(focus);
  const terms = termsOf(box.value);
  table.columns = fit.checked ? FIT : OVERVIEW;
  if (terms.length) table.show([...new Set(terms.flat())]);
  else
    table.show(
      focus ? [...new Set([...focus.core, ...focus.members])] : STOCKS,
      ...scopeOf(focus && { ...focus, name: focus.within ? focus.name : `${focus.name}, with peers` }),
    );
}
