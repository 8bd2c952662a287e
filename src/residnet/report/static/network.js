// The main report's controls.
"use strict";

const VIEWS = {
  raw: {
    title: "Raw correlations", values: columns.raw_rho,
    note: "Raw: the correlation of the returns themselves, market included. It is not tested.",
  },
  residual: {
    title: "Residual links", values: columns.rho, p: columns.p_adjusted, flag: FLAG.edge,
    note: "Residual: what is left once the factors are removed. Many of these links run second-hand, through a third stock.",
  },
  direct: {
    title: "Direct links", values: columns.direct_rho, p: columns.direct_p_adjusted, flag: FLAG.direct,
    note: columns.direct_rho.every(Number.isNaN)
      ? "Direct links were left out of this run. The warnings say why."
      : "Direct links: what is left once the factors and all the other stocks are removed.",
  },
  backbone: {
    title: "Backbone", values: columns.rho, p: columns.p_adjusted, flag: FLAG.edge,
    note: "Backbone: the strongest residual links that join all the stocks with no loop.",
  },
};

let chosenStock = null;
const currentView = () => VIEWS[document.querySelector("[name=view]:checked").value];

function evidenceTest(view) {
  const level = $("significance").value;
  if (!view.p || level === "all") return () => true;
  if (level === "significant") return (pair) => has(pair, view.flag);
  if (level === "strong") return (pair) => has(pair, view.flag) && has(pair, FLAG.strong);
  return (pair) => view.p[pair] <= Number(level);
}

function filterOf(view) {
  const [passes, least] = [evidenceTest(view), Number($("strength").value)];
  return (pair) => passes(pair) && Math.abs(view.values[pair]) >= least;
}

function updateGraph() {
  const view = currentView();
  const passes = filterOf(view);
  const links = strongestFirst(view.values, (pair) =>
    passes(pair) &&
    (view !== VIEWS.backbone || has(pair, FLAG.backbone)) &&
    (chosenStock === null || first[pair] === chosenStock || second[pair] === chosenStock));
  $("graph-title").textContent = `${view.title}${chosenStock === null ? "" : ` of ${names[chosenStock]}`}: ${count(links.length)}`;
  showStock(chosenStock, links, view.values, revealPair);
  table.setLinks(links);
  return drawGraph(links, view.values, chosenStock);
}

function updateHeatmap() {
  const view = currentView();
  // With no test to show, a dot would only repeat the colour.
  const untested = LABELLED && !view.p;
  const markOf = (shown) => (untested ? null : LABELLED && $("significance").value === "all" ? (pair) => has(pair, shown.flag) : filterOf(shown));
  const half = (shown) => ({ values: shown.values, marked: markOf(shown) });
  // Among hundreds of stocks direct links are too sparse to show as cells.
  const split = view === VIEWS.direct && LABELLED;
  $("heatmap-title").textContent = view === VIEWS.raw ? "Raw correlation" : "Residual correlation";
  $("heatmap-note").textContent = [
    split && "Above the diagonal: direct correlation.",
    !untested && (LABELLED ? "A dot marks a significant pair." : "Pairs that fail the filters are blank. Drag to zoom; double-click to undo."),
    LABELLED && "Boxes are groups.",
  ].filter(Boolean).join(" ");
  const lower = half(view === VIEWS.direct ? VIEWS.residual : view);
  return drawHeatmap(lower, split ? half(view) : lower);
}

function update() {
  $("view-note").textContent = currentView().note;
  $("significance").disabled = !currentView().p;
  $("strength-value").textContent = Number($("strength").value).toFixed(2);
  return Promise.all([updateGraph(), updateHeatmap()]);
}

function chooseStock(stock) {
  chosenStock = stock;
  updateGraph();
}

function revealPair(pair) {
  showPair(pair);
  $("pair-title").focus({ preventScroll: true });
  $("detail").scrollIntoView({ block: "nearest" });
}

function pick(stock, other) {
  if (other !== undefined) return revealPair(pairOf(stock, other));
  chooseStock(stock === chosenStock ? null : stock);
  $("search").value = chosenStock === null ? "" : names[stock];
}

function reset() {
  for (const input of document.querySelectorAll("#explore input")) {
    if (input.type === "radio" || input.type === "checkbox") input.checked = input.defaultChecked;
    else input.value = input.defaultValue;
  }
  $("significance").selectedIndex = 0;
  chosenStock = null;
  update();
}

const table = new PairTable(revealPair);
for (const id of ["view", "significance"]) $(id).addEventListener("change", update);
$("strength").addEventListener("input", update);
$("absolute").addEventListener("change", updateHeatmap);
$("reset").addEventListener("click", reset);
$("search").addEventListener("input", () => {
  const typed = $("search").value.trim().toLowerCase();
  const stock = names.findIndex((name) => name.toLowerCase() === typed);
  chooseStock(stock < 0 ? null : stock);
  const unknown = typed && !names.some((name) => name.toLowerCase().startsWith(typed));
  $("view-note").textContent = unknown ? `No stock here is called “${$("search").value}”.` : currentView().note;
});

update().then(() => {
  listenToCharts(pick);
  redrawOnResize.push(updateHeatmap);
  showPair(pairOf(...DATA.opening));
  document.body.dataset.ready = "true";
});
