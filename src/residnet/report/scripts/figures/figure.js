// A Plotly figure with its title, key and buttons, drawn afresh for each size that it must fill.

import { button, el, fill } from "../core/dom.js";
import { THEME } from "../core/payload.js";
import { saveImage } from "./image.js";
import { paintBlockedImages } from "./policy.js";

/** @import { Draw, Drawing, Json, KeyEntry, PlotEvents } from "../core/types.d.ts" */

const LATER_MILLISECONDS = 50;
const NOT_SAVED = "The image cannot be made here. Save this file, and open it from the disk.";
const CONFIG = { displayModeBar: false, showTips: false, doubleClick: false, showAxisDragHandles: false };
/** @type {Record<string, string>} */
const SHAPES = { circle: "●", "circle-open": "○", square: "■", diamond: "◆", "triangle-up": "▲", cross: "✚" };
/** @type {Figure[]} */
const figures = [];

export class Figure {
  /**
   * @param {string} id
   * @param {string} size a class of report.css
   * @param {PlotEvents} events
   * @param {HTMLElement[]} tools
   */
  constructor(id, size, events = {}, tools = []) {
    this.events = events;
    /** @type {Draw | null} */
    this.draw = null;
    this.title = el("h3", { id: `${id}-title` });
    this.note = el("p", { id: `${id}-note`, className: "note" });
    this.plot = el("div", { id, className: `plot ${size}`, role: "img" });
    this.key = el("div", { id: `${id}-key`, className: "key" });
    const saves = ["png", "svg"].map((format) =>
      button(
        format.toUpperCase(),
        () => this.draw && saveImage(this.draw, format, size).catch(() => fill(this.note, NOT_SAVED)),
        `Save this figure as ${format.toUpperCase()}`,
      ),
    );
    this.node = el(
      "figure",
      { id: `${id}-figure` },
      el(
        "figcaption",
        {},
        el("div", { className: "heading" }, this.title, el("div", { className: "tools" }, tools, saves)),
        this.note,
      ),
      this.plot,
      this.key,
    );
    figures.push(this);
  }

  /** @param {Draw} draw Call once `node` is on the page, where it has a size. */
  show(draw) {
    this.draw = draw;
    this.redraw();
  }

  /** @param {Draw} draw As `show`, once the browser has painted: for a figure far down the page. */
  showLater(draw) {
    this.draw = draw;
    this.node.ariaBusy = "true";
    requestAnimationFrame(() => setTimeout(() => this.draw === draw && this.redraw(), LATER_MILLISECONDS));
  }

  redraw() {
    const { clientWidth: width, clientHeight: height } = this.plot;
    this.node.ariaBusy = null;
    if (!this.draw || !width) return;
    const drawing = this.draw(width, height);
    this.title.textContent = this.plot.ariaLabel = drawing.title;
    this.note.textContent = drawing.note ?? "";
    fill(this.key, drawing.scale && scaleBar(drawing.scale), (drawing.key ?? []).map(keyEntry));
    Plotly.react(
      this.plot,
      drawing.data,
      { ...structuredClone(THEME.layout), ...drawing.layout, width, height },
      CONFIG,
    );
    paintBlockedImages();
    for (const [name, listener] of Object.entries(this.events)) this.plot.on(`plotly_${name}`, listener);
    this.events = {};
  }
}

/** @param {KeyEntry} entry */
function keyEntry({ label, colour, dash, symbol }) {
  const border = dash === "solid" ? "solid" : dash === "dot" ? "dotted" : "dashed";
  const mark = symbol
    ? el("span", { style: `color: ${colour}` }, SHAPES[symbol])
    : el("span", { className: "line", style: `border-top: 3px ${border} ${colour}` });
  return el("span", {}, mark, ` ${label}`);
}

/**
 * Plotly's own colour bar takes width from the cells, which a phone or a printed page cannot spare.
 * @param {NonNullable<Drawing["scale"]>} scale
 */
function scaleBar({ colours, low, high, unit = "" }) {
  const stops = colours.map(([position, colour]) => `${colour} ${100 * position}%`);
  const bar = el("span", { className: "scale", style: `background: linear-gradient(to right, ${stops})` });
  return el("span", {}, `${low}${unit}`.replace("-", "−"), bar, `${high}${unit}`);
}

/** @type {(title?: string, more?: Json) => Json} */
export const axis = (title = "", more = {}) => ({ ...THEME.axis, title: { text: title, standoff: 6 }, ...more });

function redrawAll() {
  for (const figure of figures) figure.redraw();
}

let drawnWidth = innerWidth;
addEventListener("resize", () => {
  if (innerWidth !== drawnWidth) redrawAll();
  drawnWidth = innerWidth;
});
// Plotly does not notice the paper's width, so the page is laid out at that width and drawn again.
for (const event of ["beforeprint", "afterprint"]) {
  addEventListener(event, () => {
    document.body.classList.toggle("printing", event === "beforeprint");
    redrawAll();
  });
}
