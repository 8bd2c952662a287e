// How a pair's change between two periods is judged and ranked.

import { ARRAYS } from "./payload.js";
import { FLAG } from "./universe.js";

export const changed = (/** @type {number} */ pair) => Boolean(ARRAYS.flags[pair] & FLAG.changed);
/** Significant changes rank above all others. */
export const changeRank = (/** @type {number} */ pair) => Math.abs(ARRAYS.change[pair]) + 2 * Number(changed(pair));
