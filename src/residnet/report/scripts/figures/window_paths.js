// Lines from window to window. A click on one moves to that window.

import { interval, isVague, number, plain } from "../core/format.js";
import { setOptions } from "../core/navigation.js";
import { DATA, THEME } from "../core/payload.js";
import { pairName, pairOf, TICKERS } from "../core/universe.js";
import { overWindows, spanOf, WINDOWS } from "../core/window_data.js";
import { connectednessPath } from "./change_paths.js";
import { axis, Figure } from "./figure.js";

/** @import { Connectedness } from "../core/changes_types.d.ts" */
/** @import { Drawing, Json, PlotEvents } from "../core/types.d.ts" */

const PEER_COLOURS = ["#1f62a8", "#d3304a", "#16824a", "#e9a800", "#26303c"];
const x = WINDOWS.map((_, window) => window);
const mode = WINDOWS.length > 24 ? "lines" : "lines+markers";
/** @type {PlotEvents} */
const events = { click: ({ points: [point] }) => setOptions({ window: WINDOWS[point.x].window }) };

export const pathFigure = new Figure("path", "small", events);
export const timelineFigure = new Figure("timeline", "small", {
  click({ points: [point] }) {
    const day = String(point.x).slice(0, 10);
    const { window } = WINDOWS.find(({ start, end }) => start <= day && day <= end) ?? {};
    if (window) setOptions({ window });
  },
});

/** @type {(now: number, width: number) => Json} */
function layoutAt(now, width) {
  const shown = x.filter((window) => window % Math.ceil(x.length / Math.max(2, Math.floor(width / 120))) === 0);
  const ticks = {
    tickvals: shown,
    ticktext: shown.map((window) => plain(WINDOWS[window].window, 16)),
    ticks: "outside",
    tickangle: 0,
  };
  const cursor = {
    type: "line",
    x0: now,
    x1: now,
    y0: 0,
    y1: 1,
    yref: "paper",
    line: { color: THEME.ink, width: 1, dash: "dot" },
  };
  return {
    xaxis: axis("", { ...ticks, zeroline: false, showgrid: false }),
    yaxis: axis("", { rangemode: "tozero" }),
    shapes: [cursor],
    hovermode: "x",
  };
}

/** @type {(pair: number, now: number, width: number) => Drawing} */
export function pairPath(pair, now, width) {
  const [rho, typical, low, high] = ["rho", "typical_rho", "low", "high"].map((name) => overWindows(name, pair));
  const tested = DATA.typical ? typical : rho;
  const bars = {
    array: high.map((value, i) => value - tested[i]),
    arrayminus: low.map((value, i) => tested[i] - value),
  };
  const ranges = x.map((i) => (isVague(low[i], high[i]) ? `a few ${DATA.unit}s decide it` : interval(low[i], high[i])));
  const estimate = DATA.typical ? ` on typical ${DATA.unit}s` : "";
  const hovertext = x.map((i) => `${plain(spanOf(i))}<br>${number(tested[i])}${estimate} (${ranges[i]})`);
  const allDays = { label: `all ${DATA.unit}s`, colour: THEME.ink, dash: "solid" };
  return {
    title: `${pairName(pair)} in each window`,
    note: "Residual correlation. Click to move to a window.",
    data: [
      {
        x,
        y: tested,
        mode,
        line: { color: THEME.positive, width: 2.5 },
        error_y: { ...bars, color: "#b5d0ea", width: 0, thickness: 4 },
        hovertext,
        hoverinfo: "text",
      },
      ...(DATA.typical
        ? [{ x, y: rho, mode, line: { color: THEME.ink, width: 1 }, marker: { size: 4 }, hoverinfo: "skip" }]
        : []),
    ],
    layout: layoutAt(now, width),
    key: [
      { label: DATA.typical ? `typical ${DATA.unit}s` : "correlation", colour: THEME.positive, dash: "solid" },
      { label: "interval", colour: "#b5d0ea", symbol: "square" },
      ...(DATA.typical ? [allDays] : []),
    ],
  };
}

/** @type {(stock: number, peers: number[], now: number, width: number) => Drawing} */
export function peerPaths(stock, peers, now, width) {
  const paths = peers.map((peer) => overWindows("rho", pairOf(stock, peer)));
  return {
    title: `${TICKERS[stock]} and its closest peers in each window`,
    note: "Residual correlation. Click to move to a window.",
    data: paths.map((y, i) => ({
      x,
      y,
      mode,
      line: { color: PEER_COLOURS[i], width: 1.5 },
      hovertext: y.map((value) => `${plain(TICKERS[peers[i]])} ${number(value)}`),
      hoverinfo: "text",
    })),
    layout: layoutAt(now, width),
    key: peers.map((peer, i) => ({ label: TICKERS[peer], colour: PEER_COLOURS[i], dash: "solid" })),
  };
}

/** @type {(series: Connectedness, now: number) => Drawing} */
export function timeline(series, now) {
  const drawing = connectednessPath(series, [WINDOWS[now].start, WINDOWS[now].end]);
  return { ...drawing, note: `${drawing.note} The window on show is shaded; click to move it.` };
}
