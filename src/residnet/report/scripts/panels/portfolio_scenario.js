// What follows a shock within one period. This repeats risk/spillover.py, which explains the method, and the
// browser tests hold it to that.

import { DATA } from "../core/payload.js";
import {
  betasOf,
  CONSTANTS,
  correlation,
  dot,
  FACTORS,
  factorCovariance,
  isLevel,
  isStock,
  residual,
  SERIES,
  sumOver,
  times,
} from "./portfolio_model.js";
import { exposuresOf, residualVariance, residualWith } from "./portfolio_risk.js";

/** @import { Weights } from "../core/portfolio_types.d.ts" */

// Share classes, the slowest case, settle within a few thousand sweeps.
const SWEEPS = 20000;

/** @type {(covariance: number[][], target: number[]) => number[]} By Gauss-Jordan elimination. */
function solve(covariance, target) {
  const rows = covariance.map((row, i) => [...row.map((x, j) => (i === j ? x * (1 + CONSTANTS.ridge) : x)), target[i]]);
  for (const [i, pivot] of rows.entries()) {
    for (const row of rows) {
      const ratio = row === pivot ? 0 : row[i] / pivot[i];
      for (const j of row.keys()) row[j] -= ratio * pivot[j];
    }
  }
  return rows.map((row, i) => row[rows.length] / row[i]);
}

/** @type {(covariance: number[][], surprise: number[], caps: number[]) => number[]} By coordinate descent. */
function cappedPull(covariance, surprise, caps) {
  const pull = surprise.map(() => 0);
  for (let sweep = 0, moved = 1; sweep < SWEEPS && moved > 1e-12; sweep++) {
    moved = sumOver(pull.keys(), (i) => {
      const before = pull[i];
      const free = before + (surprise[i] - dot(covariance[i], pull)) / covariance[i][i];
      pull[i] = Math.min(Math.max(free, -caps[i]), caps[i]);
      return Math.abs(pull[i] - before) / caps[i];
    });
  }
  return pull;
}

/** @param {[number, number][]} shocks each a factor's series and its log return */
function givenFactors(shocks) {
  const among = factorCovariance();
  const named = shocks.map(([series]) => DATA.factors.indexOf(SERIES[series]));
  const moves = shocks.map(([, move]) => move);
  const withNamed = among.map((row) => named.map((factor) => row[factor]));
  const block = named.map((factor) => withNamed[factor]);
  const slopes = withNamed.map((row) => solve(block, row));
  return {
    factors: times(slopes, moves),
    followers: times(slopes, moves).map((move, factor) => (named.includes(factor) ? 0 : move)),
    among: among.map((row, f) => row.map((x, g) => x - dot(slopes[f], withNamed[g]))),
    turbulence: dot(moves, solve(block, moves)),
  };
}

/** @param {Map<number, number>} shocks simple returns, or a level's change, by series */
export function outcomeOf(shocks) {
  const logs = new Map(
    [...shocks].map(([series, move]) => [series, isLevel(SERIES[series]) ? move : Math.log1p(move)]),
  );
  const { factors, followers, among, turbulence } = givenFactors([...logs].filter(([series]) => !isStock(series)));
  const named = [...logs.keys()].filter(isStock);
  const betas = named.map(betasOf);
  const linksOf = (/** @type {number} */ series) => named.map((stock) => residual(series, stock));
  const links = named.map(linksOf);
  const withFactors = betas.map((row) => times(among, row));
  const together = links.map((row, i) => row.map((x, j) => x + dot(betas[i], withFactors[j])));
  const surprise = named.map((stock, i) => (logs.get(stock) ?? 0) - dot(betas[i], factors));
  const sizes = together.map((row, i) => Math.sqrt(row[i]));
  const caps = sizes.map((size) => CONSTANTS.saturation / size);
  const pull = cappedPull(together, surprise, caps);
  const [heard, whole] = [times(together, pull), surprise].map((x) => sumOver(x.keys(), (i) => (x[i] / sizes[i]) ** 2));
  const fade = heard < whole ? Math.sqrt(heard / whole) : 1;
  const following = FACTORS.map((factor) => fade * sumOver(pull.keys(), (i) => withFactors[i][factor] * pull[i]));
  const unexplained = surprise.map((x, i) => x - dot(betas[i], following));
  const fullPull = solve(links, unexplained);

  /** @param {number} series */
  function moveOf(series) {
    if (logs.has(series)) return { mean: logs.get(series) ?? 0, doubt: 0 };
    const closest = isStock(series) ? Math.max(...named.map((stock) => Math.abs(correlation(series, stock)))) : 0;
    const [close, shared] = [CONSTANTS.weakLinks, CONSTANTS.sharedNews].map(([from, to]) =>
      Math.min(Math.max((closest - from) / (to - from), 0), 1),
    );
    const [own, near] = [betasOf(series), linksOf(series)];
    const capped = (fade + close * (1 - fade)) * dot(near, pull);
    const spillover = dot(own, following) + (1 - shared) * capped + shared * dot(near, fullPull);
    const doubt = CONSTANTS.spilloverError * (dot(own, followers) + (1 - shared) * spillover);
    return { mean: dot(own, factors) + spillover, doubt };
  }

  /** @param {Weights} weights */
  function ofPortfolio(weights) {
    const after = new Map([...weights].map(([series, weight]) => [series, weight * Math.exp(moveOf(series).mean)]));
    const middle = sumOver(after.values(), Number) - sumOver(weights.values(), Number);
    const exposures = exposuresOf(after);
    const withNamed = named.map((stock, i) => dot(exposures, withFactors[i]) + residualWith(stock, after));
    const variance =
      dot(exposures, times(among, exposures)) + residualVariance(after) - dot(withNamed, solve(together, withNamed));
    const doubt = sumOver(after, ([series, weight]) => weight * moveOf(series).doubt);
    const noise = 1 + CONSTANTS.turbulence * turbulence;
    const margin = CONSTANTS.rangeWidth * Math.sqrt(noise * Math.max(variance, 0) + doubt ** 2);
    return { expected: middle, low: middle - margin, high: middle + margin };
  }

  /** @param {number} series */
  const expected = (series) => (isLevel(SERIES[series]) ? Number : Math.expm1)(moveOf(series).mean);
  return { expected, ofPortfolio };
}
