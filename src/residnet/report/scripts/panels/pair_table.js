// The main report's table of pairs, and its download.

import { byId, inputById, save } from "../core/dom.js";
import { capitalised, count, interval, isVague, number, pValue } from "../core/format.js";
import { linksOf } from "../core/links.js";
import { ARRAYS, DATA } from "../core/payload.js";
import { numeric, Table } from "../core/table.js";
import { ends, FLAG, TICKERS } from "../core/universe.js";
import { VERDICT_HINT, VERDICTS, verdict } from "../core/verdict.js";
import { PAIR_COLUMN, pairList } from "./pair_list.js";

/** @import { Column, Focus, Options } from "../core/types.d.ts" */

const SAVED = ["n", "rho", "ci_low", "ci_high", "p_adjusted", "raw_rho", "direct_rho", "direct_p_adjusted"];
const SAVED_TYPICAL = ["typical_rho", "typical_ci_low", "typical_ci_high"];
const [low, high] = ["ci_low", "ci_high"].map((name) => ARRAYS[DATA.typical ? `typical_${name}` : name]);

/** @type {(label: string, name: string, hint: string) => Column} */
const correlation = (label, name, hint) => numeric(label, (pair) => ARRAYS[name][pair], number, hint);

const table = new Table(
  "pairs",
  [
    PAIR_COLUMN,
    correlation("Residual", "rho", `With the factors removed, over all ${DATA.unit}s`),
    ...(DATA.typical
      ? [correlation("Typical", "typical_rho", `On typical ${DATA.unit}s, which the interval and the test concern`)]
      : []),
    {
      label: DATA.typical ? "Typical’s interval" : "Its interval",
      cell: (pair) => (isVague(low[pair], high[pair]) ? `a few ${DATA.unit}s decide` : interval(low[pair], high[pair])),
      sort: (pair) => low[pair],
    },
    { ...numeric("Adjusted p", (pair) => ARRAYS.p_adjusted[pair], pValue), ascending: true },
    correlation("Raw", "raw_rho", "Of the returns themselves"),
    correlation("Direct", "direct_rho", "With the other stocks held fixed too"),
    numeric(`${capitalised(DATA.unit)}s`, (pair) => ARRAYS.n[pair], count),
    {
      label: "Link",
      cell: (pair) => (reasonOf(pair) ? `not tested: ${reasonOf(pair)}` : verdict(ARRAYS, pair)),
      sort: (pair) => VERDICTS.indexOf(verdict(ARRAYS, pair)),
      ascending: true,
      text: true,
      hint: VERDICT_HINT,
    },
  ],
  15,
  "Residual",
);
const list = pairList(table);

/** @param {number} pair */
function reasonOf(pair) {
  return DATA.network.reasons[ARRAYS.reason[pair]];
}

function download() {
  // A leading apostrophe keeps a spreadsheet from running a ticker as a formula.
  const text = (/** @type {string} */ value) => `"${value.replace(/^[=+\-@\t\r]/, "'$&").replaceAll('"', '""')}"`;
  const cells = (/** @type {string[]} */ names, /** @type {number} */ pair) =>
    names.map((name) =>
      Number.isNaN(ARRAYS[name][pair]) ? "" : Number(ARRAYS[name][pair].toPrecision(name === "n" ? 9 : 4)),
    );
  const lines = table
    .ordered()
    .map((pair) => [
      ...ends(pair).map((stock) => text(TICKERS[stock])),
      ...cells(SAVED, pair),
      ...[FLAG.edge, FLAG.direct].map((flag) => Boolean(ARRAYS.flags[pair] & flag)),
      text(reasonOf(pair)),
      ...cells(SAVED_TYPICAL, pair),
    ]);
  const header = ["a", "b", ...SAVED, "edge", "direct_edge", "reason", ...SAVED_TYPICAL];
  const file = new Blob([`${[header, ...lines].join("\n")}\n`], { type: "text/csv" });
  save(URL.createObjectURL(file), "pairs-selection.csv");
}

/** @type {(focus: Focus | null, options: Options) => void} */
export function showPairs(focus, options) {
  const only = inputById("only-drawn");
  only.onchange = () => showPairs(focus, options);
  list(focus, options, only.checked ? linksOf(ARRAYS, options).drawn : undefined);
}

byId("download").addEventListener("click", download);
