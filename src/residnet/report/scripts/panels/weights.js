// Turn holdings into shares of a portfolio. This repeats risk/weights.py, and the browser tests hold it to that.

import { percent } from "../core/format.js";
import { DATA } from "../core/payload.js";
import { findTicker, TICKERS, tickerKey } from "../core/universe.js";
import { readLines, Unreadable } from "./pasted_lines.js";

/** @typedef {{ weights: Map<string, number>, reading: string }} Weights */

const [LARGEST_FRACTION, ROUNDING] = [2, 2];

/** @param {number[]} values */
export const sum = (values) => values.reduce((total, value) => total + value, 0);

/**
 * The stock or factor that a label names, as the run spells it.
 * @param {string} label
 */
function tickerOf(label) {
  // CASH and USD are tickers too, but only when spelled so.
  if (/^(cash|usd)\b/i.test(label) && !TICKERS.includes(label)) return undefined;
  const [symbol, next = ""] = label
    .replace(/^(NYSE|NASDAQ|AMEX|NYSEARCA):|( U[SNWQ]( Equity)?|\.US)$/gi, "")
    .split(" ");
  // A name may follow the ticker, but "A large bond" is not Agilent.
  const candidates = [label, `${symbol} ${next}`.trim(), ...(/^[^a-z]{2,}$/.test(symbol) ? [symbol] : [])];
  const named = candidates.map((text) => {
    const stock = findTicker(text);
    return stock === undefined ? DATA.factors.find((factor) => tickerKey(factor) === tickerKey(text)) : TICKERS[stock];
  });
  return named.find(Boolean);
}

/** @type {(amounts: number[], marked: boolean) => { divisor: number, reading: string }} */
function unitOf(amounts, marked) {
  const [long, short] = [1, -1].map((side) => sum(amounts.map((amount) => Math.max(side * amount, 0))));
  const [net, gross] = [long - short, long + short];
  if (!gross) throw new Unreadable("Every holding is zero. Give weights or market values.");
  let [divisor, how] = [1, "fractions"];
  if (marked || [net, gross, long].some((total) => Math.abs(total - 100) <= ROUNDING))
    [divisor, how] = [100, "percentages"];
  else if (amounts.some((amount) => Math.abs(amount) > LARGEST_FRACTION)) {
    const hedged = net < long / 2;
    divisor = hedged ? gross : net;
    const digits = divisor >= 1000 ? 0 : 2;
    const total = divisor.toLocaleString("en-US", { minimumFractionDigits: digits, maximumFractionDigits: digits });
    how = `market values, as shares of their ${hedged ? "gross " : short ? "net " : ""}total of ${total}`;
  }
  const sides = `${percent(long / divisor)} long${short ? ` and ${percent(short / divisor)} short` : ""}`;
  return { divisor, reading: `Weights were read as ${how}: ${sides}.` };
}

/** @type {(text: string) => Weights} "holdings" stands for the run's own. */
export function weightsOf(text) {
  const { holdings } = DATA.portfolio;
  if (text === "holdings" && holdings) return { weights: new Map(holdings.weights), reading: holdings.reading };
  const { lines, percent: marked } = readLines(text, (label) => Boolean(tickerOf(label)));
  /** @type {Map<string, number>} */
  const amounts = new Map();
  for (const [label, amount] of lines) {
    const name = tickerOf(label) ?? label;
    amounts.set(name, (amounts.get(name) ?? 0) + amount);
  }
  const { divisor, reading } = unitOf([...amounts.values()], marked);
  return { weights: new Map([...amounts].map(([name, amount]) => [name, amount / divisor])), reading };
}
