// The risk model, per period. A series is a position in SERIES: the stocks that the page carries, then the factors.

import { ARRAYS, DATA } from "../core/payload.js";

export const { series: SERIES, constants: CONSTANTS } = DATA.portfolio;
export const FACTORS = DATA.factors.map((_, factor) => factor);

/** @type {<T>(items: Iterable<T>, term: (item: T) => number) => number} */
export function sumOver(items, term) {
  let total = 0;
  for (const item of items) total += term(item);
  return total;
}

/** @param {number} series */
export const isStock = (series) => series < DATA.portfolio.stocks;

/** @param {string} name */
export const isLevel = (name) => DATA.portfolio.levels.includes(name);

/** @type {(series: number, factor: number, month?: boolean) => number} */
export function beta(series, factor, month = false) {
  if (!isStock(series)) return Number(DATA.factors[factor] === SERIES[series]);
  return (month ? ARRAYS.risk_month_betas : ARRAYS.risk_betas)[series * FACTORS.length + factor];
}

export function factorCovariance(month = false) {
  const values = month ? ARRAYS.risk_month_factor_covariance : ARRAYS.risk_factor_covariance;
  return FACTORS.map((f) => FACTORS.map((g) => values[f * FACTORS.length + g]));
}

/** @type {(a: number, b: number) => number} Of two stocks' residuals, which lie along the lower triangle. */
export const correlation = (a, b) =>
  a === b ? 1 : a < b ? correlation(b, a) : ARRAYS.risk_correlations[(a * (a - 1)) / 2 + b];

/** @type {(a: number, b: number) => number} The covariance of two residuals. A factor has none. */
export const residual = (a, b) =>
  isStock(a) && isStock(b) ? ARRAYS.risk_sizes[a] * ARRAYS.risk_sizes[b] * correlation(a, b) : 0;

/** @type {(a: number[], b: number[]) => number} */
export const dot = (a, b) => sumOver(a.keys(), (i) => a[i] * b[i]);

/** @type {(matrix: number[][], vector: number[]) => number[]} */
export const times = (matrix, vector) => matrix.map((row) => dot(row, vector));

/** @param {number} series */
export const betasOf = (series) => FACTORS.map((factor) => beta(series, factor));
