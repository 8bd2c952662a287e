// What a portfolio could lose: in a shock that is typed in, in past falls, and on a bad day.

import { el, fill, keyFigures, note } from "../core/dom.js";
import { inWords, percent, signed } from "../core/format.js";
import { ARRAYS, DATA, THEME } from "../core/payload.js";
import { largest } from "../core/ranking.js";
import { numeric, Table } from "../core/table.js";
import { axis, Figure } from "../figures/figure.js";
import { Unreadable } from "./pasted_lines.js";
import { CONSTANTS, isLevel, isStock, SERIES } from "./portfolio_model.js";
import { money, namedSeries, signedTenths } from "./portfolio_parts.js";
import { bySeries, coverageOf, replayOf } from "./portfolio_risk.js";
import { outcomeOf } from "./portfolio_scenario.js";
import { seriesOf } from "./weights.js";

/** @import { Book, PortfolioData } from "../core/portfolio_types.d.ts" */
/** @import { Child, Drawing } from "../core/types.d.ts" */
/** @import { Fold } from "./portfolio_parts.js" */
/** @import { Risk } from "./portfolio_risk.js" */
/** @typedef {NonNullable<PortfolioData["record"]>} Record */

const [ROWS, MOST_NAMED] = [5, 8];
const SHOCK = /([^,;%]+?)[\s:=]+([+\-−]?(?:\d+\.?\d*|\.\d+))\s*(%?)(?:[\s,;]+|$)/g;
const recordFigure = new Figure("record", "small");
/** The shock that was typed last, which outlives a change of weights. */
let typed = "";

/** @param {string} text such as "NVDA -20%, SPY 0". Every number is a percentage, but for a level. */
function shocksOf(text) {
  const found = [...text.trim().matchAll(SHOCK)];
  if (!found.length || found.map(([all]) => all).join("") !== text.trim())
    throw new Unreadable("Give each ticker its move in percent, such as JPM -10%, XOM 2.5%.");
  const lines = found.map(([, label, number, mark]) => {
    const [series, move] = [seriesOf(label.trim()), Number(number.replace("−", "-"))];
    const level = isLevel(SERIES[series]);
    if (level && mark) throw new Unreadable(`${SERIES[series]} is a level. Give its change in points, with no %.`);
    if (!level && move <= -100) throw new Unreadable("Give a fall of less than 100%.");
    return /** @type {const} */ ([series, level ? move : move / 100]);
  });
  const shocks = new Map(lines);
  if (shocks.size < lines.length) throw new Unreadable("A ticker is named twice. Give it one move.");
  return shocks;
}

/** @type {(text: string, book: Book) => { answer: string, body: () => Child[] }} */
function shockResult(text, book) {
  try {
    const shocks = shocksOf(text);
    const { expected: move, ofPortfolio } = outcomeOf(shocks);
    const { expected, low, high } = ofPortfolio(book.weights);
    const moves = (/** @type {number[]} */ all) =>
      inWords(all.map((one) => `${SERIES[one]} ${(isLevel(SERIES[one]) ? signed : signedTenths)(move(one))}`));
    const effect = (/** @type {number} */ series) => (book.weights.get(series) ?? 0) * move(series);
    const following = [...SERIES.keys()].filter((series) => !isStock(series) && !shocks.has(series));
    const columns = [
      { label: "Holding", cell: namedSeries },
      numeric("Its move", move, signedTenths),
      numeric("Effect on the portfolio", effect, signedTenths),
    ];
    const body = () => [
      keyFigures([
        ["The portfolio’s move", signedTenths(expected), money(expected, book) || "expected"],
        ["Likely range", `${signedTenths(low)} to ${signedTenths(high)}`, "a crash can go beyond it"],
      ]),
      following.length > 0 && note(`The factors follow: ${moves(following.slice(0, MOST_NAMED))}.`),
      new Table("holdings", columns, ROWS).show(largest([...book.weights.keys()], (one) => Math.abs(effect(one)))),
    ];
    return { answer: `${moves([...shocks.keys()])}: ${signedTenths(expected)} for the portfolio`, body };
  } catch (error) {
    if (!(error instanceof Unreadable)) throw error;
    return { answer: "", body: () => [el("p", { className: "caution", role: "alert" }, error.message)] };
  }
}

/** @type {(book: Book, before: Risk) => Fold} */
export function shockFold(book, before) {
  const [riskiest] = largest([...before.weights.keys()], before.ofHolding, 1);
  const value = typed || `${SERIES[riskiest]} ${before.weightOf(riskiest) < 0 ? "+" : "-"}10%`;
  const first = shockResult(value, book);
  const body = () => {
    const field = el("input", { id: "shock", type: "search", value, spellcheck: false, autocomplete: "off" });
    const result = el("div", { id: "shock-result" }, first.body());
    field.oninput = () => {
      typed = field.value;
      const next = shockResult(typed, book);
      fill(result, next.body());
      field.closest("details")?.querySelector(".answer")?.replaceChildren(next.answer);
    };
    const label = `Stocks or factors, each with its move in one ${DATA.unit}, and commas between`;
    return [el("label", { className: "field" }, label, field), result];
  };
  return { id: "risk-shock", title: "What if", answer: first.answer, body };
}

/** @type {(book: Book) => Fold} */
export function replaysFold(book) {
  const { replays, benchmark, holdings, market } = DATA.portfolio;
  const rows = [...replays.keys()];
  const found = rows.map((replay) => replayOf(book.weights, replay));
  const dates = (/** @type {number} */ row) => [...new Set(replays[row])].join(" to ");
  const [worst] = largest(rows, (row) => -found[row].total, 1);
  const name = benchmark?.name ?? market;
  const beside = bySeries(benchmark?.weights ?? [[name ?? "", 1]]);
  const estimated = [...new Set(found.flatMap((replay) => replay.estimated))].map((series) => SERIES[series]);
  const more = estimated.length > MOST_NAMED ? [`${estimated.length - MOST_NAMED} more`] : [];
  /** @param {number} row */
  const total = (row) => [signedTenths(found[row].total), el("small", {}, money(found[row].total, book))];
  /** @param {number} row */
  const other = (row) => signedTenths(replayOf(beside, row).total);
  const columns = [
    { label: "Dates", cell: dates },
    { label: "These weights", cell: total },
    // A small part of a portfolio would seem to have fallen less than the market.
    ...(name && coverageOf(book) >= CONSTANTS.lowCoverage ? [{ label: name.replace(/^the b/, "B"), cell: other }] : []),
  ];
  const body = () => [
    note(
      `These weights, bought at the start of ${holdings ? "your portfolio’s" : "the average stock’s"} worst `,
      `falls of up to three months, and held.`,
    ),
    new Table("replays", columns, rows.length).show(rows),
    estimated.length > 0 &&
      el(
        "p",
        { className: "caution" },
        `${inWords([...estimated.slice(0, MOST_NAMED), ...more])} had no price on some of those dates. `,
        `${DATA.factors.length ? "Exposures to the factors fill" : "The average stock fills"} the gaps, which leaves out company news.`,
      ),
  ];
  return {
    id: "risk-replays",
    title: "Past falls",
    answer: `${signedTenths(found[worst].total)}, ${dates(worst)}`,
    body,
  };
}

/** @param {number} loss A small one, such as an intraday one, gets a digit more. */
const lossText = (loss) => percent(loss, loss >= 0.01 ? 1 : 2);

/** @type {(record: Record) => Drawing} */
function recordDrawing({ dates: x, breaches, verdict }) {
  const returns = Array.from(ARRAYS.risk_record_return);
  const limits = Array.from(ARRAYS.risk_record_value_at_risk, (loss) => -loss);
  const hover = (/** @type {string} */ name) => ({ name, hovertemplate: `${name} %{y:.1%}<extra></extra>` });
  return {
    title: "Its record, for these weights",
    note: verdict,
    data: [
      { x, y: returns, mode: "markers", marker: { color: THEME.faint, size: 3 }, ...hover("Return") },
      { x, y: limits, mode: "lines", line: { color: THEME.positive, width: 1.5 }, ...hover("Value at risk") },
      {
        x: breaches.map((row) => x[row]),
        y: breaches.map((row) => returns[row]),
        mode: "markers",
        marker: { color: THEME.negative, size: 7, symbol: "diamond" },
        hoverinfo: "skip",
      },
    ],
    layout: {
      xaxis: axis("", { showgrid: false, range: [x[0], x.at(-1)], hoverformat: "%Y-%m-%d" }),
      yaxis: axis("", { tickformat: ".1~%" }),
      hovermode: "x unified",
      margin: { l: 44, r: 8, t: 4, b: 24 },
    },
    key: [
      { label: `A ${DATA.unit}’s return`, colour: THEME.faint, symbol: "circle" },
      { label: `Value at risk, from earlier ${DATA.unit}s only`, colour: THEME.positive, dash: "solid" },
      { label: "Breach", colour: THEME.negative, symbol: "diamond" },
    ],
  };
}

/** @type {(record: Record, book: Book, edited: boolean) => Fold} `book` is the run's own, unedited. */
export function tailsFold(record, book, edited) {
  const { valueAtRisk, shortfall, dates } = record;
  const remark = (/** @type {number} */ loss, /** @type {string} */ words) =>
    [money(loss, book), words].filter(Boolean).join("\n");
  const body = () => [
    edited && el("p", { className: "caution" }, "These figures are for the weights before your edits."),
    keyFigures([
      ["Value at risk, 99%", lossText(valueAtRisk), remark(valueAtRisk, `exceeded one ${DATA.unit} in 100`)],
      ["Expected shortfall", lossText(shortfall), remark(shortfall, "the average loss when it is")],
    ]),
    dates.length > 0 ? recordFigure.node : note(record.verdict),
  ];
  const amount = book.capital ? ` (${money(valueAtRisk, book)})` : "";
  return {
    id: "risk-tails",
    title: "Value at risk",
    answer: `${lossText(valueAtRisk)}${amount} for the next ${DATA.unit}${edited ? ", before edits" : ""}`,
    body,
    draw: () => recordFigure.show(() => recordDrawing(record)),
  };
}
