// The windows' results. A large run holds only some of the pairs, each in every window.

import { ARRAYS, DATA } from "./payload.js";
import { PAIRS } from "./universe.js";

/** @import { Columns } from "./types.d.ts" */

export const WINDOWS = DATA.windows.windows;
const { kept } = ARRAYS;
export const COMPLETE = kept.length === PAIRS;

const PLACES = new Int32Array(PAIRS).fill(-1);
for (const [place, pair] of kept.entries()) PLACES[pair] = place;

/** @param {number} pair */
export const isHeld = (pair) => PLACES[pair] >= 0;

/** @type {(name: string, pair: number) => number[]} */
export const overWindows = (name, pair) =>
  WINDOWS.map((_, window) => ARRAYS[name][window * kept.length + PLACES[pair]]);

/** @type {(window: number) => Columns} */
export function columnsIn(window) {
  /** @type {Columns} */
  const columns = {};
  for (const name of ["rho", "typical_rho", "direct_rho", "low", "high", "flags"]) {
    const [stored, values] = [ARRAYS[name].subarray(window * kept.length), new Float32Array(PAIRS).fill(Number.NaN)];
    for (let place = 0; place < kept.length; place++) values[kept[place]] = stored[place];
    columns[name] = values;
  }
  return columns;
}

/** @param {number} index */
export function spanOf(index) {
  const { window, start, end } = WINDOWS[index];
  return `${window.endsWith(end) ? "" : `${window}: `}${start} to ${end}`;
}
