// Before and after, joined by a line, for a few pairs.

import { pairAddress } from "../core/address.js";
import { changed } from "../core/changes.js";
import { number, plain } from "../core/format.js";
import { companies } from "../core/mentions.js";
import { select } from "../core/navigation.js";
import { DATA, THEME } from "../core/payload.js";
import { ends, TICKERS } from "../core/universe.js";
import { axis, Figure } from "./figure.js";

/** @import { Drawing } from "../core/types.d.ts" */

/** @type {(id: string, size: string) => Figure} */
export const dumbbellFigure = (id, size) =>
  new Figure(id, size, { click: ({ points: [point] }) => select(point.customdata) });

/**
 * @param {number[]} pairs
 * @param {{ before: Float32Array, after: Float32Array }} columns
 * @param {string[]} periods what to call before and after
 * @returns {Omit<Drawing, "title">}
 */
export function dumbbell(pairs, { before, after }, periods) {
  const y = pairs.map((_, row) => row);
  const significant = pairs.map(changed);
  const labels = pairs.map((pair) =>
    ends(pair)
      .map((stock) => plain(TICKERS[stock], 12))
      .join("–"),
  );
  const hovertext = pairs.map(
    (pair, row) => `${labels[row]}: ${number(before[pair])} → ${number(after[pair])}<br>${plain(companies(pair), 60)}`,
  );
  const dots = { y, mode: "markers", customdata: pairs.map(pairAddress), hovertext, hoverinfo: "text" };
  const key = [
    { label: periods[0], colour: THEME.muted, symbol: "circle-open" },
    ...(significant.includes(true) ? [{ label: periods[1], colour: THEME.positive, symbol: "circle" }] : []),
    ...(significant.includes(false)
      ? [{ label: `${periods[1]}, no significant change`, colour: THEME.faint, symbol: "circle" }]
      : []),
  ];
  return {
    data: [
      {
        x: pairs.flatMap((pair) => [before[pair], after[pair], null]),
        y: y.flatMap((row) => [row, row, null]),
        mode: "lines",
        line: { color: THEME.faint },
        hoverinfo: "skip",
      },
      {
        ...dots,
        x: pairs.map((pair) => before[pair]),
        marker: { size: 10, color: "#fff", line: { color: THEME.muted, width: 1.5 } },
      },
      {
        ...dots,
        x: pairs.map((pair) => after[pair]),
        marker: { size: 11, color: significant.map((is) => (is ? THEME.positive : THEME.faint)) },
      },
    ],
    layout: {
      xaxis: axis(`Residual correlation${DATA.typical ? ` on typical ${DATA.unit}s` : ""}`, { rangemode: "tozero" }),
      yaxis: axis("", {
        tickvals: y,
        ticktext: labels,
        range: [pairs.length - 0.5, -0.5],
        zeroline: false,
        ticklabelstandoff: 6,
      }),
    },
    key,
  };
}
