// The main report: each change of selection or options redraws every part from the same state.

import { byId, fill, inputById } from "../core/dom.js";
import { focusOf } from "../core/focus.js";
import { startNavigation } from "../core/navigation.js";
import { ARRAYS, DATA } from "../core/payload.js";
import { DATES, dayAddress, findDay } from "../core/series.js";
import { graph, showGraph } from "../figures/graph.js";
import { heatmap } from "../figures/heatmap.js";
import { showCorrelations } from "../figures/network_figures.js";
import { showClusters } from "../panels/cluster_cards.js";
import { dayPanel, shadeOf, showDayControls } from "../panels/day_panel.js";
import { showLoadings } from "../panels/driver_loadings.js";
import { showNews } from "../panels/news.js";
import { pairPanel } from "../panels/pair_panel.js";
import { showPairs } from "../panels/pair_table.js";
import { showPanel, unknownPanel } from "../panels/panel.js";
import { clusterPanel, crossingPanel } from "../panels/peers.js";
import { portfolioFocus, portfolioPanel } from "../panels/portfolio_panel.js";
import { startSearch } from "../panels/search.js";
import { stockPanel } from "../panels/stock_panel.js";
import { showStocks } from "../panels/stock_table.js";

/** @import { Panel } from "../panels/panel.js" */
/** @import { Options, Selection } from "../core/types.d.ts" */

/** @type {(selection: Selection, options: Options) => Panel | null} */
function panelOf(selection, options) {
  switch (selection.kind) {
    case "stock":
      return stockPanel(selection.stock, options);
    case "pair":
      return pairPanel(selection.pair, selection.stocks);
    case "cluster":
      return clusterPanel(selection.cluster, ARRAYS, selection.cluster.strength);
    case "portfolio":
      return portfolioPanel(selection.text);
    case "unknown":
      return unknownPanel(selection.text);
    default:
      if (options.day) return dayPanel(options.day);
      return options.across ? crossingPanel(ARRAYS, options) : null;
  }
}

/** @param {string} typed */
function daysMatching(typed) {
  const day = findDay(typed);
  return day < 0 ? [] : [{ address: dayAddress(day), label: DATES[day], detail: `That ${DATA.unit}’s moves` }];
}

fill(byId("figures"), graph.node, heatmap.node);
startSearch(daysMatching);
let listed = "";
startNavigation((selection, options) => {
  const focus = selection.kind === "portfolio" ? portfolioFocus(selection.text) : focusOf(selection, ARRAYS, options);
  byId("strength-value").textContent = Number(options.strength).toFixed(2);
  inputById("evidence").disabled = options.view === "raw";
  // A filter that came with the address must not work unseen.
  if (options.evidence !== "significant" || Number(options.strength) || options.absolute || options.view === "backbone")
    byId("more-options").setAttribute("open", "");
  showPanel(panelOf(selection, options));
  showDayControls(options);
  // The heatmap is the whole window's, and says nothing of one day.
  heatmap.node.hidden = Boolean(options.day) && selection.kind === "none";
  showGraph(ARRAYS, options, selection, focus, DATA.dates, shadeOf(options));
  showCorrelations(ARRAYS, options, focus);
  // Nothing below the figures depends on the day.
  const asked = JSON.stringify([selection, { ...options, day: undefined }]);
  if (asked === listed) return;
  listed = asked;
  showNews(focus, options);
  showClusters(focus);
  showLoadings(focus);
  showPairs(focus, options);
  showStocks(focus);
});
