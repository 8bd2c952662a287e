// The time slider and the chosen pair's path.
"use strict";

const FRAME_MILLISECONDS = 450;
const slider = $("window");
const inWindow = (name, window = Number(slider.value)) => columns[name].subarray(window * PAIRS, (window + 1) * PAIRS);

function updateCharts() {
  const { window, start, end } = DATA.windows[slider.value];
  const view = document.querySelector("[name=view]:checked").value;
  const flags = inWindow("flags");
  const flagged = (flag) => (pair) => flags[pair] & flag;
  const residual = { values: inWindow("rho"), marked: flagged(FLAG.edge) };
  const shown = view === "direct" ? { values: inWindow("direct_rho"), marked: flagged(FLAG.direct) } : residual;
  const links = strongestFirst(shown.values, view === "backbone" ? flagged(FLAG.backbone) : shown.marked);

  const label = window.endsWith(end) ? `${start} to ${end}` : `${window}: ${start} to ${end}`;
  $("window-name").textContent = slider.ariaValueText = label;
  const title = { residual: "Significant links", direct: "Direct links", backbone: "Backbone, significant or not" }[view];
  $("graph-title").textContent = `${title}: ${count(links.length)}`;
  const split = view === "direct" && LABELLED;
  $("heatmap-title").textContent = "Residual correlation";
  $("heatmap-note").textContent =
    (split ? "Above the diagonal: direct correlation. " : "") +
    (LABELLED ? "A dot marks a significant pair." : "Only significant pairs are coloured.");
  return Promise.all([drawGraph(links, shown.values), drawHeatmap(residual, split ? shown : residual), updatePath()]);
}

function updatePath() {
  const [a, b] = [Number($("stock-a").value), Number($("stock-b").value)];
  const points = a === b ? [] : DATA.windows.map(({ window, start, end }, index) => {
    const [rho, low, high] = ["rho", "ci_low", "ci_high"].map((name) => inWindow(name, index)[pairOf(a, b)]);
    return { label: window, hover: `${start} to ${end}`, rho, low, high };
  });
  const x = Number(slider.value);
  const now = points[x];
  $("path-text").textContent = now
    ? `${pairName(pairOf(a, b))} in this window: ${signed(now.rho)} (${interval(now.low, now.high)})`
    : "Choose two different stocks.";
  const cursor = { type: "line", x0: x, x1: x, y0: 0, y1: 1, yref: "paper", line: { color: theme.ink, width: 1, dash: "dot" } };
  return drawPath("path", points, Math.max(2, Math.floor($("path").clientWidth / 120)), { shapes: [cursor] });
}

function choosePair(a, b) {
  $("stock-a").value = a;
  if (b !== undefined) $("stock-b").value = b;
  updatePath();
}

function moveTo(window) {
  slider.value = window;
  updateCharts();
}

let timer = null;
function togglePlay() {
  if (!timer && slider.value === slider.max) moveTo(0);
  const advance = () => (slider.value === slider.max ? togglePlay() : moveTo(Number(slider.value) + 1));
  timer = timer ? clearInterval(timer) : setInterval(advance, FRAME_MILLISECONDS);
  $("play").textContent = timer ? "Pause" : "Play";
}

slider.addEventListener("input", updateCharts);
for (const id of ["view", "absolute"]) $(id).addEventListener("change", updateCharts);
for (const id of ["stock-a", "stock-b"]) $(id).addEventListener("change", updatePath);
$("play").addEventListener("click", togglePlay);

[$("stock-a").value, $("stock-b").value] = ends(strongestFirst(inWindow("rho"), () => true)[0] ?? 0);
updateCharts().then(() => {
  listenToCharts(choosePair);
  redrawOnResize.push(updateCharts);
  $("path").on("plotly_click", ({ points: [point] }) => moveTo(point.x));
  document.body.dataset.ready = "true";
});
