// Read what a person typed as stocks: tickers, parts of names, or sectors.

import { FIRST, findTicker, NAMES, SECOND, STOCKS, sectorName, TICKERS } from "./universe.js";

/** @param {string} text */
export const folded = (text) =>
  text
    .normalize("NFD")
    .replace(/[\p{M}'’]/gu, "")
    .toLowerCase();

const DESCRIPTIONS = STOCKS.map((stock) => folded(`${TICKERS[stock]}\n${NAMES[stock]}\n${sectorName(stock)}`));

/**
 * The stocks of "JPM BAC" or "BRK-B-JPM"; null unless the text is tickers and nothing else.
 * @param {string} text
 * @returns {number[] | null}
 */
export function tickersIn(text) {
  const words = text.split(/[\s,;–/-]+/).filter(Boolean);
  const whole = findTicker(text);
  if (whole !== undefined) return [whole];
  const found = [];
  for (let start = 0; start < words.length; ) {
    const tried = [3, 2, 1].map((length) => ({
      length,
      stock: findTicker(words.slice(start, start + length).join("-")),
    }));
    const match = tried.find(({ stock }) => stock !== undefined);
    if (match?.stock === undefined) return null;
    found.push(match.stock);
    start += match.length;
  }
  return found;
}

/**
 * The stocks that each term of a filter stands for. A whole ticker stands for itself alone.
 * @param {string} text
 * @returns {number[][]}
 */
export function termsOf(text) {
  if (!text.trim()) return [];
  const tickers = tickersIn(text);
  if (tickers) return tickers.map((stock) => [stock]);
  const described = STOCKS.filter((stock) => DESCRIPTIONS[stock].includes(folded(text.trim())));
  const divider = [/[,;–]/, /\s/, /-/].find((pattern) => pattern.test(text.trim()));
  return described.length || !divider ? [described] : text.trim().split(divider).flatMap(termsOf);
}

/**
 * One term keeps the pairs that touch it, and several keep the pairs that join two of them.
 * @param {number[][]} terms
 * @returns {(pair: number) => boolean}
 */
export function pairFilter(terms) {
  if (!terms.length) return () => true;
  const [none, several] = [-1, -2];
  const termOf = STOCKS.map(() => none);
  for (const [term, stocks] of terms.entries()) {
    for (const stock of stocks) termOf[stock] = termOf[stock] === none ? term : several;
  }
  return (pair) => {
    const [a, b] = [termOf[FIRST[pair]], termOf[SECOND[pair]]];
    if (terms.length === 1) return a !== none || b !== none;
    return a !== none && b !== none && (a !== b || a === several);
  };
}
