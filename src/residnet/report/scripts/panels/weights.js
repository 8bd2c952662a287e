// Turn holdings into shares of a portfolio. This repeats holdings/weights.py, and the browser tests hold it to that.

import { percent } from "../core/format.js";
import { DATA } from "../core/payload.js";
import { findTicker, TICKERS, tickerKey } from "../core/universe.js";
import { readLines, Unreadable } from "./pasted_lines.js";
import { SERIES, sumOver } from "./portfolio_model.js";
import { bySeries } from "./portfolio_risk.js";

/** @import { Book } from "../core/portfolio_types.d.ts" */

const [LARGEST_FRACTION, ROUNDING] = [2, 2];
const CASH = /^(usd|eur|gbp|chf|jpy|cad|aud|[a-z]{3}xx)$|\b(cash|money market|sweep)\b/i;
const EDITS = /(\|[^|\n]+:-?[\d.]+(e-?\d+)?)+$/;

/**
 * The stock or factor that a label names, as the run spells it.
 * @param {string} label
 */
export function tickerOf(label) {
  // CASH and USD are tickers too, but only when spelled so.
  if (CASH.test(label) && !TICKERS.includes(label)) return undefined;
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

/** @param {string} name one that is not among SERIES */
export function whyMissing(name) {
  if (DATA.portfolio.untested.includes(name)) return "not tested";
  if (TICKERS.includes(name)) return "in the run, but not in this page’s risk data";
  return CASH.test(name) ? "" : "not in the run";
}

/**
 * A typed ticker's place among SERIES.
 * @param {string} label
 */
export function seriesOf(label) {
  const name = tickerOf(label) ?? label;
  if (!SERIES.includes(name)) throw new Unreadable(`“${name}” is ${whyMissing(name) || "cash"}. Try another ticker.`);
  return SERIES.indexOf(name);
}

/** @type {(lines: Map<string, number>, marked: boolean) => { divisor: number, capital: number | null, reading: string }} */
function unitOf(lines, marked) {
  const amounts = [...lines.values()];
  const [long, short] = [1, -1].map((side) => sumOver(amounts, (amount) => Math.max(side * amount, 0)));
  const [net, gross] = [long - short, long + short];
  if (!gross) throw new Unreadable("Every holding is zero. Give weights or market values.");
  let [divisor, how, isMoney] = [1, "fractions", false];
  if (marked || [net, gross, long].some((total) => Math.abs(total - 100) <= ROUNDING))
    [divisor, how] = [100, "percentages"];
  else if (amounts.some((amount) => Math.abs(amount) > LARGEST_FRACTION)) {
    const isNet = net >= short || (net > 0 && [...lines.keys()].some((name) => !whyMissing(name)));
    [divisor, isMoney] = [isNet ? net : short, true];
    const digits = divisor >= 1000 ? 0 : 2;
    const total = divisor.toLocaleString("en-US", { minimumFractionDigits: digits, maximumFractionDigits: digits });
    how = `market values, as shares of their ${isNet ? (short ? "net " : "") : "short "}total of ${total}`;
  }
  const sides = `${percent(long / divisor)} long${short ? ` and ${percent(short / divisor)} short` : ""}`;
  return { divisor, capital: isMoney ? divisor : null, reading: `Weights were read as ${how}: ${sides}.` };
}

/** @type {(text: string) => Book} "holdings" stands for the run's own. */
export function bookOf(text) {
  const { holdings } = DATA.portfolio;
  if (text === "holdings" && holdings) return { ...holdings, weights: bySeries(holdings.weights) };
  const { lines, percent: marked } = readLines(text, (label) => Boolean(tickerOf(label)));
  /** @type {Map<string, number>} */
  const amounts = new Map();
  for (const [label, amount] of lines) {
    const name = tickerOf(label) ?? label;
    amounts.set(name, (amounts.get(name) ?? 0) + amount);
  }
  const { divisor, capital, reading } = unitOf(amounts, marked);
  const shares = [...amounts].map(([name, amount]) => ({ name, weight: amount / divisor }));
  const held = shares.filter(({ name }) => SERIES.includes(name));
  const leftOut = shares
    .filter((line) => !held.includes(line))
    .map((line) => ({ ...line, why: whyMissing(line.name) }));
  if (!held.some(({ weight }) => weight)) {
    const unknown = leftOut.find(({ why }) => why);
    throw new Unreadable(`None of these has risk data${unknown ? `: “${unknown.name}” is ${unknown.why}` : ""}.`);
  }
  return {
    weights: bySeries(held.map(({ name, weight }) => [name, weight])),
    leftOut,
    reading,
    capital,
    currency: null,
  };
}

/**
 * Edited weights follow the holdings in the address, in percent: holdings|JPM:12.5|XOM:0.
 * @param {string} text
 */
export function splitEdits(text) {
  const written = EDITS.exec(text)?.[0] ?? "";
  const lines = [...written.matchAll(/\|([^|]+):([^|:]+)/g)];
  const edits = bySeries(lines.map(([, name, weight]) => [name, Number(weight) / 100]));
  for (const [series, weight] of edits) if (series < 0 || !Number.isFinite(weight)) edits.delete(series);
  return { base: text.slice(0, text.length - written.length), edits };
}

/** @type {(base: string, edits: Map<number, number>) => string} */
export const withEdits = (base, edits) =>
  [base, ...[...edits].map(([series, weight]) => `${SERIES[series]}:${Number((100 * weight).toFixed(6))}`)].join("|");
