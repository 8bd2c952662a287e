// Stocks on a map laid out by their links: cluster names from afar, and tickers from close by.

import { clusterAddress } from "../core/address.js";
import { plain, shortened, textWidth } from "../core/format.js";
import { DATA, THEME } from "../core/payload.js";
import { largest } from "../core/ranking.js";
import { CLUSTER_OF, CLUSTERS, FIRST, SECOND, TICKERS } from "../core/universe.js";
import { keyOf, lineTraces, stockTraces } from "./graph_marks.js";
import { circlePath, dotsAsShapes, linesAsShape } from "./shapes.js";

/** @import { Scene } from "./graph_marks.js" */
/** @import { Cluster, Json, Point } from "../core/types.d.ts" */
/** @import { Zoom } from "./zoom.js" */

const POINTS = DATA.universe.map;
const GAP = DATA.universe.gap;
/** Half the width of the whole map, with room for names. */
const EXTENT = 1.06;
/** Tickers appear once neighbours are this many pixels apart. */
const TICKER_GAP = 22;
const [MANY_LINKS, LONG_LINK] = [200, 0.3];
const [FONT, LINE_HEIGHT, LONGEST_TICKER] = [10, 13, 12];

/** @type {(value: number, axis: number) => number} */
export const mapShare = (value, axis) => 0.5 + ((axis ? -value : value) / EXTENT) * 0.5;

/** @type {(zoom: Zoom, cluster: Cluster) => void} */
export function closeIn(zoom, { disc: [x, y, radius] }) {
  zoom.set(mapShare(x, 0), mapShare(y, 1), Math.max(2.8 * radius, 11 * GAP) / (2 * EXTENT));
}

/**
 * The largest first; on a day, those whose members moved most.
 * @param {Scene} scene
 */
function worthNaming({ shade }) {
  if (!shade) return CLUSTERS;
  const capped = (/** @type {number} */ stock) => Math.min(Math.max(shade.moves[stock] / shade.full, -1), 1) || 0;
  const pull = CLUSTERS.map(
    ({ members }) => Math.abs(members.reduce((sum, stock) => sum + capped(stock), 0)) / members.length ** 0.7,
  );
  return largest([...CLUSTERS.keys()], (number) => pull[number]).map((number) => CLUSTERS[number]);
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

  /** @type {(place: Point, pixels: number) => void} Keep labels off a dot. */
  reserve(place, pixels) {
    this.taken.push([...place, pixels / 2 / this.scale, pixels / 2 / this.scale]);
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

/** @type {(room: Room, clusters: Cluster[], most: number) => Json[]} */
function clusterLabels(room, clusters, most) {
  const labels = [];
  for (const cluster of clusters) {
    if (labels.length >= most) break;
    const [x, y, radius] = cluster.disc;
    const [left, right, bottom, top] = [x - radius, x + radius, y - radius, y + radius];
    const text = shortened(cluster.name, 24);
    const [lift, half] = [LINE_HEIGHT / 2, textWidth(text, FONT) / 2 + 4].map((pixels) => pixels / room.scale);
    const inView = Math.min(Math.max(x, room.view[0] + half), room.view[1] - half);
    if (inView < left - half / 2 || inView > right + half / 2) continue;
    const place = room.claim(text, [
      [inView, top + lift],
      [inView, bottom - lift],
      [right + half, y],
      [left - half, y],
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
 * @param {Scene} whole
 * @param {Zoom} zoom
 * @param {number} width
 * @param {number} height
 */
export function map(whole, zoom, width, height) {
  const scale = Math.min(width, height) / (2 * EXTENT * zoom.size);
  const [x, y] = [(2 * zoom.x - 1) * EXTENT, (1 - 2 * zoom.y) * EXTENT];
  const view = [x - width / 2 / scale, x + width / 2 / scale, y - height / 2 / scale, y + height / 2 / scale];
  const room = new Room(view, scale);
  const close = GAP * scale >= TICKER_GAP;
  const dot = Math.min(Math.max(0.72 * GAP * scale, 2.5), 12);
  // What a drag can bring into view. The rest is drawn when it ends.
  const near = (/** @type {number[]} */ [across, up]) =>
    Math.max(Math.abs(across - x), Math.abs(up - y)) * scale < 1.2 * Math.max(width, height);
  const scene = { ...whole, stocks: whole.stocks.filter((stock) => near(POINTS[stock])) };
  const area = (Math.min(width, height) / 100) ** 2;
  const mostNames = (scene.shade && zoom.size === 1 ? 0.3 : 0.8) * area;
  const { moves = [], full = 0, named = [] } = scene.shade ?? {};
  if (!close)
    for (const stock of scene.stocks) if (Math.abs(moves[stock]) >= full) room.reserve(POINTS[stock], dot / 2);
  const names = close ? [] : clusterLabels(room, worthNaming(scene), mostNames);
  // A mover needs no label of its own where its cluster has one.
  const lone = named.filter(
    (stock) => !names.some(({ text }) => text === plain(shortened(CLUSTER_OF[stock].name, 24))),
  );
  const tickers = tickerLabels(room, { ...scene, stocks: close ? scene.stocks : lone }, dot);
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
    quiet: Boolean(scene.shade && !close) || (scene.lines.length > MANY_LINKS && length(line.pair) > LONG_LINK),
  }));
  const links = lineTraces(lines, (a, b) => [POINTS[a], POINTS[b]], close ? 4 : 2, grips);
  const [halos, dots] = stockTraces(scene, (stock) => POINTS[stock], dot, false);
  const discs = {
    type: "path",
    path: CLUSTERS.map(({ disc }) => (near(disc) ? circlePath(disc[0], disc[1], disc[2], 4) : "")).join(""),
    fillcolor: scene.shade ? "#f6f7f9" : "#eef1f5",
    fillrule: "nonzero",
    line: { color: "#d9dee5", width: 0.8 },
    layer: "below",
  };
  return {
    // The dots' trace draws nothing, and takes their hovers and clicks.
    data: [...links.slice(-1), halos, { ...dots, mode: "none", hoveron: "points" }, tickers],
    layout: {
      shapes: [discs, ...links.slice(0, -1).map(linesAsShape), ...dotsAsShapes(dots, scale)],
      xaxis: { visible: false, range: view.slice(0, 2) },
      yaxis: { visible: false, range: view.slice(2) },
      annotations: close ? clusterLabels(room, worthNaming(scene), mostNames) : names,
      margin: { l: 0, r: 0, t: 0, b: 0 },
      dragmode: zoom.dragmode,
    },
    key: keyOf(whole, false),
  };
}
