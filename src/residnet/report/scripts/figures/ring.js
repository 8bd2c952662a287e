// Stocks on a ring, where every one has room for its ticker. One may stand at the centre.

import { plain, shortened, textWidth } from "../core/format.js";
import { DATA } from "../core/payload.js";
import { STOCKS, TICKERS } from "../core/universe.js";
import { keyOf, lineTraces, stockTraces } from "./graph_marks.js";

/** @import { Scene } from "./graph_marks.js" */
/** @import { Json, Point } from "../core/types.d.ts" */

const [MOST_LEVEL_LABELS, LONGEST_LABEL, STEPS] = [18, 12, 16];

/** @type {(stocks: number[], centre?: number) => Point[]} */
function places(stocks, centre) {
  if (stocks.length === STOCKS.length && centre === undefined) return DATA.universe.ring;
  /** @type {Point[]} */
  const points = [];
  const around = stocks.filter((stock) => stock !== centre).sort((a, b) => a - b);
  for (const [i, stock] of around.entries()) {
    const angle = (2 * Math.PI * (i + 0.5)) / around.length;
    points[stock] = [Math.sin(angle), Math.cos(angle)];
  }
  if (centre !== undefined) points[centre] = [0, 0];
  return points;
}

/**
 * A curve that bows towards the centre, or round it if a stock stands there.
 * @type {(a: Point, b: Point, occupied: boolean) => Point[]}
 */
function chord(a, b, occupied) {
  const length = Math.hypot(a[0] - b[0], a[1] - b[1]);
  let control = [0, 1].map((c) => (a[c] + b[c]) * (occupied ? 0.5 : 0.35 * (1 - length / 2)));
  if (occupied && length > 1.98) control = [0.4 * a[1], -0.4 * a[0]];
  return Array.from({ length: STEPS + 1 }, (_, step) => {
    const t = step / STEPS;
    const at = (/** @type {number} */ c) => (1 - t) ** 2 * a[c] + 2 * t * (1 - t) * control[c] + t ** 2 * b[c];
    return [at(0), at(1)];
  });
}

/**
 * @param {Scene} scene
 * @param {number | undefined} centre
 * @param {number} width
 * @param {number} height
 */
export function ring(scene, centre, width, height) {
  const { stocks, lines } = scene;
  const points = places(stocks, centre);
  const level = stocks.length <= MOST_LEVEL_LABELS;
  const arc = (Math.PI * (Math.min(width, height) - 90)) / stocks.length;
  const [font, dot] = [Math.min(level ? 13 : 12, 0.72 * arc), Math.min(15, 0.6 * arc)];
  const labelWidth = (/** @type {number} */ stock) => textWidth(shortened(TICKERS[stock], LONGEST_LABEL), font);
  const gap = dot / 2 + (scene.marked.length ? 9 : 5);
  const reach = Math.max(...stocks.map(labelWidth)) + gap + 6;
  const radius = Math.min(width / 2 - reach, height / 2 - (level ? gap + 24 : reach));

  const movers = stocks.length === STOCKS.length && scene.shade && !scene.marked.length ? scene.shade.named : [];
  const annotations = stocks.map((stock) => {
    const [x, y] = points[stock];
    const half = labelWidth(stock) / 2;
    /** @type {Json} */
    const label = {
      x,
      y,
      text: plain(TICKERS[stock], LONGEST_LABEL),
      showarrow: false,
      borderpad: 0,
      opacity: scene.faded(stock) ? 0.5 : 1,
    };
    label.font = { size: font, weight: scene.marked.includes(stock) || movers.includes(stock) ? 700 : 400 };
    if (stock === centre) return { ...label, yshift: -gap - 10, bgcolor: "#fff" };
    Object.assign(label, { xanchor: "center", yanchor: "middle", xshift: x * (half + gap) });
    if (level) return { ...label, yshift: y * (gap + 10) };
    return {
      ...label,
      yshift: y * (half + gap),
      textangle: (Math.atan2(x >= 0 ? -y : y, Math.abs(x)) * 180) / Math.PI,
    };
  });
  const span = (/** @type {number} */ pixels) => ({
    visible: false,
    fixedrange: true,
    range: [-pixels / 2 / radius, pixels / 2 / radius],
  });
  const grips = (/** @type {Point[]} */ path) =>
    (lines.length <= 150 ? [3, 6, 8, 10, 13] : [8]).map((step) => path[step]);
  return {
    data: [
      ...lineTraces(
        lines,
        (a, b) => chord(points[a], points[b], centre !== undefined),
        stocks.length > 30 ? 4.5 : 7,
        grips,
      ),
      ...stockTraces(scene, (stock) => points[stock], dot, true),
    ],
    layout: {
      xaxis: span(width),
      yaxis: span(height),
      annotations,
      margin: { l: 0, r: 0, t: 0, b: 0 },
      dragmode: false,
    },
    key: keyOf(scene, true),
  };
}
