// Whether two spellings are the same ticker. This repeats tables/tickers.py, and a test holds it to that.

const US_LISTING = /^(?:(?:NYSE|NASDAQ|AMEX|NYSEARCA|BATS): ?)?(.+?)(?: U[SNWQP](?: EQUITY)?|[-.]US|\.(?:N|O|OQ))?$/;
const CLASS_MARK = /(?<=[A-Z]{2})-(?=[ABC]$)/;

/** @param {string} label */
export function tickerKey(label) {
  const listed = US_LISTING.exec(label.trim().replace(/\.0$/, "").trim().toUpperCase());
  return (listed?.[1] ?? "").replace(/[./ ]/g, "-");
}

/** @type {((label: string) => string)[]} The closest spelling first. */
const KEYS = [
  (label) => label,
  (label) => label.toLowerCase(),
  tickerKey,
  (label) => tickerKey(label).replace(CLASS_MARK, ""),
];

/**
 * A label that fits two tickers equally well names neither.
 * @param {string[]} tickers
 * @returns {(label: string) => number | undefined} the position of the ticker that it names
 */
export function tickerFinder(tickers) {
  /** @type {Map<string, number | undefined>[]} */
  const named = [];

  /** @param {number} level */
  function namedAt(level) {
    if (named[level]) return named[level];
    named[level] = new Map();
    for (const [place, key] of tickers.map(KEYS[level]).entries()) {
      named[level].set(key, named[level].has(key) ? undefined : place);
    }
    return named[level];
  }
  return (label) =>
    KEYS.reduce(
      (/** @type {number | undefined} */ found, key, level) => found ?? namedAt(level).get(key(label)),
      undefined,
    );
}
