// The stocks, their groups, and their pairs, which are numbered along the upper triangle.
// A page of very many stocks holds only some of the pairs.

import { ARRAYS, DATA } from "./payload.js";
import { tickerKey as keyOf, tickerFinder } from "./tickers.js";

/** @import { Group } from "./types.d.ts" */

export const { tickers: TICKERS, names: NAMES, sectors: SECTORS } = DATA.universe;
export const STOCKS = TICKERS.map((_, stock) => stock);
export const CLUSTERS = DATA.universe.clusters.filter((cluster) => !cluster.rest);
const TRIANGLE = (STOCKS.length * (STOCKS.length - 1)) / 2;
export const PAIRS = ARRAYS.held_steps?.length ?? TRIANGLE;
export const ALL_PAIRS = PAIRS === TRIANGLE;
/** What `pairOf` gives for a pair that the page does not hold. Every column over pairs has NaN there. */
export const ABSENT = PAIRS;
export const FLAG = { edge: 1, direct: 2, backbone: 4, strong: 8, changed: 16 };
/** So few stocks stay in view whatever is selected. */
export const FEW = STOCKS.length <= 24;

/**
 * @template {Group} T
 * @param {T[]} groups
 */
function byStock(groups) {
  /** @type {T[]} */
  const found = [];
  for (const group of groups) for (const stock of group.members) found[stock] = group;
  return found;
}

export const CLUSTER_OF = byStock(DATA.universe.clusters);
/** Sectors, or clusters where the run has no sectors. */
export const GROUP_OF = SECTORS.length ? byStock(SECTORS) : CLUSTER_OF;
export const GROUP_WORD = SECTORS.length ? "sector" : "cluster";

/** @param {number} stock */
export const sectorName = (stock) => (SECTORS.length && !GROUP_OF[stock].rest ? GROUP_OF[stock].name : "");

export const FIRST = new Uint16Array(PAIRS);
export const SECOND = new Uint16Array(PAIRS);
/** One more than the number of the pair at each place of the triangle, so that 0 means none. */
const HELD = new Int32Array(TRIANGLE);

/** @type {(i: number, j: number) => number} for i < j */
const placeOf = (i, j) => (i * (2 * STOCKS.length - i - 3)) / 2 + j - 1;

for (let pair = 0, place = 0, i = 0; pair < PAIRS; pair++) {
  place += ARRAYS.held_steps?.[pair] ?? Math.min(pair, 1);
  while (place > placeOf(i, STOCKS.length - 1)) i++;
  FIRST[pair] = i;
  SECOND[pair] = place - placeOf(i, 0);
  HELD[place] = pair + 1;
}

/** @type {(i: number, j: number) => number} */
export function pairOf(i, j) {
  const held = HELD[i < j ? placeOf(i, j) : placeOf(j, i)];
  return held ? held - 1 : ABSENT;
}

/**
 * In the order of pairs.csv.
 * @type {(a: number, b: number) => number[]}
 */
export const inGivenOrder = (a, b) => (DATA.universe.given[a] < DATA.universe.given[b] ? [a, b] : [b, a]);

/** @param {number} pair */
export const ends = (pair) => inGivenOrder(FIRST[pair], SECOND[pair]);

/** @param {number} pair */
export const pairName = (pair, joint = "–") =>
  ends(pair)
    .map((stock) => TICKERS[stock])
    .join(joint);

/** @param {number[]} stocks */
export const pairsAmong = (stocks) =>
  stocks.flatMap((a, i) => stocks.slice(i + 1).map((b) => pairOf(a, b))).filter((pair) => pair !== ABSENT);

/** @param {(pair: number) => unknown} keep */
export function pairsWhere(keep) {
  const chosen = [];
  for (let pair = 0; pair < PAIRS; pair++) if (keep(pair)) chosen.push(pair);
  return chosen;
}

/**
 * A stock with no sector may be in any, but one with no cluster stands apart from all.
 * @param {number} pair
 */
export function crosses(pair) {
  const [a, b] = [GROUP_OF[FIRST[pair]], GROUP_OF[SECOND[pair]]];
  return SECTORS.length ? a !== b && !a.rest && !b.rest : a !== b || a.rest;
}

/** The stock that a label names, whatever its case, punctuation or vendor. */
export const findTicker = tickerFinder(TICKERS);
export const tickerKey = keyOf;
