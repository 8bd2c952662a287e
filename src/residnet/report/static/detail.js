// The card that describes the chosen stock and the chosen pair.
"use strict";

const MOST_NEIGHBOURS = 30;
const residuals = unpack(DATA.residuals);
const stability = unpack(DATA.stability);
const explained = unpack(DATA.r2);
const centrality = unpack(DATA.centrality);

function showStock(stock, links, values, pick) {
  $("stock-detail").hidden = stock === null;
  if (stock === null) return;
  $("stock-title").textContent = `${names[stock]} · ${DATA.groups[stock]}`;
  const cut = links.length > MOST_NEIGHBOURS ? `; the strongest ${MOST_NEIGHBOURS}` : "";
  $("stock-text").textContent = Number.isNaN(explained[stock])
    ? "This stock could not be tested. See the warnings."
    : `The factors explain ${Math.round(100 * explained[stock])}% of its variance. Centrality ${signed(centrality[stock])}, ` +
      `community ${DATA.community[stock]}. Neighbours in this view: ${count(links.length)}${cut}.`;
  $("neighbours").replaceChildren(...links.slice(0, MOST_NEIGHBOURS).map((pair) => {
    const other = first[pair] === stock ? second[pair] : first[pair];
    const properties = { type: "button", className: values[pair] < 0 ? "negative" : "", onclick: () => pick(pair) };
    return element("button", properties, `${names[other]} ${signed(values[pair])}`);
  }));
}

function describePair(pair) {
  if (reasonOf(pair)) return `Not tested: ${reasonOf(pair)}.`;
  const way = columns.rho[pair] > 0 ? "move together" : "move in opposite ways";
  const link = has(pair, FLAG.edge) ? `Beyond the factors, they ${way}.` : "There is no clear link beyond the factors.";
  if (Number.isNaN(columns.direct_rho[pair])) return `${link} A direct link was not tested.`;
  if (has(pair, FLAG.direct)) return `${link} A link remains with the other stocks held fixed.`;
  return has(pair, FLAG.edge) ? `${link} No clear link remains with the other stocks held fixed.` : link;
}

function showPair(pair) {
  const [a, b] = ends(pair);
  const level = Number((100 - 100 * DATA.alpha).toPrecision(6));
  $("pair-title").textContent = pairName(pair, " and ");
  $("pair-text").textContent = describePair(pair);
  $("pair-figures").replaceChildren(...[
    ["Raw", signed(columns.raw_rho[pair])],
    ["Residual", `${signed(columns.rho[pair])} (adjusted p ${pValue(columns.p_adjusted[pair])})`],
    [`${level}% interval`, interval(columns.ci_low[pair], columns.ci_high[pair])],
    ["Direct", `${signed(columns.direct_rho[pair])} (adjusted p ${pValue(columns.direct_p_adjusted[pair])})`],
    ["Days", count(columns.n[pair])],
  ].flatMap(([term, value]) => [element("dt", {}, term), element("dd", {}, value)]));

  const days = DATA.days.length;
  const [x, y] = [a, b].map((stock) => residuals.slice(stock * days, (stock + 1) * days));
  const title = (stock) => ({ title: { text: plain(names[stock]), standoff: 6 } });
  const marker = { size: 4, opacity: 0.4, color: columns.rho[pair] < 0 ? theme.negative : theme.positive };
  draw("scatter", [{ x, y, mode: "markers", marker, hovertext: DATA.days.map(plain), hoverinfo: "text" }], smallLayout(title(a), title(b)));

  drawPath("stability", DATA.stretches.map(([start, end], stretch) => {
    const [rho, low, high] = [0, 1, 2].map((part) => stability[(3 * stretch + part) * PAIRS + pair]);
    return { label: `to ${end.slice(0, 7)}`, hover: `${start} to ${end}`, rho, low, high };
  }), 3);
}
