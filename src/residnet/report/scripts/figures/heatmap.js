// The heatmap. It names every row that has room for a ticker, and otherwise the groups.

import { stockAddress, twoAddress } from "../core/address.js";
import { el } from "../core/dom.js";
import { number, plain, shortened, textWidth } from "../core/format.js";
import { companies } from "../core/mentions.js";
import { select } from "../core/navigation.js";
import { DATA, THEME } from "../core/payload.js";
import { ABSENT, FEW, GROUP_OF, inGivenOrder, pairName, pairOf, STOCKS, TICKERS } from "../core/universe.js";
import { Figure } from "./figure.js";
import { Zoom } from "./zoom.js";

/** @import { Drawing, Focus, Json, KeyEntry } from "../core/types.d.ts" */
/**
 * One triangle's cells.
 * @typedef {object} Half
 * @property {string} name
 * @property {Float32Array} values
 * @property {(pair: number) => boolean} allowed
 * @property {((pair: number) => boolean) | null} significant
 */
/** @typedef {{ title: string, lower: Half, upper?: Half, absolute?: boolean, dates?: string, note?: string }} Cells */

/** Pixels that a row needs for its ticker, and a cell for its number. */
const [TICKER_ROOM, NUMBER_ROOM] = [6.5, 31];
const [LONGEST_TICKER, LONGEST_GROUP] = [12, 24];
/** A value just off the scale stands for "not tested", so that it is neither blank nor zero. */
const OFF_SCALE = 0.02;
/** The stocks of the whole heatmap, and the most that a selection's has. */
const DENSE = DATA.universe.dense ?? STOCKS;
const MOST_SELECTED = DATA.universe.dense ? 100 : STOCKS.length;

/** @type {{ rows: number[], columns: number[], halfAt: (row: number, column: number) => Half } | undefined} */
let onScreen;
const tip = el("div", { className: "tip", hidden: true });
const zoom = new Zoom("heatmap", () => heatmap.redraw());

/** @type {(point: Json) => number[]} */
const stocksAt = ({ x, y }) => (onScreen ? [onScreen.rows[y], onScreen.columns[x]] : []);

export const heatmap = new Figure(
  "heatmap",
  "square",
  {
    click({ points: [point] }) {
      const [a, b] = stocksAt(point);
      tip.hidden = true;
      select(a === b ? stockAddress(a) : twoAddress(inGivenOrder(a, b)));
    },
    // A label for each of 250,000 cells would be slow to build, so one is made on demand.
    hover({ points: [point], event }) {
      const [a, b] = stocksAt(point);
      if (a === b || !onScreen || pairOf(a, b) === ABSENT) return;
      const [pair, half] = [pairOf(a, b), onScreen.halfAt(point.y, point.x)];
      const doubt = half.significant && !half.significant(pair) ? ", not significant" : "";
      const value = Number.isNaN(half.values[pair])
        ? "not tested"
        : `${half.name} ${number(half.values[pair])}${doubt}`;
      tip.textContent = `${pairName(pair)}: ${value}\n${companies(pair)}`.trim();
      tip.style.cssText = `top: ${event.clientY + 16}px; right: ${Math.max(innerWidth - event.clientX - 60, 8)}px`;
      tip.hidden = false;
    },
    unhover: () => tip.toggleAttribute("hidden", true),
    relayout() {
      const first = [onScreen?.columns[0], onScreen?.rows[0]].map((stock) => DENSE.indexOf(stock ?? DENSE[0]));
      zoom.follow(
        /** @type {Json} */ (heatmap.plot).layout,
        (value, axis) => (first[axis] + value + 0.5) / DENSE.length,
      );
    },
    doubleclick: () => zoom.change(0.5, 0.5, 1),
  },
  [zoom.node],
);
heatmap.node.append(tip);

/**
 * Each run of one group, as its first and last position.
 * @param {number[]} stocks
 */
function runsOf(stocks) {
  const starts = stocks.flatMap((stock, i) => (i && GROUP_OF[stock] === GROUP_OF[stocks[i - 1]] ? [] : [i]));
  return starts.map((first, i) => ({
    group: GROUP_OF[stocks[first]],
    first,
    last: (starts[i + 1] ?? stocks.length) - 1,
  }));
}

/** @type {(stocks: number[], cell: number) => { at: number, text: string }[]} */
function groupTicks(stocks, cell) {
  /** @type {{ at: number, text: string }[]} */
  const ticks = [];
  for (const { group, first, last } of runsOf(stocks).sort((a, b) => b.last - b.first - (a.last - a.first))) {
    const at = (first + last) / 2;
    const clear = ticks.every((tick) => Math.abs(tick.at - at) * cell >= 11);
    if (clear && (last - first + 1) * cell >= 4) ticks.push({ at, text: shortened(group.name, LONGEST_GROUP) });
  }
  return ticks;
}

/** @type {(rows: number[], columns: number[], marked: number[]) => Json[]} */
function boxes(rows, columns, marked) {
  const across = runsOf(columns);
  const groups = runsOf(rows).flatMap(({ group, first, last }) => {
    const twin = across.find((run) => run.group === group && (rows[0] !== columns[0] || run.first === first));
    if (!twin || group.rest || last === first) return [];
    return [
      {
        x0: twin.first - 0.5,
        x1: twin.last + 0.5,
        y0: first - 0.5,
        y1: last + 0.5,
        line: { color: THEME.muted, width: 1 },
      },
    ];
  });
  const line = { color: THEME.ink, width: 1.5 };
  const bands = marked
    .map((stock) => rows.indexOf(stock))
    .map((row) => ({ x0: -0.5, x1: columns.length - 0.5, y0: row - 0.5, y1: row + 0.5, line }));
  return [...groups, ...bands].map((box) => ({ type: "rect", ...box }));
}

/** @type {(rows: number[], columns: number[], width: number, height: number, marked: number[]) => { named: boolean, cell: number, layout: Json }} */
function frame(rows, columns, width, height, marked) {
  const longest = (/** @type {string[]} */ texts, /** @type {number} */ size) =>
    Math.max(...texts.map((text) => textWidth(text, size))) + 8;
  const tickers = (/** @type {number[]} */ stocks) => stocks.map((stock) => shortened(TICKERS[stock], LONGEST_TICKER));
  const rough = (Math.min(width, height) - 36) / rows.length;
  const named = rough >= TICKER_ROOM * (width < 450 ? 0.75 : 1);
  const size = named ? Math.min(11, rough) : width < 450 ? 8 : 10;
  const groups = named ? [] : runsOf(rows).map(({ group }) => shortened(group.name, LONGEST_GROUP));
  const [left, bottom] = [longest(named ? tickers(rows) : groups, size), named ? longest(tickers(columns), size) : 4];
  const side = Math.min(width - left - 4, height - bottom - 4, 90 * rows.length);
  const cell = side / rows.length;

  /** @type {(stocks: number[], labelled: boolean) => Json} */
  function axisOf(stocks, labelled) {
    const ticks = named ? tickers(stocks).map((text, at) => ({ at, text })) : groupTicks(stocks, cell);
    const ticktext = ticks.map(({ at, text }) =>
      named && marked.includes(stocks[at]) ? `<b>${plain(text)}</b>` : plain(text),
    );
    const bare = { showgrid: false, zeroline: false, ticks: "", showticklabels: labelled, ticklabeloverflow: "allow" };
    return { tickvals: ticks.map(({ at }) => at), ticktext, tickfont: { size }, ...bare };
  }
  const [spareX, spareY] = [width - left - side, height - bottom - side];
  const layout = {
    xaxis: { ...axisOf(columns, named), range: [-0.5, columns.length - 0.5], tickangle: -90 },
    yaxis: { ...axisOf(rows, true), range: [rows.length - 0.5, -0.5] },
    margin: { l: left + spareX / 2, r: spareX / 2, t: spareY / 2, b: bottom + spareY / 2 },
    shapes: boxes(rows, columns, marked),
  };
  return { named, cell, layout };
}

/** @type {(cells: Cells, rows: number[], columns: number[], marked: number[], width: number, height: number) => Drawing} */
function draw({ title, lower, upper, absolute, dates, note }, rows, columns, marked, width, height) {
  const { named, cell, layout } = frame(rows, columns, width, height, marked);
  // Among hundreds of stocks, direct links are too sparse to show as cells.
  const split = named && upper;
  const halfAt = (/** @type {number} */ i, /** @type {number} */ j) =>
    split && (rows === columns ? j > i : columns[j] > rows[i]) ? upper : lower;
  if (width === heatmap.plot.clientWidth) onScreen = { rows, columns, halfAt };
  const numbered = cell >= NUMBER_ROOM;
  const [low, colours] = absolute ? [0, THEME.absoluteScale] : [-1, THEME.signedScale];
  /** @type {Json} */
  const dots = {
    x: [],
    y: [],
    mode: "markers",
    marker: { size: Math.min(4, cell / 3.5), color: [] },
    hoverinfo: "skip",
  };
  /** @type {Json} */
  const numbers = {
    x: [],
    y: [],
    text: [],
    mode: "text",
    textfont: { size: cell < 38 ? 10 : 11, color: [] },
    hoverinfo: "skip",
  };
  let [anyUntested, anyAbsent] = [false, false];

  const z = rows.map((a, i) =>
    columns.map((b, j) => {
      if (a === b) return null;
      const [pair, half] = [pairOf(a, b), halfAt(i, j)];
      anyAbsent ||= pair === ABSENT;
      if (pair === ABSENT || !half.allowed(pair)) return null;
      const value = absolute ? Math.abs(half.values[pair]) : half.values[pair];
      if (Number.isNaN(value)) {
        anyUntested = true;
        return low - OFF_SCALE;
      }
      if (!named) return value;
      const colour = Math.abs(value) > 0.62 ? "#fff" : THEME.ink;
      if (half.significant?.(pair)) {
        dots.x.push(j + (numbered ? 0.34 : 0));
        dots.y.push(i - (numbered ? 0.34 : 0));
        dots.marker.color.push(colour);
      }
      if (numbered) {
        numbers.x.push(j);
        numbers.y.push(i);
        numbers.text.push(number(value).replace("0.", "."));
        numbers.textfont.color.push(colour);
      }
      return value;
    }),
  );
  const offset = OFF_SCALE / (1 - low + OFF_SCALE);
  const colorscale = [
    [0, THEME.untested],
    [offset / 2, THEME.untested],
    ...colours.map(([at, colour]) => [at === 1 ? 1 : offset + at * (1 - offset), colour]),
  ];
  const gaps = cell >= 14 ? { xgap: 1, ygap: 1 } : {};
  /** @type {(KeyEntry | false)[]} */
  const key = [
    dots.x.length > 0 && { label: "significant", colour: THEME.ink, symbol: "circle" },
    anyUntested && { label: "not tested", colour: THEME.untested, symbol: "square" },
  ];
  const whole = rows.length === DENSE.length || rows !== columns;
  const hint = split
    ? "Residual below the diagonal, direct above it."
    : named
      ? ""
      : `Zoom in for tickers${note ? "" : " and for what is significant"}.`;
  return {
    title: split ? title.replace("Residual", "Residual and direct") : title,
    dates: split ? `Direct above the diagonal. ${dates}` : dates,
    note: [
      note,
      anyAbsent && "Pairs that this page does not hold are blank.",
      hint,
      named && "Click a cell for the pair.",
    ]
      .filter(Boolean)
      .join(" "),
    data: [
      {
        type: "heatmap",
        z,
        colorscale,
        zmin: low - OFF_SCALE,
        zmax: 1,
        showscale: false,
        hoverinfo: "none",
        hoverongaps: false,
        ...gaps,
      },
      dots,
      numbers,
    ],
    layout: { ...layout, dragmode: whole && !FEW ? zoom.dragmode : false },
    key: key.filter((entry) => entry !== false),
    scale: { colours, low, high: 1 },
  };
}

/** @type {(cells: Cells, focus: Focus | null) => void} */
export function showHeatmap(cells, focus) {
  const apart = focus && !FEW ? focus : null;
  const marked = focus && !focus.within ? focus.core : [];
  const chosen = apart && [
    ...marked,
    ...apart.members
      .slice(0, MOST_SELECTED)
      .filter((stock) => !marked.includes(stock))
      .sort((a, b) => a - b),
  ];
  const title = apart ? `${cells.title} ${apart.within ? "within" : "around"} ${apart.name}` : cells.title;
  const limit = apart
    ? apart.members.length > MOST_SELECTED && `The ${MOST_SELECTED} most central.`
    : DENSE !== STOCKS && `Only ${DENSE.length} stocks, from the largest clusters.`;
  zoom.node.hidden = FEW || Boolean(apart);

  /** @param {number} centre */
  function inView(centre) {
    const length = Math.max(Math.round(zoom.size * DENSE.length), Math.min(8, DENSE.length));
    const first = Math.min(Math.max(Math.round(centre * DENSE.length - length / 2), 0), DENSE.length - length);
    return DENSE.slice(first, first + length);
  }
  // Beside a selection's panel it lies under the graph, and need not hold up the rest.
  heatmap[apart ? "showLater" : "show"]((width, height) =>
    draw(
      { ...cells, title, note: limit || cells.note },
      chosen ?? inView(zoom.y),
      chosen ?? inView(zoom.x),
      marked,
      width,
      height,
    ),
  );
}
