// The main report: each change of selection or options redraws every part from the same state.

import { showClusters } from "./cluster_cards.js";
import { byId, fill, inputById } from "./dom.js";
import { showLoadings } from "./driver_loadings.js";
import { focusOf } from "./focus.js";
import { graph } from "./graph.js";
import { heatmap } from "./heatmap.js";
import { startNavigation } from "./navigation.js";
import { showFigures } from "./network_figures.js";
import { showNews } from "./news.js";
import { pairPanel } from "./pair_panel.js";
import { showPairs } from "./pair_table.js";
import { showPanel, unknownPanel } from "./panel.js";
import { ARRAYS } from "./payload.js";
import { clusterPanel, crossingPanel } from "./peers.js";
import { portfolioFocus, portfolioPanel } from "./portfolio_panel.js";
import { startSearch } from "./search.js";
import { stockPanel } from "./stock_panel.js";
import { showStocks } from "./stock_table.js";

/** @import { Panel } from "./panel.js" */
/** @import { Options, Selection } from "./types.d.ts" */

/** @type {(selection: Selection, options: Options) => Panel | null} */
function panelOf(selection, options) {
  switch (selection.kind) {
    case "stock":
      return stockPanel(selection.stock, options);
    case "pair":
      return pairPanel(selection.pair);
    case "cluster":
      return clusterPanel(selection.cluster, ARRAYS, selection.cluster.strength);
    case "portfolio":
      return portfolioPanel(selection.text);
    case "unknown":
      return unknownPanel(selection.text);
    default:
      return options.across ? crossingPanel(ARRAYS, options) : null;
  }
}

fill(byId("figures"), graph.node, heatmap.node);
startSearch();
startNavigation((selection, options) => {
  const focus = selection.kind === "portfolio" ? portfolioFocus(selection.text) : focusOf(selection, ARRAYS, options);
  byId("strength-value").textContent = Number(options.strength).toFixed(2);
  inputById("evidence").disabled = options.view === "raw";
  // A filter that came with the address must not work unseen.
  if (options.evidence !== "significant" || Number(options.strength) || options.absolute)
    byId("more-options").setAttribute("open", "");
  showPanel(panelOf(selection, options));
  showFigures(ARRAYS, options, selection, focus);
  showNews(focus, options);
  showClusters(focus);
  showLoadings(focus);
  showPairs(focus, options);
  showStocks(focus);
});
