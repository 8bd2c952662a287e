// The stocks around a selection, which the figures and tables close in on.

import { LARGE } from "./links.js";
import { largest } from "./ranking.js";
import { crosses, FIRST, FLAG, pairOf, SECOND, STOCKS, TICKERS } from "./universe.js";

/** @import { Columns, Focus, Options, Selection } from "./types.d.ts" */

const [AROUND_A_STOCK, AROUND_A_PAIR, MOST_DIRECT] = [14, 6, 8];

/**
 * The other stocks, the most correlated first.
 * @type {(stock: number, values: Float32Array, options: Options) => number[]}
 */
export function byCloseness(stock, values, options) {
  const others = STOCKS.filter((other) => other !== stock && !Number.isNaN(values[pairOf(stock, other)]));
  return largest(
    others.filter((other) => !options.across || crosses(pairOf(stock, other))),
    (other) => values[pairOf(stock, other)],
  );
}

/**
 * The stocks that are linked to this one, or may well be, on either side of zero.
 * @param {number} stock
 * @param {Columns} columns
 * @param {Options} options
 */
export function peersOf(stock, { rho, typical_rho: typical, flags }, options) {
  const linked = byCloseness(stock, rho, options).filter((other) => {
    const pair = pairOf(stock, other);
    return flags[pair] & (FLAG.edge | FLAG.direct) || Math.abs(rho[pair]) >= LARGE;
  });
  const isNegative = (/** @type {number} */ other) => {
    const pair = pairOf(stock, other);
    return (flags[pair] & FLAG.edge ? typical[pair] || rho[pair] : rho[pair]) < 0;
  };
  return { positive: linked.filter((other) => !isNegative(other)), negative: linked.filter(isNegative).reverse() };
}

/** @type {(stock: number, columns: Columns, options: Options, most: number) => number[]} */
function neighbours(stock, columns, options, most) {
  const { positive, negative } = peersOf(stock, columns, options);
  const direct = [...positive, ...negative].filter((other) => columns.flags[pairOf(stock, other)] & FLAG.direct);
  const closest = byCloseness(stock, columns.rho, options);
  const chosen = new Set([...direct.slice(0, MOST_DIRECT), ...positive, ...closest.slice(0, AROUND_A_PAIR)]);
  return [...chosen].slice(0, most);
}

/** @type {(selection: Selection, columns: Columns, options: Options) => Focus | null} */
export function focusOf(selection, columns, options) {
  if (selection.kind === "stock") {
    const { stock } = selection;
    return {
      name: TICKERS[stock],
      core: [stock],
      members: [stock, ...neighbours(stock, columns, options, AROUND_A_STOCK)],
    };
  }
  if (selection.kind === "pair") {
    const core = selection.stocks;
    const around = core.flatMap((stock) => neighbours(stock, columns, options, AROUND_A_PAIR));
    return {
      name: core.map((stock) => TICKERS[stock]).join(" and "),
      core,
      members: [...new Set([...core, ...around])],
    };
  }
  if (selection.kind !== "cluster") return null;
  const { name, members } = selection.cluster;
  return { name: `the ${name} cluster`, core: members, members, within: true };
}

/**
 * The pairs of a selected stock or pair, or those within a cluster or a portfolio.
 * @param {Focus | null} focus
 * @returns {(pair: number) => boolean}
 */
export function concerns(focus) {
  if (!focus) return () => true;
  const core = new Set(focus.core);
  const inside = STOCKS.map((stock) => core.has(stock));
  if (focus.within) return (pair) => inside[FIRST[pair]] && inside[SECOND[pair]];
  return (pair) => inside[FIRST[pair]] || inside[SECOND[pair]];
}
