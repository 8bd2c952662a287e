// What the links do to a portfolio: the run's holdings, or weights that are pasted in.

import { portfolioAddress } from "../core/address.js";
import { el, keyFigures, note } from "../core/dom.js";
import { number, percent, signed } from "../core/format.js";
import { namedPair, namedStock } from "../core/mentions.js";
import { select } from "../core/navigation.js";
import { DATA, THEME } from "../core/payload.js";
import { largest } from "../core/ranking.js";
import { numeric, Table } from "../core/table.js";
import { axis, Figure } from "../figures/figure.js";
import { part } from "./panel.js";
import { Unreadable } from "./pasted_lines.js";
import { forecastCorrelation, holdingsOf, riskOf } from "./portfolio_risk.js";
import { weightsOf } from "./weights.js";

/** @import { Panel } from "./panel.js" */
/** @import { Holding } from "./portfolio_risk.js" */
/** @import { Child, Drawing, Focus } from "../core/types.d.ts" */
/** @typedef {ReturnType<typeof riskOf>} Risk */

const [MOST_DRAWN, MOST_NAMED, TYPING_MILLISECONDS] = [40, 30, 250];
const splitFigure = new Figure("split", "strip");
const box = el("textarea", {
  id: "weights",
  rows: 3,
  spellcheck: false,
  placeholder: "A ticker and its weight or market value on each line",
});
const field = el("label", { className: "field" }, "Paste holdings; they stay in this page and its address", box);

let timer = 0;
box.addEventListener("input", () => {
  clearTimeout(timer);
  timer = setTimeout(() => box.isConnected && select(portfolioAddress(box.value), false), TYPING_MILLISECONDS);
});

/** @param {string} text */
function portfolioOf(text) {
  if (!text.trim()) return { fault: "" };
  try {
    const { weights, reading } = weightsOf(text);
    const { held, leftOut } = holdingsOf(weights);
    if (held.some(({ weight }) => weight)) return { held, leftOut, reading };
    return { fault: "None of these is a tested stock of this report. Check the tickers." };
  } catch (error) {
    if (error instanceof Unreadable) return { fault: error.message };
    throw error;
  }
}

/** @type {(text: string) => Focus | null} */
export function portfolioFocus(text) {
  const held = (portfolioOf(text).held ?? []).filter(({ stock }) => stock >= 0);
  const core = held.sort((a, b) => Math.abs(b.weight) - Math.abs(a.weight)).map(({ stock }) => stock);
  return core.length > 1 ? { name: "the portfolio", core, members: core.slice(0, MOST_DRAWN), within: true } : null;
}

/** @type {(risk: Risk) => Drawing} */
function splitDrawing({ factors, specific, links, total }) {
  const x = [factors, specific, links].map((variance) => variance / Math.sqrt(total));
  const text = x.map((value) => percent(value, 1));
  const marker = { color: [THEME.faint, THEME.muted, links < 0 ? THEME.negative : THEME.positive] };
  const [least, most] = [Math.min(0, ...x), Math.max(...x)];
  const room = 0.2 * (most - least);
  return {
    title: `What makes up the volatility of ${percent(Math.sqrt(total), 1)}`,
    note: "Each part’s contribution; they add up.",
    data: [
      {
        type: "bar",
        orientation: "h",
        x,
        y: ["Factors", "Stock-specific", "Links"],
        text,
        textposition: "outside",
        cliponaxis: false,
        marker,
        hoverinfo: "skip",
      },
    ],
    layout: {
      xaxis: axis("", { range: [least && least - room, most + room], showticklabels: false, showgrid: false }),
      yaxis: axis("", { autorange: "reversed", showgrid: false, ticklabelstandoff: 6 }),
      margin: { l: 96, r: 20, t: 2, b: 2 },
    },
  };
}

/** @type {(risk: Risk, held: Holding[]) => Child[]} */
function tablesOf({ total, pairs, ofPair, ofHolding }, held) {
  const share = (/** @type {number} */ value) => `${signed(100 * value, 1)}%`;
  const byPair = new Table(
    "pairs",
    [
      { label: "Pair", cell: namedPair },
      numeric("Forecast", forecastCorrelation, number, "The forecast correlation of their residuals"),
      numeric("Share of risk", (pair) => ofPair(pair) / total, share),
    ],
    5,
  );
  const byHolding = new Table(
    "holdings",
    [
      { label: "Holding", cell: (row) => (held[row].stock < 0 ? held[row].name : namedStock(held[row].stock)) },
      numeric(
        "Weight",
        (row) => held[row].weight,
        (value) => percent(value, 1),
      ),
      numeric(
        "Share of risk",
        (row) => ofHolding[row] / total,
        (value) => percent(value, 1),
      ),
    ],
    8,
  );
  return [
    pairs.length > 0 &&
      part("risk-pairs", "The pairs behind the links", byPair.show(largest(pairs, (pair) => Math.abs(ofPair(pair))))),
    part("risk-holdings", "The holdings", byHolding.show(largest([...held.keys()], (row) => Math.abs(ofHolding[row])))),
  ];
}

/** @param {Holding[]} leftOut */
function leftOutNotice(leftOut) {
  const named = leftOut
    .slice(0, MOST_NAMED)
    .map(({ name, weight, stock }) => `${name} ${percent(weight, 1)}${stock < 0 ? "" : " (not tested)"}`);
  const more = leftOut.length > MOST_NAMED ? ` and ${leftOut.length - MOST_NAMED} more` : "";
  return el(
    "p",
    { id: "left-out", className: "caution" },
    `Not in this report, so counted as having no risk: ${named.join(", ")}${more}.`,
  );
}

/** @type {(text: string) => Panel} */
export function portfolioPanel(text) {
  const own = text === "holdings" && DATA.portfolio.holdings;
  if (own || box.value !== text) box.value = own ? "" : text;
  const { held, leftOut, reading, fault } = portfolioOf(text);
  const title = [own ? "Your portfolio" : "A portfolio"];
  if (!held) {
    const hint =
      "Weights may be fractions, percentages or market values, and negative for a short position. Tickers alone are weighed equally.";
    const message = fault ? el("p", { id: "fault", className: "caution", role: "alert" }, fault) : note(hint);
    return { title, body: [field, message], draw: () => box.focus({ preventScroll: true }) };
  }
  const risk = riskOf(held);
  const figures = keyFigures([
    ["Volatility", percent(Math.sqrt(risk.total), 1), "a year, forecast"],
    ["Beyond the factors", percent(Math.sqrt(risk.specific + risk.links), 1), "with the links"],
    ["If unlinked", percent(Math.sqrt(risk.specific), 1), "as a factor model assumes"],
  ]);
  const results = [
    figures,
    note(reading),
    leftOut.length > 0 && leftOutNotice(leftOut),
    splitFigure.node,
    ...tablesOf(risk, held),
  ];
  return {
    title,
    body: own ? [...results, field] : [field, ...results],
    draw: () => splitFigure.show(() => splitDrawing(risk)),
  };
}
