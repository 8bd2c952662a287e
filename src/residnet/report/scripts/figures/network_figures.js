// Draw the graph and the heatmap of one network.

import { linksOf } from "../core/links.js";
import { DATA } from "../core/payload.js";
import { showGraph } from "./graph.js";
import { showHeatmap } from "./heatmap.js";

/** @import { Columns, Focus, Options, Selection } from "../core/types.d.ts" */

/**
 * @param {Columns} columns
 * @param {Options} options
 * @param {Selection} selection
 * @param {Focus | null} focus
 * @param {(pair: number) => boolean} [held] whether the page has this pair
 */
export function showFigures(columns, options, selection, focus, dates = DATA.dates, held = undefined) {
  showGraph(columns, options, selection, focus, dates);
  showCorrelations(columns, options, focus, dates, held);
}

/**
 * @param {Columns} columns
 * @param {Options} options
 * @param {Focus | null} focus
 * @param {(pair: number) => boolean} [held]
 */
export function showCorrelations(columns, options, focus, dates = DATA.dates, held = undefined) {
  /** @param {string} view */
  function half(view) {
    const links = linksOf(columns, options, view);
    return {
      ...links,
      name: view,
      allowed: held ? (/** @type {number} */ pair) => held(pair) && links.allowed(pair) : links.allowed,
    };
  }
  const raw = options.view === "raw";
  showHeatmap(
    {
      title: `${raw ? "Raw" : "Residual"} correlation${options.absolute ? ", absolute" : ""}`,
      lower: half(raw ? "raw" : "residual"),
      upper: options.view === "direct" ? half("direct") : undefined,
      absolute: Boolean(options.absolute),
      note: held && "Pairs that this file does not hold are blank.",
      dates,
    },
    focus,
  );
}
