// A table of pairs under a typed filter, the selection and the options.

import { byId, fill, inputById } from "../core/dom.js";
import { concerns } from "../core/focus.js";
import { pairFilter, termsOf } from "../core/matching.js";
import { namedPair } from "../core/mentions.js";
import { alphabetical } from "../core/ranking.js";
import { scopeOf } from "../core/scope.js";
import { crosses, ends, pairsWhere, TICKERS } from "../core/universe.js";

/** @import { Table } from "../core/table.js" */
/** @import { Column, Focus, Options } from "../core/types.d.ts" */

const ALPHABET = alphabetical(TICKERS);

/** @type {Column} */
export const PAIR_COLUMN = {
  label: "Pair",
  cell: namedPair,
  sort: (pair) => ends(pair).reduce((key, stock) => key * TICKERS.length + ALPHABET[stock], 0),
  ascending: true,
};

/**
 * What is typed takes the place of the selection, so that a filter always finds its pairs.
 * @param {Table} table
 * @returns {(focus: Focus | null, options: Options, keep?: (pair: number) => boolean) => void}
 */
export function pairList(table) {
  const box = inputById("table-filter");
  let refresh = () => {};
  box.addEventListener("input", () => refresh());
  fill(byId("pair-table"), table.node);
  return (focus, options, keep = () => true) => {
    refresh = () => {
      const terms = termsOf(box.value);
      const own = terms.length ? pairFilter(terms) : concerns(focus);
      const rows = pairsWhere((pair) => own(pair) && (!options.across || crosses(pair)) && keep(pair));
      table.show(rows, ...scopeOf(terms.length ? null : focus, options));
    };
    refresh();
  };
}
