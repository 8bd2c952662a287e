// A portfolio's figures. These repeat Python's `Risk`, and the browser tests hold them to it.

import { ARRAYS, DATA } from "../core/payload.js";
import {
  beta,
  betasOf,
  CONSTANTS,
  dot,
  FACTORS,
  factorCovariance,
  isStock,
  residual,
  SERIES,
  sumOver,
  times,
} from "./portfolio_model.js";

/** @import { Book, Weights } from "../core/portfolio_types.d.ts" */
/** @typedef {ReturnType<typeof riskOf>} Risk */

/** @param {number} variance per period */
const yearly = (variance) => Math.sqrt(DATA.portfolio.perYear * Math.max(variance, 0));

/** @type {(weights: Weights, month?: boolean) => number[]} */
export const exposuresOf = (weights, month = false) =>
  FACTORS.map((factor) => sumOver(weights, ([series, weight]) => weight * beta(series, factor, month)));

/** @type {(series: number, weights: Weights) => number} Its residual's covariance with the portfolio. */
export function residualWith(series, weights) {
  let total = 0;
  weights.forEach((weight, other) => {
    total += weight * residual(series, other);
  });
  return total;
}

/** @param {Weights} weights */
export const residualVariance = (weights) =>
  sumOver(weights, ([series, weight]) => weight * residualWith(series, weights));

/** @param {Weights} weights */
export function riskOf(weights) {
  const exposures = exposuresOf(weights);
  const withFactors = times(factorCovariance(), exposures);
  const covariances = new Map(
    [...weights.keys()].map((series) => [series, dot(betasOf(series), withFactors) + residualWith(series, weights)]),
  );
  const variance = sumOver(weights, ([series, weight]) => weight * (covariances.get(series) ?? 0));
  const share = (/** @type {number} */ part) => (variance > 0 ? part / variance : 0);
  const factors = dot(exposures, withFactors);
  const specific = sumOver(weights, ([series, weight]) => weight ** 2 * residual(series, series));
  const weightOf = (/** @type {number} */ series) => weights.get(series) ?? 0;
  return {
    weights,
    weightOf,
    variance,
    covariances,
    volatility: yearly(variance),
    parts: [factors, specific, variance - factors - specific].map(share),
    exposures,
    ofFactor: (/** @type {number} */ factor) => share(exposures[factor] * withFactors[factor]),
    ofHolding: (/** @type {number} */ series) => share(weightOf(series) * (covariances.get(series) ?? 0)),
    /** @type {(a: number, b: number) => number} */
    ofPair: (a, b) => share(2 * weightOf(a) * weightOf(b) * residual(a, b)),
  };
}

/** @param {Weights} weights */
export function nextMonthVolatility(weights) {
  const { risk_month_scale: scale, risk_month_loadings: loadings, risk_month_strengths: strengths } = ARRAYS;
  const stocks = [...weights].filter(([series]) => isStock(series));
  const exposures = exposuresOf(weights, true);
  /** @param {number} driver */
  const loading = (driver) => sumOver(stocks, ([stock, w]) => w * loadings[stock * strengths.length + driver]);
  return yearly(
    dot(exposures, times(factorCovariance(true), exposures)) +
      residualVariance(new Map(stocks.map(([stock, weight]) => [stock, weight * scale[stock]]))) +
      sumOver(strengths.keys(), (driver) => strengths[driver] * loading(driver) ** 2),
  );
}

/** @param {Book} book */
export function coverageOf({ weights, leftOut }) {
  const priced = sumOver(weights.values(), Math.abs);
  return priced / (priced + sumOver(leftOut, ({ weight, why }) => (why ? Math.abs(weight ?? 0) : 0))) || 1;
}

/** @param {Risk} risk The best first. */
export function tradesOf({ weightOf, covariances, variance }) {
  const { tradeSize: size } = CONSTANTS;
  const among = factorCovariance();
  const trades = [...covariances].map(([series, covariance]) => {
    const [weight, betas] = [weightOf(series), betasOf(series)];
    const own = dot(betas, times(among, betas)) + residual(series, series);
    const [mostSold, mostBought] = [weight, -weight].map((held) => (held > 0 ? Math.min(held, size) : size));
    const trade = Math.min(Math.max(-covariance / own, -mostSold), mostBought);
    return { series, trade, volatility: yearly(variance + trade * (2 * covariance + trade * own)) };
  });
  return trades.sort((a, b) => a.volatility - b.volatility);
}

/** @param {[string, number][]} lines */
export const bySeries = (lines) => new Map(lines.map(([name, weight]) => [SERIES.indexOf(name), weight]));

/** @type {(book: Book, benchmark: Weights) => { active: Risk, beta: number }} */
export function against(book, benchmark) {
  const coverage = coverageOf(book);
  const own = new Map([...book.weights].map(([series, weight]) => [series, weight / coverage]));
  const all = [...new Set([...own.keys(), ...benchmark.keys()])];
  const other = riskOf(new Map(all.map((series) => [series, benchmark.get(series) ?? 0])));
  return {
    active: riskOf(new Map(all.map((series) => [series, (own.get(series) ?? 0) - other.weightOf(series)]))),
    beta: sumOver(own, ([series, weight]) => weight * (other.covariances.get(series) ?? 0)) / other.variance,
  };
}

/** @type {(weights: Weights, replay: number) => { total: number, estimated: number[] }} */
export function replayOf(weights, replay) {
  const at = replay * SERIES.length;
  return {
    total: sumOver(weights, ([series, weight]) => weight * ARRAYS.risk_replays[at + series]),
    estimated: [...weights.keys()].filter(
      (series) => weights.get(series) && ARRAYS.risk_replays_estimated[at + series],
    ),
  };
}
