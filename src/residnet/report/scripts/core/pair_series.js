// One pair's path and its driving days, from the stored series: too many to store for every pair.
// These repeat `Network.scores` and `Network.story`, and the browser tests hold them to those.

import { ARRAYS, DATA } from "./payload.js";
import { DATES, residualsOf, scoresOf } from "./series.js";

const { fewestRows: FEWEST_ROWS, kept: KEPT, critical } = DATA.network.path;
const [MOST_POINTS, LONGEST_STRETCH, DRIVING_DAYS] = [120, 2000, 5];
/** Rows behind each point of a path: half a year, where the window has room for that. */
export const PATH_ROWS = Math.max(
  FEWEST_ROWS,
  Math.floor(Math.min(DATA.network.perYear / 2, DATA.network.latest / 4, LONGEST_STRETCH)),
);

/** @type {(u: Float32Array, v: Float32Array) => number[]} */
export const sharedRows = (u, v) => DATES.flatMap((_, row) => (Number.isNaN(u[row] + v[row]) ? [] : [row]));

/** @type {(u: Float32Array, v: Float32Array, rows: number[]) => number} */
const dot = (u, v, rows) => rows.reduce((sum, row) => sum + u[row] * v[row], 0);

/** @type {(u: Float32Array, v: Float32Array, rows: number[]) => number} */
const correlation = (u, v, rows) => dot(u, v, rows) / Math.sqrt(dot(u, u, rows) * dot(v, v, rows));

/** @param {number} scores the correlation of two stocks' scores */
function toTypical(scores) {
  const bend = Math.sqrt((3 * (1 - KEPT)) / KEPT);
  return Math.min(Math.max((2 / bend) * Math.sinh(Math.asinh((1.5 * bend * scores) / KEPT) / 3), -1), 1);
}

/**
 * The correlations that the test does not reject. See inference/moments.py and inference/scores.py.
 * @type {(u: Float32Array, v: Float32Array, rows: number[], inflation: number) => number[]}
 */
function keptValues(u, v, rows, inflation) {
  const n = rows.length;
  const [uu, vv, rho] = [dot(u, u, rows) / n, dot(v, v, rows) / n, correlation(u, v, rows)];
  const cosines = Math.max(Math.floor(0.4 * Math.cbrt(n) ** 2 + 1e-9), 1);
  let [qq, qw, ww] = [0, 0, 0];
  for (let j = 1; j <= cosines; j++) {
    let [q, w] = [0, 0];
    for (let i = 0; i < n; i++) {
      const weight = Math.cos((Math.PI * j * (i + 0.5)) / n);
      q += (weight * u[rows[i]] * v[rows[i]]) / Math.sqrt(uu * vv);
      w += (weight * (u[rows[i]] ** 2 / uu + v[rows[i]] ** 2 / vv)) / 2;
    }
    [qq, qw, ww] = [qq + q * q, qw + q * w, ww + w * w];
  }
  const scale = (2 * inflation * critical[cosines - 1] ** 2) / (n * n * cosines);
  const [a, b, c] = [1 - scale * ww, rho - scale * qw, rho ** 2 - scale * qq];
  const roots = [-1, 1].map((side) => (b + side * Math.sqrt(b * b - a * c)) / a);
  const low = Math.max(-1, ...roots.filter((root) => root <= rho));
  const high = Math.min(1, ...roots.filter((root) => root >= rho));
  return [c <= 0 && low > 0 ? -1 : low, c <= 0 && high < 0 ? 1 : high];
}

/**
 * The correlation in a rolling window that ends on each of some dates.
 * @param {number} a
 * @param {number} b
 */
export function pathOf(a, b) {
  const [u, v, scoresU, scoresV] = [residualsOf(a), residualsOf(b), scoresOf(a), scoresOf(b)];
  const shared = sharedRows(scoresU, scoresV);
  const length = Math.min(PATH_ROWS, shared.length);
  const inflation = 1 / (1 - (Math.min(ARRAYS.stock_dof_share[a], 0.9) + Math.min(ARRAYS.stock_dof_share[b], 0.9)) / 2);
  const step = Math.max(Math.ceil((shared.length - length) / MOST_POINTS), 1);
  const points = [];
  for (let end = shared.length; end >= Math.max(length, FEWEST_ROWS); end -= step) {
    const rows = shared.slice(end - length, end);
    const [low, high] = keptValues(scoresU, scoresV, rows, inflation).map(toTypical);
    const typical = toTypical(correlation(scoresU, scoresV, rows));
    points.unshift({ first: rows[0], last: rows[length - 1], rho: correlation(u, v, rows), typical, low, high });
  }
  return points;
}

/**
 * The rows that add most to the correlation, and the correlation without them.
 * @param {Float32Array} u
 * @param {Float32Array} v
 */
export function drivingDays(u, v) {
  const shared = sharedRows(u, v);
  const size = Math.sqrt(dot(u, u, shared) * dot(v, v, shared));
  const rho = correlation(u, v, shared);
  const adds = (/** @type {number} */ row) => (u[row] * v[row]) / size;
  const ranked = shared.sort((i, j) => (rho < 0 ? -1 : 1) * (adds(j) - adds(i)));
  return { rows: ranked.slice(0, DRIVING_DAYS), adds, rho, without: correlation(u, v, ranked.slice(DRIVING_DAYS)) };
}
