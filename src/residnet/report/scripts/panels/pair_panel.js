// Is this link real, and since when: the tests, the path through time and the days behind it.

import { el, note } from "../core/dom.js";
import { count, counted, interval, isVague, move, number, plain, pValue, signed } from "../core/format.js";
import { drivingDays, PATH_ROWS, pathOf, sharedRows } from "../core/pair_series.js";
import { ARRAYS, DATA, THEME } from "../core/payload.js";
import { DATED, DATES, FIRST_HELD, FIRST_SCORED, moveOf, residualsOf } from "../core/series.js";
import { numeric, Table } from "../core/table.js";
import { ABSENT, TICKERS } from "../core/universe.js";
import { explanation } from "../core/verdict.js";
import { axis, Figure } from "../figures/figure.js";
import { dayLink } from "./day_panel.js";
import { changeSentence } from "./news.js";
import { part } from "./panel.js";
import { twoHeading } from "./peers.js";

/** @import { Panel } from "./panel.js" */
/** @import { Drawing } from "../core/types.d.ts" */
/** @typedef {ReturnType<typeof pathOf>} Path */

const UNITS = `${DATA.unit}s`;
const LEVEL = `${Number((100 - 100 * DATA.alpha).toPrecision(6))}%`;
const pathFigure = new Figure("path", "small");
const scatterFigure = new Figure("scatter", "small");

/** @type {(low: number, high: number) => string} */
const range = (low, high) =>
  isVague(low, high) ? `A few ${UNITS} decide it` : `Its ${LEVEL} interval is ${interval(low, high)}`;

/** @type {(rho: number, rows: number, remark: string) => HTMLElement} The one that every figure shows. */
const leading = (rho, rows, remark) =>
  el(
    "p",
    { className: "leading" },
    el("strong", {}, number(rho)),
    el("span", {}, `Residual correlation over ${counted(rows, DATA.unit)}`, el("small", {}, remark)),
  );

/** @param {number} pair */
function testsOf(pair) {
  const at = (/** @type {string} */ name) => ARRAYS[name][pair];
  const test = (/** @type {string} */ name) => `adjusted p ${pValue(at(name))}`;
  const direct = Number.isNaN(at("direct_p_adjusted"))
    ? "Not tested"
    : `The other stocks held fixed; ${test("direct_p_adjusted")}`;
  const others = [
    [`Typical ${UNITS}`, "typical_rho", `${range(at("typical_ci_low"), at("typical_ci_high"))}; ${test("p_adjusted")}`],
    ["Direct", "direct_rho", direct],
    ["Raw", "raw_rho", "The factors left in"],
  ].slice(DATA.typical ? 0 : 1);
  return [
    leading(at("rho"), at("n"), range(at("ci_low"), at("ci_high")) + (DATA.typical ? "" : `; ${test("p_adjusted")}`)),
    el(
      "dl",
      { id: "other-estimates", className: "note" },
      others.flatMap(([label, name, remark]) => [
        el("dt", {}, label),
        el("dd", {}, el("strong", {}, number(at(name))), remark),
      ]),
    ),
  ];
}

/** @type {(path: Path, name: string) => Drawing} */
function pathDrawing(path, name) {
  const x = path.map(({ last }) => (DATED ? DATES[last] : last + 1));
  const mode = path.length > 1 ? "lines" : "markers";
  const line = (/** @type {"rho" | "typical" | "low" | "high"} */ name) => ({
    x,
    y: path.map((point) => point[name]),
    mode,
    meta: name,
  });
  const edge = { line: { width: 0 }, hoverinfo: "skip" };
  const hovertext = path.map(
    ({ first, last, rho, typical, low, high }) =>
      `${plain(DATES[first])} to ${plain(DATES[last])}<br>Typical ${UNITS} ${number(typical)} ${isVague(low, high) ? "" : `(${interval(low, high)})`}<br>All ${UNITS} ${number(rho)}`,
  );
  return {
    title: `${name} through time`,
    note: `Residual correlation over the ${count(PATH_ROWS)} ${UNITS} up to each date.`,
    dates: `Residual correlation over a rolling ${count(PATH_ROWS)} ${UNITS}, ${DATES[FIRST_SCORED]} to ${DATES.at(-1)}`,
    data: [
      { ...line("low"), ...edge },
      { ...line("high"), ...edge, fill: "tonexty", fillcolor: "#d5e4f3" },
      { ...line("rho"), line: { color: THEME.ink, width: 1 }, hoverinfo: "skip" },
      { ...line("typical"), line: { color: THEME.positive, width: 2.5 }, hovertext, hoverinfo: "text" },
    ],
    layout: {
      xaxis: axis("", { showgrid: false }),
      yaxis: axis("", { rangemode: "tozero" }),
      hovermode: "x",
      margin: { l: 36, r: 12, t: 6, b: 24 },
    },
    key: [
      { label: `typical ${UNITS}`, colour: THEME.positive, dash: "solid" },
      {
        label: `their ${LEVEL} interval`,
        colour: "#b5d0ea",
        symbol: "square",
      },
      { label: `all ${UNITS}`, colour: THEME.ink, dash: "solid" },
    ],
  };
}

/** @type {(tickers: string[], u: Float32Array, v: Float32Array, driving: number[], rho: number) => Drawing} */
function scatterDrawing(tickers, u, v, driving, rho) {
  const colour = rho < 0 ? THEME.negative : THEME.positive;
  const dots = (/** @type {number[]} */ rows) => ({
    x: rows.map((row) => u[row]),
    y: rows.map((row) => v[row]),
    mode: "markers",
    hovertext: rows.map((row) => plain(DATES[row])),
    hoverinfo: "text",
  });
  const [xaxis, yaxis] = tickers.map((ticker) => axis(plain(ticker, 30), { tickformat: ".1~%" }));
  return {
    title: `Residual log returns of ${tickers.join(" and ")}`,
    dates: `${DATES[FIRST_HELD]} to ${DATES.at(-1)}`,
    data: [
      { ...dots(sharedRows(u, v)), marker: { size: 4, opacity: 0.35, color: colour } },
      { ...dots(driving), marker: { size: 10, symbol: "circle-open", color: THEME.ink } },
    ],
    layout: { xaxis, yaxis },
    key: [
      { label: `one ${DATA.unit}`, colour, symbol: "circle" },
      { label: `the ${driving.length} that add most`, colour: THEME.ink, symbol: "circle-open" },
    ],
  };
}

/** @type {(pair: number, stocks: number[]) => Panel} `pair` is ABSENT if the page lacks its tests */
export function pairPanel(pair, stocks) {
  const [[a, b], tickers, heading] = [stocks, stocks.map((stock) => TICKERS[stock]), twoHeading(stocks)];
  const untested = stocks.find((stock) => Number.isNaN(ARRAYS.stock_links[stock]));
  if (pair === ABSENT ? untested !== undefined : Number.isNaN(ARRAYS.rho[pair])) {
    const reason = DATA.network.reasons[pair === ABSENT ? ARRAYS.stock_reason[untested ?? a] : ARRAYS.reason[pair]];
    return { ...heading, body: [el("p", { id: "pair-text", className: "caution" }, `Not tested: ${reason}.`)] };
  }
  const [u, v, path] = [residualsOf(a), residualsOf(b), pathOf(a, b)];
  const { rows, adds, rho, without } = drivingDays(u, v);
  const absent = "Neither is among the other’s closest peers, so this page does not hold their test.";
  const head =
    pair === ABSENT
      ? [el("p", { id: "pair-text" }, absent), path.length > 0 && leading(rho, sharedRows(u, v).length, "")]
      : [el("p", { id: "pair-text" }, explanation(ARRAYS, pair)), ...testsOf(pair)];
  if (!path.length) return { ...heading, body: head };

  const table = new Table(
    UNITS,
    [
      { label: "Date", cell: dayLink },
      ...stocks.map((stock) => ({
        label: TICKERS[stock],
        cell: (/** @type {number} */ row) => move(moveOf(stock, row)),
      })),
      numeric("Its part", adds, (value) => signed(value, 3), `The parts of all ${UNITS} add up to the correlation`),
    ],
    rows.length,
  );
  const tested = pair !== ABSENT && DATA.network.latest === DATA.network.rows;
  const effect = `Without these ${rows.length} the correlation is ${number(without)}, against ${number(tested ? ARRAYS.rho[pair] : rho)} with them.`;
  return {
    ...heading,
    body: [
      ...head,
      pathFigure.node,
      heldFrom(FIRST_SCORED),
      el("p", { id: "pair-history" }, changeSentence(pair)),
      part("driving-days", `The ${UNITS} that drive it`, heldFrom(FIRST_HELD), el("p", {}, effect), table.show(rows)),
      scatterFigure.node,
    ],
    draw() {
      pathFigure.show(() => pathDrawing(path, tickers.join("–")));
      scatterFigure.showLater(() => scatterDrawing(tickers, u, v, rows, rho));
    },
  };
}

/** @param {number} day the first that some part of the panel draws on */
function heldFrom(day) {
  const held = DATES.length - day;
  return (
    held < DATA.network.rows && note(`To keep this file small, this covers only the last ${counted(held, DATA.unit)}.`)
  );
}
