// Stocks on a map laid out by their links: cluster names from afar, and tickers from close by.

import { clusterAddress } from "../core/address.js";
import { plain, shortened, textWidth } from "../core/format.js";
import { DATA, THEME } from "../core/payload.js";
import { CLUSTERS, FIRST, SECOND, STOCKS, TICKERS } from "../core/universe.js";
import { keyOf, lineTraces, stockTraces } from "./graph_marks.js";

/** @import { Scene } from "./graph_marks.js" */
/** @import { Cluster, Json, Point } from "../core/types.d.ts" */
/** @import { Zoom } from "./zoom.js" */

const POINTS = DATA.universe.map;
const GAP = 1.1 / Math.sqrt(Math.max(STOCKS.length, 40));
/** Half the width of the whole map, with room for outlines and names. */
const EXTENT = 1.04 + GAP;
/** Tickers appear once neighbours are this many pixels apart. */
const TICKER_GAP = 22;
const [MANY_LINKS, LONG_LINK] = [200, 0.3];
const [FONT, LINE_HEIGHT, LONGEST_TICKER] = [10, 13, 12];

/** @type {(value: number, axis: number) => number} */
export const mapShare = (value, axis) => 0.5 + ((axis ? -value : value) / EXTENT) * 0.5;

/** @param {Point[]} points */
function bounds(points) {
  const [xs, ys] = [points.map(([x]) => x), points.map(([, y]) => y)];
  return { left: Math.min(...xs), right: Math.max(...xs), bottom: Math.min(...ys), top: Math.max(...ys) };
}

/** @type {(zoom: Zoom, cluster: Cluster) => void} */
export function closeIn(zoom, cluster) {
  const { left, right, bottom, top } = bounds(cluster.outline);
  const size = Math.max(1.4 * (right - left), 1.4 * (top - bottom), 11 * GAP) / (2 * EXTENT);
  zoom.set(mapShare((left + right) / 2, 0), mapShare((bottom + top) / 2, 1), size);
}

/** Keeps track of the space that labels have taken, in the map's units. */
class Room {
  /** @type {number[][]} */
  taken = [];

  /**
   * @param {number[]} view left, right, bottom, top
   * @param {number} scale pixels to a unit
   */
  constructor(view, scale) {
    this.view = view;
    this.scale = scale;
  }

  /** @type {(text: string, places: Point[]) => Point | undefined} The first place where the text fits. */
  claim(text, places) {
    const [across, up] = [(textWidth(text, FONT) / 2 + 3) / this.scale, (LINE_HEIGHT / 2 + 0.5) / this.scale];
    const [left, right, bottom, top] = this.view;
    const found = places.find(
      ([x, y]) =>
        x - across >= left &&
        x + across <= right &&
        y - up >= bottom &&
        y + up <= top &&
        this.taken.every(
          ([x0, y0, across0, up0]) => Math.abs(x - x0) >= across + across0 || Math.abs(y - y0) >= up + up0,
        ),
    );
    if (found) this.taken.push([...found, across, up]);
    return found;
  }
}

/** @type {(room: Room, scene: Scene, dot: number) => Json} */
function tickerLabels(room, { stocks, faded }, dot) {
  /** @type {Json} */
  const trace = { x: [], y: [], text: [], mode: "text", hoverinfo: "skip", meta: "tickers" };
  trace.textfont = { size: FONT, color: [], shadow: "0 0 2px #fff, 0 0 2px #fff, 0 0 2px #fff" };
  const lift = (dot / 2 + LINE_HEIGHT / 2) / room.scale;
  for (const stock of [...stocks].sort((a, b) => Number(faded(a)) - Number(faded(b)))) {
    const [x, y] = POINTS[stock];
    const place = room.claim(shortened(TICKERS[stock], LONGEST_TICKER), [
      [x, y - lift],
      [x, y + lift],
    ]);
    if (!place) continue;
    trace.x.push(place[0]);
    trace.y.push(place[1]);
    trace.text.push(plain(TICKERS[stock], LONGEST_TICKER));
    trace.textfont.color.push(faded(stock) ? "#7c8694" : THEME.ink);
  }
  return trace;
}

/** @type {(room: Room, most: number) => Json[]} */
function clusterLabels(room, most) {
  const labels = [];
  for (const cluster of CLUSTERS) {
    if (labels.length >= most) break;
    const { left, right, bottom, top } = bounds(cluster.outline);
    const text = shortened(cluster.name, 24);
    const [lift, half] = [LINE_HEIGHT / 2, textWidth(text, FONT) / 2 + 4].map((pixels) => pixels / room.scale);
    const inView = Math.min(Math.max((left + right) / 2, room.view[0] + half), room.view[1] - half);
    if (inView < left - half / 2 || inView > right + half / 2) continue;
    const place = room.claim(text, [
      [inView, top + lift],
      [inView, bottom - lift],
    ]);
    const style = {
      showarrow: false,
      font: { size: FONT },
      bgcolor: "#ffffffcc",
      borderpad: 0,
      xanchor: "center",
      yanchor: "middle",
    };
    if (place)
      labels.push({
        x: place[0],
        y: place[1],
        text: plain(text),
        name: clusterAddress(cluster),
        captureevents: true,
        ...style,
      });
  }
  return labels;
}

/**
 * @param {Scene} scene
 * @param {Zoom} zoom
 * @param {number} width
 * @param {number} height
 */
export function map(scene, zoom, width, height) {
  const scale = Math.min(width, height) / (2 * EXTENT * zoom.size);
  const [x, y] = [(2 * zoom.x - 1) * EXTENT, (1 - 2 * zoom.y) * EXTENT];
  const view = [x - width / 2 / scale, x + width / 2 / scale, y - height / 2 / scale, y + height / 2 / scale];
  const room = new Room(view, scale);
  const close = GAP * scale >= TICKER_GAP;
  const dot = Math.min(Math.max(0.62 * GAP * scale, 4), 12);
  const outlines = CLUSTERS.flatMap(({ outline }) => [...outline, [null, null]]);
  const tickers = close ? [tickerLabels(room, scene, dot)] : [];
  // A short line lies under its stocks, whose clicks it must not take.
  const grips = (/** @type {Point[]} */ [a, b]) =>
    /** @type {Point[]} */ (
      Math.hypot(a[0] - b[0], a[1] - b[1]) * scale > 36 ? [[(a[0] + b[0]) / 2, (a[1] + b[1]) / 2]] : []
    );
  // Among many links, the long ones would hide the clusters that they cross.
  const length = (/** @type {number} */ pair) =>
    Math.hypot(...[0, 1].map((c) => POINTS[FIRST[pair]][c] - POINTS[SECOND[pair]][c]));
  const lines = scene.lines.map((line) => ({
    ...line,
    quiet: scene.lines.length > MANY_LINKS && length(line.pair) > LONG_LINK,
  }));
  return {
    data: [
      {
        x: outlines.map(([at]) => at),
        y: outlines.map(([, at]) => at),
        mode: "lines",
        fill: "toself",
        fillcolor: "#e8ecf2",
        line: { color: "#c9d0da", width: 1 },
        hoverinfo: "skip",
      },
      ...lineTraces(lines, (a, b) => [POINTS[a], POINTS[b]], close ? 4 : 2, grips),
      ...stockTraces(scene, (stock) => POINTS[stock], dot, false),
      ...tickers,
    ],
    layout: {
      xaxis: { visible: false, range: view.slice(0, 2) },
      yaxis: { visible: false, range: view.slice(2) },
      annotations: clusterLabels(room, (Math.min(width, height) / 100) ** 2 * (zoom.size < 1 ? 1.5 : 0.9)),
      margin: { l: 0, r: 0, t: 0, b: 0 },
      dragmode: zoom.dragmode,
    },
    key: keyOf(scene, false),
  };
}
