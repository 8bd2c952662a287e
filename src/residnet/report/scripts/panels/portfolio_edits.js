// Weights that are edited in place, and the trades that cut risk most.

import { button, el, note } from "../core/dom.js";
import { counted, percent } from "../core/format.js";
import { largest } from "../core/ranking.js";
import { numeric, Table } from "../core/table.js";
import { Unreadable } from "./pasted_lines.js";
import { CONSTANTS, SERIES } from "./portfolio_model.js";
import { money, namedSeries, shareBar, tenths } from "./portfolio_parts.js";
import { tradesOf } from "./portfolio_risk.js";
import { seriesOf } from "./weights.js";

/** @import { Book } from "../core/portfolio_types.d.ts" */
/** @import { Fold } from "./portfolio_parts.js" */
/** @import { Risk } from "./portfolio_risk.js" */
/** @typedef {(series: number, weight: number, typing?: boolean) => void} Edit */

const [HOLDINGS_SHOWN, TRADES_SHOWN] = [10, 5];
/** One table outlives the edits, and with it the rows that were asked for. */
const holdings = new Table("holdings", [], HOLDINGS_SHOWN);

/** @type {(series: number, weight: number, edit: Edit) => HTMLInputElement} */
function weightField(series, weight, edit) {
  const [id, active] = [`weight-${series}`, document.activeElement];
  // The field that is being typed in keeps its text and its caret.
  const typing = active instanceof HTMLInputElement && active.id === id;
  const value = String(Number((100 * weight).toFixed(2)));
  const ariaLabel = `Weight of ${SERIES[series]}, in percent`;
  const field = typing ? active : el("input", { id, type: "number", step: "any", value, ariaLabel });
  field.oninput = () => Number.isFinite(field.valueAsNumber) && edit(series, field.valueAsNumber / 100, true);
  return field;
}

/** @type {(risk: Risk, edit: Edit) => HTMLElement} */
function addField(risk, edit) {
  const field = el("input", { id: "add-holding", type: "search", placeholder: "Ticker", autocomplete: "off" });
  const fault = el("span", { role: "alert" });
  const onsubmit = (/** @type {Event} */ event) => {
    event.preventDefault();
    try {
      const series = seriesOf(field.value.trim());
      edit(series, risk.weightOf(series));
      document.getElementById(`weight-${series}`)?.focus();
    } catch (error) {
      if (!(error instanceof Unreadable)) throw error;
      fault.textContent = error.message;
    }
  };
  const label = el("label", {}, "Add a stock or factor", field);
  return el("form", { className: "controls", onsubmit }, label, el("button", { className: "quiet" }, "Add"), fault);
}

/** @type {(risk: Risk, before: Risk, reading: string, edit: Edit) => Fold} */
export function holdingsFold(risk, before, reading, edit) {
  const all = [...risk.weights.keys()];
  const [top] = largest(all, risk.ofHolding, 1);
  const body = () => {
    // By the unedited risk, so that no row moves while it is typed in. What was added comes first.
    holdings.rows = largest(all, (series) =>
      before.weights.has(series) ? Math.abs(before.ofHolding(series)) : Number.MAX_VALUE,
    );
    holdings.columns = [
      { label: "Holding", cell: namedSeries },
      numeric("Weight, %", before.weightOf),
      numeric("Share of risk", before.ofHolding),
    ];
    holdings.columns[1].cell = (series) => weightField(series, risk.weightOf(series), edit);
    holdings.columns[2].cell = (series) => shareBar(risk.ofHolding(series));
    holdings.render();
    return [note(`${reading} Type over a weight to try another.`), holdings.node, addField(risk, edit)];
  };
  const answer = `${SERIES[top]} is ${percent(risk.ofHolding(top))} of the risk`;
  return { id: "risk-holdings", title: counted(all.length, "holding"), answer, body };
}

/** @type {(risk: Risk, book: Book, edit: Edit) => Fold} */
export function tradesFold(risk, book, edit) {
  const trades = tradesOf(risk).filter(({ volatility }) => volatility < risk.volatility);
  /** @param {number} row */
  function order(row) {
    const { series, trade } = trades[row];
    const closes = Math.abs(risk.weightOf(series) + trade) < 1e-12;
    return `${trade < 0 ? "Sell" : closes ? "Buy back" : "Buy"} ${closes ? "all " : ""}${tenths(Math.abs(trade))}`;
  }
  /** @param {number} row */
  function tryButton(row) {
    const { series, trade } = trades[row];
    return button("Try", () => edit(series, risk.weightOf(series) + trade), `Try the trade in ${SERIES[series]}`);
  }
  /** @param {number} row */
  const amount = (row) => el("small", {}, money(Math.abs(trades[row].trade), book));
  const body = () => [
    note(`Each is one trade against cash, of up to ${percent(CONSTANTS.tradeSize)} of the portfolio.`),
    new Table(
      "trades",
      [
        { label: "Holding", cell: (row) => namedSeries(trades[row].series) },
        { label: "Trade", cell: (row) => [order(row), amount(row)] },
        { label: "Volatility after", cell: (row) => [tenths(trades[row].volatility), " ", tryButton(row)] },
      ],
      TRADES_SHOWN,
    ).show([...trades.keys()]),
  ];
  const [best] = trades;
  const answer = best
    ? `${best.trade < 0 ? "less" : "more"} ${SERIES[best.series]} takes it to ${tenths(best.volatility)}`
    : "none";
  return { id: "risk-trades", title: "Trades that cut risk most", answer, body };
}
