// Plotly makes an element for each line and dot of a trace, which is slow for thousands. A shape is one element.

/** @import { Json } from "../core/types.d.ts" */

/** Below this many pixels across, two curves pass for a circle. */
const SMALL_DOT = 9;

/** @param {number} value Plotly reads no exponents in a path. */
const written = (value) => value.toFixed(4);

/** @type {(x: number, y: number, radius: number, arcs: number) => string} Of Bézier curves: Plotly has no arcs. */
export function circlePath(x, y, radius, arcs) {
  const [turn, handle] = [(2 * Math.PI) / arcs, (4 / 3) * Math.tan(Math.PI / (2 * arcs))];
  /** @type {(arc: number, along: number) => string} A point on the tangent at an arc's start. */
  function point(arc, along) {
    const [cos, sin] = [radius * Math.cos(arc * turn), radius * Math.sin(arc * turn)];
    return `${written(x + cos - along * sin)},${written(y + sin + along * cos)}`;
  }
  let path = `M${point(0, 0)}`;
  for (let arc = 0; arc < arcs; arc++) path += `C${point(arc, handle)} ${point(arc + 1, -handle)} ${point(arc + 1, 0)}`;
  return `${path}Z`;
}

/** @type {(trace: Json) => Json} A trace of straight lines, each with a gap after it. */
export function linesAsShape({ x, y, line, opacity, meta }) {
  let path = "";
  for (let i = 0; i < x.length; i += 3)
    path += `M${written(x[i])},${written(y[i])}L${written(x[i + 1])},${written(y[i + 1])}`;
  return { type: "path", path, line, opacity, name: meta, layer: "below" };
}

/**
 * A shape for each look among a trace's round markers, in the order that they first come.
 * @type {(trace: Json, scale: number) => Json[]} `scale` is pixels to a unit
 */
export function dotsAsShapes({ x, y, marker }, scale) {
  /** @type {Map<string, Json>} */
  const shapes = new Map();
  for (let i = 0; i < x.length; i++) {
    const [color, opacity, hollow] = [marker.color[i], marker.opacity[i], marker.symbol[i] === "circle-open"];
    const look = `${color} ${opacity} ${hollow}`;
    const paint = hollow ? { line: { color, width: 0.6 } } : { fillcolor: color, line: marker.line };
    const shape = shapes.get(look) ?? {
      type: "path",
      path: "",
      opacity,
      layer: "below",
      fillrule: "nonzero",
      ...paint,
    };
    shapes.set(look, shape);
    shape.path += circlePath(x[i], y[i], marker.size[i] / 2 / scale, marker.size[i] < SMALL_DOT ? 2 : 3);
  }
  return [...shapes.values()];
}
