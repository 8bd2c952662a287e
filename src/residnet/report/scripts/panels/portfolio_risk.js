// A portfolio's variance a year, by part, holding and pair. This repeats risk/portfolio.py, and the
// browser tests hold it to that.

import { ARRAYS, DATA } from "../core/payload.js";
import { FIRST, pairOf, pairsAmong, SECOND, TICKERS } from "../core/universe.js";
import { sum } from "./weights.js";

/** @typedef {{ name: string, stock: number, weight: number }} Holding `stock` is -1 for a factor */

const {
  risk_betas: betas,
  risk_factor_covariance: among,
  risk_variances: variances,
  risk_covariances: covariances,
} = ARRAYS;
const FACTORS = DATA.factors.map((_, factor) => factor);

/** @param {Map<string, number>} weights */
export function holdingsOf(weights) {
  const lines = [...weights].map(([name, weight]) => ({ name, weight, stock: TICKERS.indexOf(name) }));
  const known = (/** @type {Holding} */ { name, stock }) =>
    stock < 0 ? DATA.factors.includes(name) : variances[stock] > 0;
  return { held: lines.filter(known), leftOut: lines.filter((line) => !known(line)) };
}

/** @type {(holding: Holding, factor: number) => number} */
const beta = ({ name, stock }, factor) =>
  stock < 0 ? Number(DATA.factors[factor] === name) : betas[stock * FACTORS.length + factor];

/** @param {number} pair */
export const forecastCorrelation = (pair) =>
  covariances[pair] / Math.sqrt(variances[FIRST[pair]] * variances[SECOND[pair]]);

/** @param {Holding[]} held */
export function riskOf(held) {
  const exposure = FACTORS.map((factor) => sum(held.map((holding) => holding.weight * beta(holding, factor))));
  const withFactors = FACTORS.map((f) => sum(FACTORS.map((g) => among[f * FACTORS.length + g] * exposure[g])));
  const weightOf = new Float64Array(TICKERS.length);
  const stocks = held.map(({ stock }) => stock).filter((stock) => stock >= 0);
  for (const { stock, weight } of held) if (stock >= 0) weightOf[stock] = weight;
  const ofPair = (/** @type {number} */ pair) => 2 * weightOf[FIRST[pair]] * weightOf[SECOND[pair]] * covariances[pair];

  const split = held.map((holding) => {
    const { stock, weight } = holding;
    const factors = weight * sum(FACTORS.map((factor) => beta(holding, factor) * withFactors[factor]));
    if (stock < 0) return [factors, 0, 0];
    const links = sum(stocks.map((other) => (other === stock ? 0 : ofPair(pairOf(stock, other)) / 2)));
    return [factors, weight ** 2 * variances[stock], links];
  });
  const [factors, specific, links] = [0, 1, 2].map((part) => sum(split.map((parts) => parts[part])));
  return {
    factors,
    specific,
    links,
    total: factors + specific + links,
    ofHolding: split.map(sum),
    pairs: pairsAmong(stocks),
    ofPair,
  };
}
