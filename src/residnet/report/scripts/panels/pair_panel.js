// Is this link real, and since when: the tests, the path through time and the days behind it.

import { el, keyFigures, note } from "../core/dom.js";
import { count, counted, interval, number, percent, plain, pValue, signed } from "../core/format.js";
import { drivingDays, PATH_ROWS, pathOf, residualsOf, sharedRows } from "../core/pair_series.js";
import { ARRAYS, DATA, THEME } from "../core/payload.js";
import { numeric, Table } from "../core/table.js";
import { ends, FLAG, pairName, TICKERS } from "../core/universe.js";
import { explanation } from "../core/verdict.js";
import { axis, Figure } from "../figures/figure.js";
import { changeSentence } from "./news.js";
import { part } from "./panel.js";
import { pairHeading } from "./peers.js";

/** @import { Panel } from "./panel.js" */
/** @import { Drawing } from "../core/types.d.ts" */
/** @typedef {ReturnType<typeof pathOf>} Path */

const { dates } = DATA.network;
const UNITS = `${DATA.unit}s`;
const DATED = dates.every((date) => /^\d{4}-\d\d-\d\d/.test(date));
const pathFigure = new Figure("path", "small");
const scatterFigure = new Figure("scatter", "small");

/** @param {number} pair */
function figuresOf(pair) {
  const at = (/** @type {string} */ name) => ARRAYS[name][pair];
  const test = (/** @type {string} */ name) => `adjusted p ${pValue(at(name))}`;
  const withTest = (/** @type {string} */ text) => `${text}\n${test("p_adjusted")}`;
  const [all, typical] = ["", "typical_"].map((prefix) => interval(at(`${prefix}ci_low`), at(`${prefix}ci_high`)));
  /** @type {[string, string, string][]} */
  const figures = [
    [
      DATA.typical ? `All ${UNITS}` : "Residual",
      number(at("rho")),
      DATA.typical ? `${all}\n${counted(at("n"), DATA.unit)}` : withTest(all),
    ],
    [
      "Direct",
      number(at("direct_rho")),
      Number.isNaN(at("direct_p_adjusted")) ? "not tested" : `others held fixed\n${test("direct_p_adjusted")}`,
    ],
    [
      "Raw",
      number(at("raw_rho")),
      DATA.typical ? "factors left in" : `factors left in\n${counted(at("n"), DATA.unit)}`,
    ],
  ];
  if (DATA.typical) figures.splice(1, 0, [`Typical ${UNITS}`, number(at("typical_rho")), withTest(typical)]);
  return keyFigures(figures);
}

/** @type {(path: Path, pair: number) => string} */
function history(path, pair) {
  const sentences = [];
  const latest = path.at(-1);
  const side = (/** @type {Path[number]} */ { low, high }) => (low > 0 ? 1 : high < 0 ? -1 : 0);
  if (latest && path.length > 10 && ARRAYS.flags[pair] & FLAG.edge) {
    const sign = Math.sign(ARRAYS.typical_rho[pair] || ARRAYS.rho[pair]);
    const clear = path.filter((point) => side(point) === sign);
    const since = path[path.findLastIndex((point) => side(point) !== sign) + 1];
    const stretches = `${PATH_ROWS}-${DATA.unit} stretch`;
    if (clear.length === path.length)
      sentences.push(`The link shows in every ${stretches} since ${dates[path[0].first]}.`);
    else if (!clear.length) sentences.push(`It takes the whole window to show: no ${stretches} shows it alone.`);
    else {
      const end = since
        ? `every one that ends from ${dates[since.last]} on`
        : `the last of which ended on ${dates[clear[clear.length - 1].last]}`;
      sentences.push(
        `The link shows in ${percent(clear.length / path.length)} of the ${stretches}es, ${since ? "and in " : ""}${end}.`,
      );
    }
  }
  return [...sentences, changeSentence(pair)].join(" ");
}

/** @type {(path: Path, pair: number) => Drawing} */
function pathDrawing(path, pair) {
  const x = path.map(({ last }) => (DATED ? dates[last] : last + 1));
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
      `${plain(dates[first])} to ${plain(dates[last])}<br>Typical ${UNITS} ${number(typical)} (${interval(low, high)})<br>All ${UNITS} ${number(rho)}`,
  );
  return {
    title: `${pairName(pair)} through time`,
    note: `Residual correlation over the ${count(PATH_ROWS)} ${UNITS} up to each date.`,
    dates: `Residual correlation over a rolling ${count(PATH_ROWS)} ${UNITS}, ${dates[0]} to ${dates.at(-1)}`,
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
        label: `their ${Number((100 - 100 * DATA.alpha).toPrecision(6))}% interval`,
        colour: "#b5d0ea",
        symbol: "square",
      },
      { label: `all ${UNITS}`, colour: THEME.ink, dash: "solid" },
    ],
  };
}

/** @type {(pair: number, u: Float32Array, v: Float32Array, driving: number[]) => Drawing} */
function scatterDrawing(pair, u, v, driving) {
  const colour = ARRAYS.rho[pair] < 0 ? THEME.negative : THEME.positive;
  const dots = (/** @type {number[]} */ rows) => ({
    x: rows.map((row) => u[row]),
    y: rows.map((row) => v[row]),
    mode: "markers",
    hovertext: rows.map((row) => plain(dates[row])),
    hoverinfo: "text",
  });
  const [xaxis, yaxis] = ends(pair).map((stock) => axis(plain(TICKERS[stock], 30), { tickformat: ".1~%" }));
  return {
    title: `Residual returns of ${pairName(pair, " and ")}`,
    dates: `${dates[0]} to ${dates.at(-1)}`,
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

/** @type {(pair: number) => Panel} */
export function pairPanel(pair) {
  if (Number.isNaN(ARRAYS.rho[pair])) {
    const reason = DATA.network.reasons[ARRAYS.reason[pair]];
    return {
      ...pairHeading(pair),
      body: [el("p", { id: "pair-text", className: "caution" }, `Not tested: ${reason}.`)],
    };
  }
  const [a, b] = ends(pair);
  const [u, v, path] = [residualsOf(a), residualsOf(b), pathOf(a, b)];
  const head = [el("p", { id: "pair-text" }, explanation(ARRAYS, pair)), figuresOf(pair)];
  const cut =
    dates.length < DATA.network.rows &&
    note(`To keep this file small, what follows covers only the last ${counted(dates.length, DATA.unit)}.`);
  if (!path.length) return { ...pairHeading(pair), body: [...head, cut] };

  const { rows, adds, rho, without } = drivingDays(u, v);
  const move = (/** @type {number} */ value) => `${signed(100 * value, 1)}%`;
  const table = new Table(
    UNITS,
    [
      { label: "Date", cell: (row) => dates[row] },
      { label: TICKERS[a], cell: (row) => move(u[row]) },
      { label: TICKERS[b], cell: (row) => move(v[row]) },
      numeric("Its part", adds, (value) => signed(value, 3), `The parts of all ${UNITS} add up to the correlation`),
    ],
    rows.length,
  );
  const effect = `Without these ${rows.length} the correlation is ${number(without)}, against ${number(rho)} with them.`;
  return {
    ...pairHeading(pair),
    body: [
      ...head,
      cut,
      pathFigure.node,
      el("p", { id: "pair-history" }, history(path, pair)),
      part("driving-days", `The ${UNITS} that drive it`, el("p", {}, effect), table.show(rows)),
      scatterFigure.node,
    ],
    draw() {
      pathFigure.show(() => pathDrawing(path, pair));
      scatterFigure.showLater(() => scatterDrawing(pair, u, v, rows));
    },
  };
}
