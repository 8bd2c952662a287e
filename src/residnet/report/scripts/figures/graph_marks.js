// The lines, dots and key that the ring and the map share.

import { pairAddress, stockAddress } from "../core/address.js";
import { move, number, plain } from "../core/format.js";
import { THEME } from "../core/payload.js";
import { CLUSTER_OF, FIRST, NAMES, pairName, SECOND, sectorName, TICKERS } from "../core/universe.js";

/** @import { Group, Json, KeyEntry, Point, Shade } from "../core/types.d.ts" */
/** @typedef {"positive" | "negative" | "uncertain" | "indirect"} Kind */
/** @typedef {{ pair: number, value: number, kind: Kind, faded?: boolean, quiet?: boolean, grey?: boolean }} Line */
/**
 * @typedef {object} Scene
 * @property {Line[]} lines weakest first
 * @property {number[]} stocks
 * @property {number[]} marked
 * @property {(stock: number) => boolean} faded
 * @property {(stock: number) => boolean} untested
 * @property {Group[]} groupOf
 * @property {Shade} [shade] takes the place of the groups' colours
 */

const MOST_IN_KEY = 20;
/** Steps of colour on either side of no move. */
const SHADES = 12;
/** Where blue and orange show a day's moves, the links must not. */
const GREY = "#98a2af";
/** @type {Record<Kind, KeyEntry>} */
const STYLES = {
  positive: { label: "positive", colour: THEME.positive, dash: "solid" },
  negative: { label: "negative", colour: THEME.negative, dash: "5px,3px" },
  uncertain: { label: "large but uncertain", colour: "#7c8694", dash: "dot" },
  indirect: { label: "other residual link", colour: "#c3d6ea", dash: "solid" },
};

/**
 * Lines of one look share a trace, which keeps SVG fast. Unseen points along them take hovers and clicks.
 * @param {Line[]} lines
 * @param {(a: number, b: number) => Point[]} route
 * @param {number} widest
 * @param {(path: Point[]) => Point[]} grips
 */
export function lineTraces(lines, route, widest, grips) {
  /** @type {Map<string, Json>} */
  const traces = new Map();
  /** @type {Json} */
  const handles = {
    x: [],
    y: [],
    customdata: [],
    hovertext: [],
    mode: "markers",
    marker: { size: 8, opacity: 0 },
    hoverinfo: "text",
  };
  for (const { pair, value, kind, faded, quiet, grey } of lines) {
    const tenth = kind === "uncertain" ? 1 : Math.ceil(10 * Math.abs(value));
    const look = `${kind} ${tenth} ${faded} ${quiet}`;
    const { colour, dash } = STYLES[kind];
    const full = kind === "uncertain" ? 0.9 : Math.min(0.4 + tenth / 10, 0.9) * (lines.length > 600 ? 0.6 : 1);
    const opacity = faded ? 0.1 : quiet ? 0.4 * full : full;
    const line = {
      color: grey ? GREY : colour,
      dash: dash === "dot" ? "2px,3px" : dash,
      width: kind === "uncertain" ? 1.3 : 0.4 + (widest * tenth) / 10,
    };
    const trace = traces.get(look) ?? {
      x: [],
      y: [],
      mode: "lines",
      line,
      opacity,
      hoverinfo: "skip",
      meta: faded ? "faded" : kind,
    };
    traces.set(look, trace);
    const path = route(FIRST[pair], SECOND[pair]);
    trace.x.push(...path.map(([x]) => x), null);
    trace.y.push(...path.map(([, y]) => y), null);
    for (const [x, y] of grips(path)) {
      handles.x.push(x);
      handles.y.push(y);
      handles.customdata.push(pairAddress(pair));
      handles.hovertext.push(`${plain(pairName(pair))}: ${number(value)}${kind === "uncertain" ? ", uncertain" : ""}`);
    }
  }
  return [...traces.values(), handles];
}

/** @type {string[]} */
const descriptions = [];

/** @param {number} stock */
function description(stock) {
  const cluster = CLUSTER_OF[stock];
  const rest = [NAMES[stock], sectorName(stock), cluster.rest ? "" : `Cluster: ${cluster.name}`];
  return [`<b>${plain(TICKERS[stock], 40)}</b>`, ...rest.filter(Boolean).map((text) => plain(text, 40))].join("<br>");
}

/** @param {number} share of the full colour, from −1 to 1 */
function moveColour(share) {
  const at = (Math.round(share * SHADES) / SHADES + 1) / 2;
  const next = Math.max(
    THEME.moveScale.findIndex(([position]) => position >= at),
    1,
  );
  const [[from, low], [to, high]] = THEME.moveScale.slice(next - 1, next + 1);
  const channel = (/** @type {string} */ hex, /** @type {number} */ c) => Number.parseInt(hex.slice(c, c + 2), 16);
  const mixed = [1, 3, 5].map(
    (c) => channel(low, c) + ((channel(high, c) - channel(low, c)) * (at - from)) / (to - from),
  );
  return `rgb(${mixed.map(Math.round)})`;
}

/** @param {Shade} shade */
export function shadeScale({ full }) {
  const high = Number((100 * full).toPrecision(3));
  return { colours: THEME.moveScale, low: -high, high, unit: "%" };
}

/** @type {(scene: Scene, place: (stock: number) => Point, size: number, shaped: boolean) => Json[]} */
export function stockTraces({ stocks: given, marked, faded, untested, groupOf, shade }, place, size, shaped) {
  const at = (/** @type {number[]} */ some) => ({
    x: some.map((stock) => place(stock)[0]),
    y: some.map((stock) => place(stock)[1]),
    mode: "markers",
  });
  const strength = (/** @type {number} */ stock) =>
    shade ? Math.min(Math.abs(shade.moves[stock]) / shade.full, 1) || 0 : 0;
  // The largest moves are drawn last, and a little larger.
  const stocks = shade ? given.toSorted((a, b) => strength(a) - strength(b)) : given;
  const hollow = (/** @type {number} */ stock) => (shade ? Number.isNaN(shade.moves[stock]) : untested(stock));
  const halo = { size: size + 10, symbol: "circle-open", color: THEME.ink, line: { width: 2 } };
  const marker = {
    size: stocks.map((stock) => size * (1 + 0.45 * strength(stock))),
    color: stocks.map((stock) =>
      !shade
        ? groupOf[stock].colour
        : hollow(stock)
          ? THEME.muted
          : moveColour(Math.sign(shade.moves[stock]) * strength(stock)),
    ),
    symbol: stocks.map((stock) =>
      hollow(stock) ? "circle-open" : shaped && !shade ? groupOf[stock].symbol : "circle",
    ),
    opacity: stocks.map((stock) => (faded(stock) ? 0.3 : 1)),
    line: { color: "#fff", width: size < 5 ? 0 : 0.6 },
  };
  const hovertext = stocks.map((stock) => {
    descriptions[stock] ??= description(stock);
    const remark = shade
      ? hollow(stock)
        ? "No return"
        : `${move(shade.moves[stock])} on ${plain(shade.date)}`
      : untested(stock) && "Not tested";
    return remark ? `${descriptions[stock]}<br>${remark}` : descriptions[stock];
  });
  return [
    { ...at(marked), marker: halo, hoverinfo: "skip" },
    { ...at(stocks), marker, hovertext, hoverinfo: "text", customdata: stocks.map(stockAddress), meta: "stocks" },
  ];
}

/** @type {(scene: Scene, shaped: boolean) => KeyEntry[]} */
export function keyOf({ lines, stocks, untested, groupOf, shade }, shaped) {
  const kinds = new Set(lines.map(({ kind }) => kind));
  const groups = shade ? [] : [...new Set(stocks.map((stock) => groupOf[stock]))];
  groups.sort((a, b) => Number(a.rest) - Number(b.rest) || a.name.localeCompare(b.name));
  return [
    ...Object.entries(STYLES).flatMap(([kind, entry]) =>
      kinds.has(/** @type {Kind} */ (kind)) ? [lines[0].grey ? { ...entry, colour: GREY } : entry] : [],
    ),
    ...(groups.length > MOST_IN_KEY ? groups.filter(({ rest }) => rest) : groups).map(({ name, colour, symbol }) => ({
      label: name,
      colour,
      symbol: shaped ? symbol : "circle",
    })),
    ...(!shade && stocks.some(untested) ? [{ label: "not tested", colour: THEME.muted, symbol: "circle-open" }] : []),
  ];
}
