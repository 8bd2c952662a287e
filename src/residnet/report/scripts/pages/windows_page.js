// The windows report: a slider through time, and the selection's path.

import { byId, el, fill, inputById, keyFigures, note } from "../core/dom.js";
import { focusOf } from "../core/focus.js";
import { interval, isVague, number } from "../core/format.js";
import { setOptions, startNavigation } from "../core/navigation.js";
import { DATA } from "../core/payload.js";
import { pairOf } from "../core/universe.js";
import { explanation } from "../core/verdict.js";
import { COMPLETE, columnsIn, isHeld, spanOf, WINDOWS } from "../core/window_data.js";
import { graph, isUntested } from "../figures/graph.js";
import { heatmap } from "../figures/heatmap.js";
import { showFigures } from "../figures/network_figures.js";
import { pairPath, pathFigure, peerPaths, timeline, timelineFigure } from "../figures/window_paths.js";
import { showPanel, unknownPanel } from "../panels/panel.js";
import { clusterPanel, crossingPanel, pairHeading, peerLists, stockHeading } from "../panels/peers.js";
import { startSearch } from "../panels/search.js";

/** @import { Panel } from "../panels/panel.js" */
/** @import { Columns, Options, Selection } from "../core/types.d.ts" */

const FRAME_MILLISECONDS = 450;
const MOST_PATHS = 5;
const { connectedness } = DATA.windows;
const slider = inputById("window");

/** @type {(pair: number, columns: Columns, window: number) => Panel} */
function pairPanel(pair, columns, window) {
  const heading = pairHeading(pair);
  if (!isHeld(pair))
    return {
      ...heading,
      body: [
        el(
          "p",
          { className: "caution" },
          "This file holds only the closer pairs, and not this one. windows.csv has it.",
        ),
      ],
    };
  const [low, high] = [columns.low[pair], columns.high[pair]];
  const range = isVague(low, high) ? `a few ${DATA.unit}s decide it` : interval(low, high);
  /** @type {[string, string, string?][]} */
  const figures = [
    [DATA.typical ? `All ${DATA.unit}s` : "Residual", number(columns.rho[pair]), DATA.typical ? "" : range],
    [
      "Direct",
      number(columns.direct_rho[pair]),
      Number.isNaN(columns.direct_rho[pair]) ? "not tested" : "others held fixed",
    ],
  ];
  if (DATA.typical) figures.splice(1, 0, [`Typical ${DATA.unit}s`, number(columns.typical_rho[pair]), range]);
  return {
    ...heading,
    body: [
      pathFigure.node,
      el("h3", {}, spanOf(window)),
      el("p", { id: "pair-text" }, explanation(columns, pair)),
      keyFigures(figures),
    ],
    draw: () => pathFigure.show((width) => pairPath(pair, window, width)),
  };
}

/** @type {(stock: number, columns: Columns, options: Options, window: number) => Panel} */
function stockPanel(stock, columns, options, window) {
  const heading = stockHeading(stock);
  if (isUntested(columns, stock))
    return { ...heading, body: [el("p", { className: "caution" }, "Not tested in this window.")] };
  const peers = focusOf({ kind: "stock", stock }, columns, options)?.members.slice(1) ?? [];
  peers.sort((a, b) => columns.rho[pairOf(stock, b)] - columns.rho[pairOf(stock, a)]);
  return {
    ...heading,
    body: [
      pathFigure.node,
      ...peerLists(stock, columns, options),
      !COMPLETE && note("Among the pairs that this file holds."),
    ],
    draw: () => pathFigure.show((width) => peerPaths(stock, peers.slice(0, MOST_PATHS), window, width)),
  };
}

/** @type {(selection: Selection, columns: Columns, options: Options, window: number) => Panel | null} */
function panelOf(selection, columns, options, window) {
  if (selection.kind === "pair") return pairPanel(selection.pair, columns, window);
  if (selection.kind === "stock") return stockPanel(selection.stock, columns, options, window);
  if (selection.kind === "cluster") return clusterPanel(selection.cluster, columns);
  if (selection.kind === "unknown") return unknownPanel(selection.text);
  return options.across ? crossingPanel(columns, options) : null;
}

/** @param {number} window */
const moveTo = (window) => setOptions({ window: WINDOWS[window].window });

let timer = 0;
function togglePlay() {
  const atEnd = () => slider.value === slider.max;
  clearInterval(timer);
  if (!timer && atEnd()) moveTo(0);
  timer = timer
    ? 0
    : setInterval(() => (atEnd() ? togglePlay() : moveTo(Number(slider.value) + 1)), FRAME_MILLISECONDS);
  byId("play").textContent = timer ? "Pause" : "Play";
}

fill(byId("figures"), graph.node, heatmap.node);
fill(byId("timeline-place"), connectedness && timelineFigure.node);
slider.addEventListener("input", () => moveTo(Number(slider.value)));
byId("play").addEventListener("click", togglePlay);
startSearch();
startNavigation((selection, options) => {
  const named = WINDOWS.findIndex(({ window }) => window === options.window);
  const window = named < 0 ? WINDOWS.length - 1 : named;
  const columns = columnsIn(window);
  slider.value = String(window);
  byId("window-name").textContent = slider.ariaValueText = spanOf(window);
  showPanel(panelOf(selection, columns, options, window));
  showFigures(
    columns,
    options,
    selection,
    focusOf(selection, columns, options),
    spanOf(window),
    COMPLETE ? undefined : isHeld,
  );
  if (connectedness) timelineFigure.show(() => timeline(connectedness, window));
});
