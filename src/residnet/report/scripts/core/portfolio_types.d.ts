// What portfolio_data.py puts in a page.

/** A line whose risk is not counted. `why` is empty for cash, and `weight` is null where it is unknown. */
export interface LeftOut {
  name: string;
  weight: number | null;
  why: string;
}

export interface PortfolioData {
  /** The first `stocks` of these are stocks, out of the run's `tested`. The rest are factors. */
  series: string[];
  stocks: number;
  tested: number;
  untested: string[];
  /** Series that move in their own units, such as a yield. */
  levels: string[];
  market: string | null;
  /** What the near forecast covers: a month, or a row that is longer. */
  month: string;
  perYear: number;
  constants: {
    lowCoverage: number;
    tradeSize: number;
    saturation: number;
    weakLinks: [number, number];
    sharedNews: [number, number];
    spilloverError: number;
    turbulence: number;
    rangeWidth: number;
    ridge: number;
  };
  /** The first and last date of each. */
  replays: [string, string][];
  holdings: {
    weights: [string, number][];
    leftOut: LeftOut[];
    /** Each line, its stand-in and its weight. */
    standIns: [string, string, number][];
    reading: string;
    capital: number | null;
    currency: string | null;
    /** Python's headline, where the page cannot carry so many holdings. */
    tooLarge: string[] | null;
  } | null;
  benchmark: { name: string; weights: [string, number][]; coverage: number } | null;
  /** Python's sentence, where the page cannot carry so large a benchmark. */
  fixedBenchmark: string | null;
  record: { valueAtRisk: number; shortfall: number; verdict: string; dates: string[]; breaches: number[] } | null;
}

/** Shares of the capital, by position in `series`. */
export type Weights = Map<number, number>;

export interface Book {
  weights: Weights;
  leftOut: LeftOut[];
  reading: string;
  capital: number | null;
  currency: string | null;
}
