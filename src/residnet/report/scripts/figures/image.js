// Save a figure as an image that stands alone, with its title, dates and key.

import { save } from "../core/dom.js";
import { inWords, plain, textWidth } from "../core/format.js";
import { DATA, THEME } from "../core/payload.js";

/** @import { Draw, Json, KeyEntry } from "../core/types.d.ts" */

const [WIDTH, SIDE, LINE] = [900, 20, 20];

/** @type {(text: string, size: number) => string[]} */
function wrapped(text, size) {
  const lines = [""];
  for (const word of text.split(" ")) {
    const longer = `${lines.at(-1)} ${word}`.trim();
    if (textWidth(longer, size) > WIDTH - 3 * SIDE) lines.push(word);
    else lines[lines.length - 1] = longer;
  }
  return lines.filter(Boolean);
}

/** @param {KeyEntry} entry */
const legendTrace = ({ label, colour, dash, symbol }) => ({
  x: [null],
  y: [null],
  name: plain(label, 40),
  showlegend: true,
  ...(symbol
    ? { mode: "markers", marker: { color: colour, symbol, size: 10 } }
    : { mode: "lines", line: { color: colour, dash, width: 3 } }),
});

/** @type {(draw: Draw, format: string, size: string) => Promise<void>} */
export async function saveImage(draw, format, size) {
  const plotHeight = size === "square" ? 780 : 400;
  const { title, dates, data, layout, key = [], scale } = draw(WIDTH - 2 * SIDE, plotHeight);
  const removed = DATA.factors.length ? ` Factors: ${inWords(DATA.factors)}.` : "";
  const subtitle = wrapped(`${dates ?? DATA.dates}.${removed}`, 13);
  const widest = Math.max(0, ...key.map(({ label }) => textWidth(label, 12))) + 50;
  const below = LINE * (1 + Math.ceil(key.length / Math.max(1, Math.floor(WIDTH / widest)))) + (scale ? 45 : 0);
  const above = 48 + LINE * subtitle.length;
  const { l, r, t, b } = layout.margin ?? THEME.layout.margin;
  const height = plotHeight + above + below;
  /** @type {Json[]} */
  const traces = [...data.map((trace) => ({ ...trace, showlegend: false })), ...key.map(legendTrace)];
  if (scale) {
    const colorbar = {
      orientation: "h",
      yref: "container",
      y: (below - 45) / height,
      yanchor: "bottom",
      len: 0.4,
      thickness: 10,
      outlinewidth: 0,
      ticksuffix: scale.unit ?? "",
    };
    const marker = {
      colorscale: scale.colours,
      cmin: scale.low,
      cmax: scale.high,
      color: [0],
      showscale: true,
      colorbar,
    };
    traces.push({ x: [null], y: [null], mode: "markers", marker, showlegend: false });
  }
  const framed = {
    ...structuredClone(THEME.layout),
    ...layout,
    margin: { l: l + SIDE, r: r + SIDE, t: t + above, b: b + below },
    title: {
      text: plain(title, 80),
      font: { size: 18, weight: 600 },
      subtitle: { text: subtitle.map((line) => plain(line)).join("<br>"), font: { size: 13, color: THEME.muted } },
      x: SIDE / WIDTH,
      xanchor: "left",
      y: 1 - 30 / height,
      yanchor: "bottom",
    },
    showlegend: true,
    legend: {
      orientation: "h",
      x: 0.5,
      xanchor: "center",
      xref: "container",
      y: 0.005,
      yanchor: "bottom",
      yref: "container",
    },
  };
  const options = { format, width: WIDTH, height, scale: format === "png" ? 2 : 1 };
  const name = title.replace(/[^\p{L}\p{N}]+/gu, "-").replace(/^-|-$/g, "");
  save(await Plotly.toImage({ data: traces, layout: framed }, options), `${name.slice(0, 80)}.${format}`);
}
