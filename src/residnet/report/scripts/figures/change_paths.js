// Lines through time: a story's correlation, and the connectedness.

import { counted, number, percent, plain } from "../core/format.js";
import { DATA, THEME } from "../core/payload.js";
import { axis } from "./figure.js";

/** @import { Connectedness, Path, Place, Story } from "../core/changes_types.d.ts" */
/** @import { Drawing, Json } from "../core/types.d.ts" */

/** @type {(path: Path) => Json} */
const line = ({ x, y }) => ({
  x,
  y,
  mode: "lines",
  line: { color: THEME.positive, width: 2 },
  hovertext: x.map((place, i) => `${plain(String(place))}<br>${number(y[i] ?? Number.NaN)}`),
  hoverinfo: "text",
});

/** @type {(shaded: Place[]) => Json} */
const layoutWith = ([x0, x1]) => ({
  xaxis: axis("", { zeroline: false, showgrid: false, ticks: "outside" }),
  yaxis: axis("", { rangemode: "tozero" }),
  shapes:
    x0 === undefined
      ? []
      : [
          {
            type: "rect",
            x0,
            x1,
            y0: 0,
            y1: 1,
            yref: "paper",
            fillcolor: "#e3edf8",
            line: { width: 0 },
            layer: "below",
          },
        ],
  hovermode: "x",
});

/** @type {(story: Story) => Drawing} */
export function storyPath({ headline, before, after, path, spans }) {
  const levels = {
    x: [...spans.slice(0, 2), null, ...spans.slice(2)],
    y: [before, before, null, after, after],
    mode: "lines",
    line: { color: THEME.ink, width: 1, dash: "dash" },
    hoverinfo: "skip",
  };
  return {
    title: headline,
    data: [line(path), levels],
    layout: layoutWith(spans.slice(2)),
    key: [
      { label: `correlation over ${counted(path.rows, DATA.unit)}`, colour: THEME.positive, dash: "solid" },
      { label: "before and after, as tested", colour: THEME.ink, dash: "dash" },
    ],
  };
}

/** @type {(above: number) => string} */
function standing(above) {
  if (above === 1 || above === 0) return `its ${above ? "highest" : "lowest"} in these dates`;
  if (Math.abs(above - 0.5) < 0.25) return "about its usual level";
  const share = percent(Math.min(Math.max(above, 1 - above), 0.99));
  return `${above >= 0.5 ? "higher" : "lower"} than on ${share} of the earlier ${DATA.unit}s`;
}

/** @type {(series: Connectedness, shaded?: Place[]) => Drawing} */
export function connectednessPath(series, shaded = []) {
  const { x, last, low, high, above, rows } = series;
  const meaning = `It is the usual size of a pair’s correlation over ${counted(rows, DATA.unit)}.`;
  const today = {
    x: x.slice(-1),
    y: [last],
    mode: "markers",
    marker: { color: THEME.ink, size: 7 },
    hoverinfo: "skip",
  };
  return {
    title: `Connectedness ends at ${number(last)}`,
    note: `That is ${standing(above)}, in a range from ${number(low)} to ${number(high)}. ${meaning}`,
    data: [line(series), today],
    layout: layoutWith(shaded),
  };
}
