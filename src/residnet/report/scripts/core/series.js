// Each stock's residuals and scores through time. A day is a position in DATES.

import { ARRAYS, DATA } from "./payload.js";
import { STOCKS } from "./universe.js";

export const DATES = DATA.network.dates;
export const DATED = DATES.every((date) => /^\d{4}-\d\d-\d\d/.test(date));
export const LAST_DAY = DATES.length - 1;
/** From here on the page has every day. Before, it has only the biggest. */
export const FIRST_HELD = DATES.length - DATA.network.latest;
/** A large page holds the scores of fewer days than the residuals. */
export const FIRST_SCORED = DATES.length - ARRAYS.scores.length / STOCKS.length;

/** @param {number} stock */
export const residualsOf = (stock) =>
  ARRAYS.residuals
    .subarray(stock * DATES.length, (stock + 1) * DATES.length)
    .map((steps, day) => (day < FIRST_HELD ? Number.NaN : steps * ARRAYS.stock_residual_step[stock]));

/** @param {number} stock */
export function scoresOf(stock) {
  const [scores, held] = [new Float32Array(DATES.length).fill(Number.NaN), DATES.length - FIRST_SCORED];
  scores.set(ARRAYS.scores.subarray(stock * held, (stock + 1) * held), FIRST_SCORED);
  return scores;
}

/** The moves of lone stocks that the page tells, which rounding must not show in two ways. */
const TOLD = new Map(
  DATA.moves.news.flatMap(({ day, members, move }) =>
    members.length === 1 ? [[members[0] * DATES.length + day, move]] : [],
  ),
);

/**
 * A residual as a simple return, as the briefing gives it.
 * @type {(stock: number, day: number) => number}
 */
export const moveOf = (stock, day) =>
  TOLD.get(stock * DATES.length + day) ??
  Math.expm1(ARRAYS.residuals[stock * DATES.length + day] * ARRAYS.stock_residual_step[stock]);

/**
 * The row of that name. Any other date of the window gives the next row, as a week's does its end.
 * @param {string} text
 * @returns {number} -1 if there is none
 */
export function findDay(text) {
  if (DATES.includes(text) || !DATED || !/^\d{4}-\d\d-\d\d$/.test(text)) return DATES.indexOf(text);
  return text < DATES[FIRST_HELD].slice(0, 10) ? -1 : DATES.findIndex((date) => date >= text);
}

/** @param {number} day */
export const dayName = (day) => (DATED ? DATES[day] : `row ${DATES[day]}`);

/** @param {number} day */
export const dayAddress = (day) => `day=${encodeURIComponent(DATES[day])}`;
