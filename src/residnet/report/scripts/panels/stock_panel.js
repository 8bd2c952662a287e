// What is tied to this company: its peers, exposures and hedges.

import { el, note } from "../core/dom.js";
import { counted, interval, inWords, number, percent } from "../core/format.js";
import { namedStock } from "../core/mentions.js";
import { ARRAYS, DATA } from "../core/payload.js";
import { numeric, Table } from "../core/table.js";
import { FLAG, findTicker, pairOf, STOCKS, TICKERS } from "../core/universe.js";
import { part } from "./panel.js";
import { peerLists, stockHeading } from "./peers.js";

/** @import { Panel } from "./panel.js" */
/** @import { Options } from "../core/types.d.ts" */

/**
 * How many links of a kind a stock has, or NaN if none was tested.
 * @type {(stock: number, direct: boolean) => number}
 */
export function linkCount(stock, direct) {
  const [values, flag] = direct ? [ARRAYS.direct_rho, FLAG.direct] : [ARRAYS.rho, FLAG.edge];
  let [tested, found] = [false, 0];
  for (const other of STOCKS) {
    if (other === stock) continue;
    const pair = pairOf(stock, other);
    tested ||= !Number.isNaN(values[pair]);
    if (ARRAYS.flags[pair] & flag) found++;
  }
  return tested ? found : Number.NaN;
}

/** @param {number} stock */
function exposures(stock) {
  const at = (/** @type {string} */ name, /** @type {number} */ factor) =>
    ARRAYS[`stock_${name}`][stock * DATA.factors.length + factor];
  // A factor may be in any unit, so the interval's width sets the digits.
  const digits = (/** @type {number} */ factor) =>
    Math.min(Math.max(Math.ceil(-Math.log10(at("ci_high", factor) - at("ci_low", factor))) || 2, 2), 8);
  const table = new Table(
    "factors",
    [
      { label: "Factor", cell: (factor) => DATA.factors[factor] },
      {
        label: "Beta",
        cell: (factor) =>
          el(
            at("ci_low", factor) * at("ci_high", factor) > 0 ? "strong" : "span",
            {},
            number(at("beta", factor), digits(factor)),
          ),
      },
      { label: "Interval", cell: (factor) => interval(at("ci_low", factor), at("ci_high", factor), digits(factor)) },
    ],
    8,
  );
  return part(
    "exposures",
    "Exposures",
    note("Its return for one unit of the factor. Bold where the interval excludes zero."),
    table.show(DATA.factors.map((_, factor) => factor)),
  );
}

/** @param {number} stock */
function hedges(stock) {
  const found = DATA.network.hedges[stock];
  if (!found.length)
    return part("hedges", "Best hedges", el("p", {}, "No other stock offsets much of its residual risk."));
  /** @param {number} row */
  function hedge(row) {
    const other = findTicker(found[row].ticker);
    return other === undefined ? found[row].ticker : namedStock(other);
  }
  const table = new Table(
    "hedges",
    [
      { label: "Stock", cell: hedge },
      {
        label: "Trade",
        cell: (row) => `${found[row].ratio < 0 ? "buy" : "sell"} ${number(Math.abs(found[row].ratio))}`,
      },
      numeric("Risk removed", (row) => found[row].removed, percent, "The forecast share of its residual variance"),
    ],
    found.length,
  );
  const meaning = `For each 1 held in ${TICKERS[stock]}. These offset only the risk that the factors leave.`;
  return part("hedges", "Best hedges", note(meaning), table.show(found.map((_, row) => row)));
}

/** @type {(stock: number, options: Options) => Panel} */
export function stockPanel(stock, options) {
  const [links, direct] = [linkCount(stock, false), linkCount(stock, true)];
  if (Number.isNaN(links)) {
    const reasons = STOCKS.filter((other) => other !== stock).map(
      (other) => DATA.network.reasons[ARRAYS.reason[pairOf(stock, other)]],
    );
    const reason = reasons.find((text) => text.startsWith(`${TICKERS[stock]} `)) ?? reasons[0];
    return {
      ...stockHeading(stock),
      body: [
        el(
          "p",
          { className: "caution" },
          `Not tested: ${reason}. Its links are unknown, which is not the same as none.`,
        ),
      ],
    };
  }
  const rows = ARRAYS.stock_n[stock];
  const directly = Number.isNaN(direct) ? ". Its direct links were not tested" : "";
  const summary = [
    `The factors explain ${percent(Math.max(ARRAYS.stock_r2[stock], 0))} of its variance. `,
    `Beyond them it has ${inWords([counted(links, "residual link"), ...(directly ? [] : [counted(direct, "direct link")])])}${directly}.`,
    rows < 0.95 * DATA.network.rows && ` It has returns for only ${counted(rows, DATA.unit)}.`,
  ];
  const [peers, negative] = peerLists(stock, ARRAYS, options);
  return {
    ...stockHeading(stock),
    body: [
      el("p", { id: "stock-text" }, summary),
      peers,
      negative,
      hedges(stock),
      DATA.factors.length > 0 && exposures(stock),
    ],
  };
}
