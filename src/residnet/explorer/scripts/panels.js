// The strip, the graph and the heatmap, as the kernel drew them.

import { make, part } from "./dom.js";

/** @import { Json, Outline, Pair, Panel, Plot, PlotlyLibrary, Screen } from "./types.d.ts" */

const STRIP_MARGIN = { t: 16, r: 8, b: 20, l: 34 };
const FIGURE_MARGIN = { t: 4, r: 4, b: 4, l: 4 };
const CONFIG = { displayModeBar: false, showTips: false };
const NAMES = /** @type {const} */ (["strip", "graph", "heatmap"]);
/** @type {Record<string, string>} */
const GLYPHS = { circle: "●", square: "■", diamond: "◆", "triangle-up": "▲", cross: "✚", solid: "━" };

export class Panels {
  /**
   * @param {HTMLElement} root
   * @param {PlotlyLibrary} plotly
   * @param {Outline} outline
   * @param {(pair: Pair) => void} choose
   */
  constructor(root, plotly, outline, choose) {
    this.root = root;
    this.plotly = plotly;
    this.outline = outline;
    this.choose = choose;
    /** What each plot shows, so that one which has not changed is not drawn again. @type {Record<string, string>} */
    this.drawn = {};
  }

  /** @param {Screen} screen */
  async show(screen) {
    part(this.root, ".figures").hidden = !screen.graph;
    await Promise.all(NAMES.map((name) => screen[name] && this.draw(name, screen[name])));
  }

  /**
   * @param {string} name
   * @param {Panel} panel
   */
  async draw(name, panel) {
    const holder = part(this.root, `.${name}`);
    const plot = /** @type {Plot} */ (part(holder, ".plot"));
    const size = { width: plot.clientWidth, height: plot.clientHeight };
    const [before, wanted] = [this.drawn[name], JSON.stringify([panel, size])];
    if (!size.width || before === wanted) return;
    this.drawn[name] = wanted;
    // Plotly writes into what it is given.
    const [{ data, layout }] = JSON.parse(wanted);
    const strip = name === "strip";
    const framing = { ...size, margin: strip ? STRIP_MARGIN : FIGURE_MARGIN, uirevision: name };
    const whole = { ...structuredClone(this.outline.layout), ...layout, ...framing };
    const drawing = this.plotly.react(plot, data, whole, { ...CONFIG, staticPlot: strip });
    if (!strip) {
      part(holder, "figcaption").textContent = plot.ariaLabel = panel.title;
      const named = panel.data.filter((trace) => trace.name && trace.showlegend !== false);
      part(holder, ".key").replaceChildren(...named.map(keyEntry));
      if (!before) plot.on("plotly_click", ({ points }) => this.clicked(points[0], this.outline.stocks[name]));
    }
    await drawing;
  }

  /**
   * @param {Json} point a link's handle, a cell or a stock
   * @param {string[]} stocks
   */
  clicked(point, stocks) {
    const ends = point.customdata ?? point.pointIndex;
    if (Array.isArray(ends) && ends[0] !== ends[1]) this.choose([stocks[ends[0]], stocks[ends[1]]]);
  }

  end() {
    for (const name of NAMES) this.plotly.purge(part(this.root, `.${name} .plot`));
  }
}

/** @param {Json} trace */
function keyEntry({ name, line, marker }) {
  const glyph = make("span", {}, GLYPHS[line ? (line.dash ?? "solid") : (marker.symbol ?? "circle")] ?? "╍");
  glyph.style.color = (line ?? marker).color;
  // The name was escaped for Plotly. A parser's document is inert.
  return make("span", {}, glyph, ` ${new DOMParser().parseFromString(name, "text/html").body.textContent}`);
}
