// What is tied to this company: its peers, exposures and hedges.

import { el, note } from "../core/dom.js";
import { counted, interval, inWords, number, percent } from "../core/format.js";
import { namedStock } from "../core/mentions.js";
import { ARRAYS, DATA } from "../core/payload.js";
import { numeric, Table } from "../core/table.js";
import { STOCKS, TICKERS } from "../core/universe.js";
import { latestMoves } from "./day_panel.js";
import { part } from "./panel.js";
import { peerLists, stockHeading } from "./peers.js";

/** @import { Panel } from "./panel.js" */
/** @import { Options } from "../core/types.d.ts" */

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
      {
        label: "Its interval",
        cell: (factor) => interval(at("ci_low", factor), at("ci_high", factor), digits(factor)),
      },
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
  const { stock_hedge: others, stock_hedge_ratio: ratio, stock_hedge_removed: removed } = ARRAYS;
  const each = others.length / STOCKS.length;
  const rows = Array.from({ length: each }, (_, rank) => stock * each + rank).filter((row) => others[row] >= 0);
  if (!rows.length)
    return part("hedges", "Best hedges", el("p", {}, "No other stock offsets much of its residual risk."));
  const table = new Table(
    "hedges",
    [
      { label: "Stock", cell: (row) => namedStock(others[row]) },
      { label: "Trade", cell: (row) => `${ratio[row] < 0 ? "buy" : "sell"} ${number(Math.abs(ratio[row]))}` },
      numeric("Risk removed", (row) => removed[row], percent, "The forecast share of its residual variance"),
    ],
    each,
  );
  const meaning = `For each 1 held in ${TICKERS[stock]}. These offset only the risk that the factors leave.`;
  return part("hedges", "Best hedges", note(meaning), table.show(rows));
}

/** @type {(stock: number, options: Options) => Panel} */
export function stockPanel(stock, options) {
  const [links, direct] = [ARRAYS.stock_links[stock], ARRAYS.stock_direct_links[stock]];
  if (Number.isNaN(links)) {
    const reason = DATA.network.reasons[ARRAYS.stock_reason[stock]];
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
    ARRAYS.stock_doubtful[stock] > 0 && " Its prices look stale or wrong, so it never leads this report.",
  ];
  const [peers, negative] = peerLists(stock, ARRAYS, options);
  return {
    ...stockHeading(stock),
    body: [
      el("p", { id: "stock-text" }, summary),
      latestMoves(stock),
      peers,
      negative,
      hedges(stock),
      DATA.factors.length > 0 && exposures(stock),
    ],
  };
}
