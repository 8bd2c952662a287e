// A portfolio's risk: the run's holdings, or weights that are pasted in. One figure, and the rest a click away.

import { portfolioAddress } from "../core/address.js";
import { button, el, keyFigures, note } from "../core/dom.js";
import { count, counted } from "../core/format.js";
import { select } from "../core/navigation.js";
import { DATA } from "../core/payload.js";
import { largest } from "../core/ranking.js";
import { findTicker } from "../core/universe.js";
import { Unreadable } from "./pasted_lines.js";
import { holdingsFold, tradesFold } from "./portfolio_edits.js";
import { replaysFold, shockFold, tailsFold } from "./portfolio_losses.js";
import { CONSTANTS, isStock, sumOver } from "./portfolio_model.js";
import { coverageText, folded, scope, stockOf, tenths } from "./portfolio_parts.js";
import { coverageOf, nextMonthVolatility, riskOf } from "./portfolio_risk.js";
import { benchmarkFold, sourcesFold } from "./portfolio_sources.js";
import { bookOf, splitEdits, withEdits } from "./weights.js";

/** @import { Book, Weights } from "../core/portfolio_types.d.ts" */
/** @import { Child, Focus } from "../core/types.d.ts" */
/** @import { Panel } from "./panel.js" */
/** @import { Edit } from "./portfolio_edits.js" */
/** @import { Risk } from "./portfolio_risk.js" */

const [MOST_DRAWN, MOST_NAMED, TYPING_MILLISECONDS] = [40, 6, 250];
const HINT =
  "Weights may be fractions, percentages or market values, and negative for a short position. Tickers alone are weighed equally.";
const { holdings, benchmark, fixedBenchmark, month: near, record, replays, stocks, tested } = DATA.portfolio;
const box = el("textarea", {
  id: "weights",
  rows: 3,
  spellcheck: false,
  placeholder: "A ticker and its weight or market value on each line",
});
const field = el("label", { className: "field" }, "Paste holdings; they stay in this page and its address", box);

let timer = 0;
/** @type {(text: string, typing?: boolean) => void} */
function show(text, typing = false) {
  clearTimeout(timer);
  const panel = document.getElementById("portfolio");
  if (typing) timer = setTimeout(() => panel?.isConnected && show(text), TYPING_MILLISECONDS);
  else select(portfolioAddress(text), false);
}
box.addEventListener("input", () => show(box.value, true));

/** @param {string} text */
function portfolioOf(text) {
  const { base, edits } = splitEdits(text);
  const own = base === "holdings" ? holdings : null;
  try {
    const given = base.trim() && !own?.tooLarge ? bookOf(base) : undefined;
    const book = given && { ...given, weights: new Map([...given.weights, ...edits]) };
    return { base, edits, own, given, book };
  } catch (error) {
    if (error instanceof Unreadable) return { base, edits, own, fault: error.message };
    throw error;
  }
}

/** @type {(text: string) => Focus | null} */
export function portfolioFocus(text) {
  const { book, own } = portfolioOf(text);
  const held = book
    ? [...book.weights].map(([series, weight]) => [isStock(series) ? stockOf(series) : -1, weight])
    : (own ? own.weights : []).map(([name, weight]) => [findTicker(name) ?? -1, weight]);
  const core = held
    .filter(([stock]) => stock >= 0)
    .sort((a, b) => Math.abs(b[1]) - Math.abs(a[1]))
    .map(([stock]) => stock);
  return core.length > 1 ? { name: "the portfolio", core, members: core.slice(0, MOST_DRAWN), within: true } : null;
}

/** @type {(names: string[]) => string} */
const listed = (names) =>
  names.slice(0, MOST_NAMED).join(", ") + (names.length > MOST_NAMED ? ` and ${names.length - MOST_NAMED} more` : "");

/** @type {(book: Book, risk: Risk) => Child} */
function coverageNotice(book, { volatility }) {
  const missing = book.leftOut.filter(({ why }) => why);
  if (!missing.length) return null;
  const coverage = coverageOf(book);
  const lines = largest([...missing.keys()], (row) => Math.abs(missing[row].weight ?? 0)).map((row) => missing[row]);
  const reasons = [...new Set(lines.map(({ why }) => why))].map((reason) => {
    const named = lines.filter(({ why }) => why === reason);
    return ` Left out (${reason}): ${listed(named.map(({ name, weight }) => (weight === null ? name : `${name} ${tenths(weight)}`)))}.`;
  });
  const low = coverage < CONSTANTS.lowCoverage;
  const covered = `These figures cover ${low ? "only " : ""}${coverageText(coverage)} of the positions.`;
  return el(
    "p",
    { id: "left-out", className: "caution" },
    coverage < 1 && (low ? el("strong", {}, covered) : covered),
    low && ` If the rest is like that part, the volatility is ${tenths(volatility / coverage)}.`,
    reasons,
    low && " A run can name stand-ins with --proxies.",
  );
}

/** @type {(book: Book, given: Book, risk: Risk, before: Risk) => Child} */
function headline(book, given, risk, before) {
  const was = (/** @type {number} */ volatility) => `\nwas ${tenths(volatility)}`;
  const edited = risk !== before;
  const month = edited ? was(nextMonthVolatility(given.weights)) : "";
  const figures = keyFigures([
    ["Volatility, long run", tenths(risk.volatility), `a year${scope(book)}${edited ? was(before.volatility) : ""}`],
    [`Next ${near}`, tenths(nextMonthVolatility(book.weights)), `at a yearly rate${month}`],
  ]);
  return Object.assign(figures, { id: "volatility" });
}

/** @type {(book: Book, given: Book, edits: Weights, undo: () => void) => Child} */
function editsNotice(book, given, edits, undo) {
  const freed = sumOver(given.weights.values(), Number) - sumOver(book.weights.values(), Number);
  const cash =
    Math.abs(freed) < 0.0005 ? "" : `, with ${tenths(Math.abs(freed))} ${freed > 0 ? "more" : "less"} in cash`;
  return note(`${counted(edits.size, "weight")} edited${cash}. `, button("Undo all", undo));
}

const limitNote = () =>
  stocks < tested &&
  note(
    `To stay small, this page has risk data for ${count(stocks)} of the ${count(tested)} stocks: `,
    `${holdings ? "those held, and " : ""}the first in the run’s list. A run with --holdings can cover any of them.`,
  );

/** @type {(text: string) => Panel} */
export function portfolioPanel(text) {
  const { base, edits, own, given, book, fault } = portfolioOf(text);
  const typing = document.activeElement;
  if (own || box.value !== base) box.value = own ? "" : base;
  const paste = {
    id: "risk-paste",
    title: "Another portfolio",
    answer: "",
    body: () => [field, note(HINT), limitNote()],
  };
  /** @type {(...children: (Child | Child[])[]) => Panel} */
  const panel = (...children) => ({
    title: [own ? "Your portfolio" : "A portfolio"],
    body: [el("div", { id: "portfolio" }, !own && field, ...children, own ? folded(paste) : limitNote())],
    draw: () => (book || own ? /** @type {HTMLElement | null} */ (typing) : box)?.focus({ preventScroll: true }),
  });
  if (own?.tooLarge) {
    const lines = own.tooLarge.map((line) => el("p", {}, line));
    const sizes = new Map(own.weights.map(([, weight], row) => [row, weight]));
    const why = `A page cannot carry the links among so many holdings. In Python, net.risk gives the rest.`;
    return panel(lines, note(why), record && folded(tailsFold(record, { ...own, weights: sizes }, false)));
  }
  if (!book || !given)
    return panel(fault ? el("p", { id: "fault", className: "caution", role: "alert" }, fault) : note(HINT));

  const before = riskOf(given.weights);
  const risk = edits.size ? riskOf(book.weights) : before;
  /** @type {Edit} */
  const edit = (series, weight, typed) => show(withEdits(base, edits.set(series, weight)), typed);
  const standIns = own ? own.standIns.map(([name, proxy, weight]) => `${proxy} for ${name} (${tenths(weight)})`) : [];
  // Where there are shorts, it is not obvious which total is 100%.
  const leadsWithReading = !own || [...given.weights.values()].some((weight) => weight < 0);
  const folds = [
    sourcesFold(risk),
    holdingsFold(risk, before, leadsWithReading ? "" : book.reading, edit),
    tradesFold(risk, book, edit),
    benchmark && benchmarkFold(book, benchmark),
    shockFold(book, before),
    replays.length > 0 && replaysFold(book),
    own && record && tailsFold(record, given, edits.size > 0),
  ];
  return panel(
    coverageNotice(book, risk),
    headline(book, given, risk, before),
    edits.size > 0 && editsNotice(book, given, edits, () => show(base)),
    standIns.length > 0 && note(`Stand-ins: ${listed(standIns)}.`),
    leadsWithReading && note(book.reading),
    own && fixedBenchmark && note(fixedBenchmark, edits.size > 0 && " That is before your edits."),
    folds.map((fold) => fold && folded(fold)),
  );
}
