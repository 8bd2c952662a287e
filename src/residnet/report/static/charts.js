// The graph, the heatmap and a correlation's path. Pairs are numbered along the upper triangle.
"use strict";

const { names, theme } = DATA;
const STOCKS = names.length;
const PAIRS = (STOCKS * (STOCKS - 1)) / 2;
const LABELLED = STOCKS <= theme.mostLabels;
const FLAG = { edge: 1, direct: 2, backbone: 4, strong: 8, swapped: 16 };
const columns = Object.fromEntries(Object.entries(DATA.columns).map(([name, array]) => [name, unpack(array)]));

const first = new Uint16Array(PAIRS);
const second = new Uint16Array(PAIRS);
for (let i = 0, pair = 0; i < STOCKS; i++) {
  for (let j = i + 1; j < STOCKS; j++, pair++) {
    first[pair] = i;
    second[pair] = j;
  }
}
const pairOf = (i, j) => (i > j ? pairOf(j, i) : (i * (2 * STOCKS - i - 3)) / 2 + j - 1);
const ends = (pair) => (columns.flags[pair] & FLAG.swapped ? [second[pair], first[pair]] : [first[pair], second[pair]]);
const pairName = (pair, joint = "–") => ends(pair).map((stock) => names[stock]).join(joint);

function strongestFirst(values, keep) {
  const chosen = [];
  for (let pair = 0; pair < PAIRS; pair++) if (!Number.isNaN(values[pair]) && keep(pair)) chosen.push(pair);
  return chosen.sort((p, q) => Math.abs(values[q]) - Math.abs(values[p]));
}

function chord(pair) {
  const [a, b] = [DATA.points[first[pair]], DATA.points[second[pair]]];
  const pull = 0.35 * (1 - Math.hypot(a[0] - b[0], a[1] - b[1]) / 2);
  const steps = LABELLED ? 20 : 12;
  return Array.from({ length: steps + 1 }, (_, step) => {
    const t = step / steps;
    return [0, 1].map((c) => (1 - t) ** 2 * a[c] + 2 * t * (1 - t) * pull * (a[c] + b[c]) + t ** 2 * b[c]);
  });
}

// `links` are pairs, strongest first. Links of one sign and size share a trace, which keeps SVG fast.
function drawGraph(links, values, stock = null) {
  const drawn = links.slice(0, theme.mostLinks);
  const lines = new Map();
  const handles = { x: [], y: [], customdata: [], hovertext: [] };
  for (const pair of [...drawn].reverse()) {
    const value = values[pair];
    const tenth = Math.ceil(10 * Math.abs(value));
    const key = `${value > 0} ${tenth}`;
    if (!lines.has(key)) {
      const width = 0.3 + ((LABELLED ? 8 : 2.5) * tenth) / 10;
      const line = value > 0 ? { color: theme.positive, width } : { color: theme.negative, width, dash: "5px,3px" };
      const opacity = Math.min(0.35 + tenth / 10, 0.9) * (drawn.length > 600 ? 0.55 : 1);
      lines.set(key, { x: [], y: [], mode: "lines", line, opacity, hoverinfo: "skip", showlegend: false });
    }
    const curve = chord(pair);
    const trace = lines.get(key);
    trace.x.push(...curve.map((point) => point[0]), null);
    trace.y.push(...curve.map((point) => point[1]), null);
    for (const step of drawn.length <= 150 && LABELLED ? [4, 7, 10, 13, 16] : [(curve.length - 1) / 2]) {
      handles.x.push(curve[step][0]);
      handles.y.push(curve[step][1]);
      handles.customdata.push([first[pair], second[pair]]);
      handles.hovertext.push(`${plain(pairName(pair))}: ${signed(value)}`);
    }
  }
  const frame = structuredClone(DATA.graph);
  // The page has its own legend, which wraps without covering the labels.
  Object.assign(frame.layout, { showlegend: false }).margin.b = frame.layout.margin.t;
  const extra = [{ ...handles, mode: "markers", marker: { size: 8, opacity: 0 }, hoverinfo: "text", showlegend: false }];
  if (stock !== null) {
    const [x, y] = DATA.points[stock];
    const marker = { size: LABELLED ? 24 : 14, symbol: "circle-open", color: theme.ink, line: { width: 2 } };
    extra.push({ x: [x], y: [y], mode: "markers", marker, hoverinfo: "skip", showlegend: false, cliponaxis: false });
  }
  $("graph-note").textContent = links.length > drawn.length ? `Only the strongest ${count(drawn.length)} are drawn.` : "";
  if (!LABELLED) $("graph-note").append(" Hover for a stock’s name.");
  return draw("graph", [...lines.values(), ...extra, ...frame.data], frame.layout);
}

const SHAPES = { circle: "●", square: "■", diamond: "◆", "triangle-up": "▲", cross: "✚" };
$("legend").append(...DATA.graph.data
  .filter((trace) => trace.showlegend)
  .sort((a, b) => a.name.localeCompare(b.name, "en", { numeric: true }))
  .map(({ marker, customdata }) =>
    element("span", {}, element("span", { style: `color: ${marker.color}` }, SHAPES[marker.symbol]), ` ${DATA.groups[customdata[0][0]]}`)));

// `lower` and `upper` fill the two triangles; each is { values, marked(pair) }, and `marked` may be null.
function drawHeatmap(lower, upper) {
  const absolute = $("absolute").checked;
  const numbered = $("heatmap").clientWidth / STOCKS >= 38;
  const z = names.map(() => new Array(STOCKS).fill(null));
  const dots = { x: [], y: [], color: [] };
  const numbers = { x: [], y: [], text: [], color: [] };
  for (let pair = 0; pair < PAIRS; pair++) {
    for (const [half, row, column] of [[lower, second[pair], first[pair]], [upper, first[pair], second[pair]]]) {
      const value = absolute ? Math.abs(half.values[pair]) : half.values[pair];
      const marked = half.marked?.(pair);
      if (Number.isNaN(value) || (!LABELLED && half.marked && !marked)) continue;
      z[row][column] = value;
      if (!LABELLED) continue;
      const color = Math.abs(value) > 0.62 ? "#fff" : theme.ink;
      const add = (list, offset) => (list.x.push(column + offset), list.y.push(row - offset), list.color.push(color));
      if (marked) add(dots, numbered ? 0.33 : 0);
      if (numbered) add(numbers, 0), numbers.text.push(signed(value).replace("0.", "."));
    }
  }
  const { data: [cells], layout } = structuredClone(DATA.heatmap);
  Object.assign(cells, { z, hoverinfo: "none", showscale: false }, LABELLED && { xgap: 1, ygap: 1 });
  if (absolute) Object.assign(cells, { colorscale: theme.absoluteScale, zmin: 0 });
  showScale(cells);
  if ($("heatmap").clientWidth < 450) {
    if (!LABELLED) layout.yaxis.tickfont.size = 7;
    if (LABELLED && STOCKS > 24) for (const axis of [layout.xaxis, layout.yaxis]) axis.tickfont.size = 220 / STOCKS;
  }
  if (LABELLED) {
    Object.assign(cells, { hoverinfo: "text", text: z.map((row, i) => row.map((v, j) => cellLabel(i, j, v))) });
  }
  const size = Math.min(4, 100 / STOCKS + 1);
  return draw("heatmap", [
    cells,
    { x: dots.x, y: dots.y, mode: "markers", marker: { size, color: dots.color }, hoverinfo: "skip" },
    { x: numbers.x, y: numbers.y, text: numbers.text, mode: "text", textfont: { size: 11, color: numbers.color }, hoverinfo: "skip" },
  ], layout);
}

// Plotly's own colour bar takes width from the cells, which a phone or a printed page cannot spare.
function showScale({ colorscale, zmin, zmax }) {
  const stops = colorscale.map(([position, color]) => `${color} ${100 * position}%`);
  const bar = element("span", { style: `background: linear-gradient(to right, ${stops})` });
  $("scale").replaceChildren(String(zmin).replace("-", "−"), bar, String(zmax));
}

const cellLabel = (i, j, value) => (value === null ? "" : `${plain(pairName(pairOf(i, j)))}: ${signed(value)}`);

// Call after the first drawing. `pick` gets one stock, or the two of a pair.
function listenToCharts(pick) {
  $("graph").on("plotly_click", ({ points: [point] }) => point.customdata && pick(...point.customdata));
  $("heatmap").on("plotly_click", ({ points: [{ x, y }] }) => x !== y && pick(x, y));
  // A label for each of 250,000 cells would be slow to build, so large heatmaps make one on demand.
  if (!LABELLED) {
    $("heatmap").on("plotly_hover", ({ points: [{ x, y, z }] }) => {
      if (x !== y) $("heatmap").title = `${pairName(pairOf(x, y))}: ${signed(z)}`;
    });
  }
}

const smallLayout = (xaxis, yaxis, more = {}) =>
  structuredClone({ ...theme.layout, xaxis: { ...theme.axis, ...xaxis }, yaxis: { ...theme.axis, ...yaxis }, ...more });

// `points` are { label, hover, rho, low, high }; `ticks` is the most labels that the axis shows.
function drawPath(id, points, ticks, more = {}) {
  const x = points.map((_, index) => index);
  const shown = x.filter((index) => index % Math.ceil(points.length / ticks) === 0);
  const trace = {
    x,
    y: points.map((point) => point.rho),
    mode: "lines+markers",
    line: { color: theme.positive },
    error_y: {
      array: points.map((point) => point.high - point.rho),
      arrayminus: points.map((point) => point.rho - point.low),
      color: "#9dbfe0", width: 0, thickness: 4,
    },
    hovertext: points.map((point) => `${plain(point.hover)}<br>${signed(point.rho)} (${interval(point.low, point.high)})`),
    hoverinfo: "text",
  };
  const xaxis = { tickvals: shown, ticktext: shown.map((index) => plain(points[index].label)), zeroline: false, showgrid: false, ticks: "outside" };
  return draw(id, [trace], smallLayout(xaxis, { rangemode: "tozero" }, more));
}
