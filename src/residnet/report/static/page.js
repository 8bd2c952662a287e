// Shared by every report: the page's data, small helpers, static figures and printing.
"use strict";

const $ = (id) => document.getElementById(id);
const DATA = JSON.parse($("data").textContent);
const PLOT_CONFIG = { displayModeBar: false, responsive: true, showTips: false };

const draw = (id, data, layout) => Plotly.react($(id), data, layout, PLOT_CONFIG);
const count = (n) => n.toLocaleString("en-US");
const signed = (x) => (Number.isNaN(x) ? "–" : x.toFixed(2).replace(/^-(?=0\.00)/, "").replace("-", "−"));
const pValue = (p) => (Number.isNaN(p) ? "–" : p < 0.001 ? "<0.001" : p.toFixed(3));
const interval = (low, high) => (Number.isNaN(low) ? "–" : `${signed(low)} to ${signed(high)}`);

// Plotly reads tags in its labels.
const plain = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

// Children that are strings become text nodes, so a ticker is never parsed as markup.
function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function unpack({ type, scale, base64 }) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  const kinds = { int8: Int8Array, int16: Int16Array, int32: Int32Array, float32: Float32Array };
  const stored = new kinds[type](bytes.buffer);
  if (type === "float32") return stored;
  const missing = -(2 ** (8 * stored.BYTES_PER_ELEMENT - 1));
  const values = new Float64Array(stored.length);
  for (let i = 0; i < stored.length; i++) values[i] = stored[i] === missing ? NaN : stored[i] / scale;
  return values;
}

// A figure inside a closed section is drawn when the section opens.
for (const [id, figure] of Object.entries(JSON.parse($("figures").textContent))) {
  const section = $(id).closest("details");
  const show = () => draw(id, figure.data, figure.layout);
  if (section && !section.open) section.addEventListener("toggle", show, { once: true });
  else show();
}

// What fits in a figure depends on its width, so pages add their drawing functions here.
const redrawOnResize = [];
let drawnWidth = window.innerWidth;
window.addEventListener("resize", () => {
  if (window.innerWidth !== drawnWidth) for (const redraw of redrawOnResize) redraw();
  drawnWidth = window.innerWidth;
});

// Plotly does not notice the paper's width, so lay the page out at that width and redraw.
for (const [event, printing] of [["beforeprint", true], ["afterprint", false]]) {
  window.addEventListener(event, () => {
    document.body.classList.toggle("printing", printing);
    for (const redraw of redrawOnResize) redraw();
    for (const plot of document.querySelectorAll(".js-plotly-plot")) {
      if (!plot.clientWidth) continue;
      const size = printing ? { width: plot.clientWidth, height: plot.clientHeight } : { width: null, height: null, autosize: true };
      Plotly.relayout(plot, size);
    }
  });
}
