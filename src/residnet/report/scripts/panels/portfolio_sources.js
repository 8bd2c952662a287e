// Where a portfolio's risk comes from, and where its tracking error does.

import { note } from "../core/dom.js";
import { number, percent } from "../core/format.js";
import { namedStocks } from "../core/mentions.js";
import { DATA } from "../core/payload.js";
import { largest } from "../core/ranking.js";
import { numeric, Table } from "../core/table.js";
import { part } from "./panel.js";
import { correlation, FACTORS, isLevel, isStock, SERIES } from "./portfolio_model.js";
import { coverageText, namedSeries, shareBar, signedTenths, stockOf, tenths } from "./portfolio_parts.js";
import { against, bySeries, coverageOf } from "./portfolio_risk.js";

/** @import { Book, PortfolioData } from "../core/portfolio_types.d.ts" */
/** @import { Fold } from "./portfolio_parts.js" */
/** @import { Risk } from "./portfolio_risk.js" */

const SOURCES = ["The factors", "Stocks’ own moves", "Links: stocks moving together beyond the factors"];
const ROWS = 5;

/** @type {(risk: Risk, whole: string) => HTMLElement | false} */
function pairTable({ weights, ofPair }, whole) {
  const stocks = [...weights.keys()].filter(isStock);
  const pairs = stocks.flatMap((a, i) => stocks.slice(i + 1).map((b) => a * SERIES.length + b));
  /** @type {(pair: number) => [number, number]} */
  const ends = (pair) => [Math.floor(pair / SERIES.length), pair % SERIES.length];
  const share = (/** @type {number} */ pair) => ofPair(...ends(pair));
  const columns = [
    {
      label: "Pair",
      cell: (/** @type {number} */ pair) => namedStocks(stockOf(ends(pair)[0]), stockOf(ends(pair)[1])),
    },
    numeric("Correlation", (pair) => correlation(...ends(pair)), number, "As forecast, with the factors removed"),
    numeric(`Share of ${whole}`, share, signedTenths),
  ];
  const ranked = largest(pairs, (pair) => Math.abs(share(pair)));
  return pairs.length > 0 && new Table("pairs", columns, ROWS).show(ranked);
}

/** @type {(risk: Risk) => Fold} */
export function sourcesFold(risk) {
  const [factors, specific, links] = risk.parts.map((share) => percent(share));
  const body = () => {
    const sources = new Table(
      "sources",
      [
        { label: "Source", cell: (row) => SOURCES[row] },
        { label: "Share of risk", cell: (row) => shareBar(risk.parts[row]) },
      ],
      SOURCES.length,
    );
    /** @param {number} factor */
    const exposure = (factor) =>
      isLevel(DATA.factors[factor]) ? `${tenths(risk.exposures[factor])} a point` : number(risk.exposures[factor]);
    const exposures = new Table(
      "factors",
      [
        { label: "Factor", cell: (factor) => DATA.factors[factor] },
        { ...numeric("Exposure", (factor) => risk.exposures[factor]), cell: exposure },
        numeric("Share of risk", risk.ofFactor, shareBar),
      ],
      8,
    );
    const pairs = pairTable(risk, "risk");
    const offsets = risk.parts[2] < 0 ? "A negative share offsets the rest." : "";
    return [
      Object.assign(sources.show([0, 1, 2], offsets), { id: "risk-parts" }),
      FACTORS.length > 0 &&
        part(
          "risk-factors",
          "The factors",
          note("The exposure is the portfolio’s move, in percent, when that factor alone rises by 1%."),
          exposures.show(largest(FACTORS, (factor) => Math.abs(risk.ofFactor(factor)))),
        ),
      pairs && part("risk-pairs", "The links that matter most", pairs),
    ];
  };
  const answer = `factors ${factors}, stocks’ own moves ${specific}, links ${links}`;
  return { id: "risk-sources", title: "Sources of risk", answer, body };
}

/** @type {(book: Book, benchmark: NonNullable<PortfolioData["benchmark"]>) => Fold} */
export function benchmarkFold(book, benchmark) {
  const { active, beta } = against(book, bySeries(benchmark.weights));
  const partial = Object.entries({ portfolio: coverageOf(book), benchmark: benchmark.coverage })
    .filter(([, coverage]) => coverage < 1)
    .map(([side, coverage]) => `${coverageText(coverage)} of the ${side}`)
    .join(" and ");
  const body = () => {
    const positions = new Table(
      "positions",
      [
        { label: "Position", cell: namedSeries },
        numeric("Over or under", active.weightOf, signedTenths, "Its weight less the benchmark’s"),
        numeric("Share of tracking error", active.ofHolding, shareBar),
      ],
      ROWS,
    );
    const ranked = largest([...active.weights.keys()], (series) => Math.abs(active.ofHolding(series)));
    const pairs = pairTable(active, "tracking error");
    return [
      note(
        `The tracking error is the volatility, a year, of the gap between the portfolio’s return and that of ${benchmark.name}.`,
        partial && " The lines that have prices are scaled up to stand for those that have none.",
      ),
      part("active-positions", "The positions behind it", positions.show(ranked)),
      pairs && part("active-pairs", "The links behind it", pairs),
    ];
  };
  const answer = `beta ${number(beta)}, tracking error ${tenths(active.volatility)}${partial && `, from ${partial}`}`;
  return { id: "risk-benchmark", title: `Against ${benchmark.name}`, answer, body };
}
