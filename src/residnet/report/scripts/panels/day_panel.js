// One day: what moved beyond the factors, and the window's biggest days.

import { button, byId, el, fill, note, withCommas } from "../core/dom.js";
import { capitalised, count, move, number } from "../core/format.js";
import { namedStock, stockLink } from "../core/mentions.js";
import { setOptions } from "../core/navigation.js";
import { ARRAYS, DATA } from "../core/payload.js";
import { largest } from "../core/ranking.js";
import { DATED, DATES, dayAddress, dayName, FIRST_HELD, findDay, LAST_DAY, moveOf } from "../core/series.js";
import { numeric, Table } from "../core/table.js";
import { STOCKS, TICKERS } from "../core/universe.js";
import { part } from "./panel.js";

/** @import { Panel } from "./panel.js" */
/** @import { Column, Move, Options, Shade } from "../core/types.d.ts" */

const { news, biggest, briefing, headlineDate, fullColour } = DATA.moves;
const [MOST_MEMBERS, MOST_NAMED, FIRST_ROWS, LATEST_DAYS, LARGEST_DAYS] = [4, 6, 5, 5, 3];
const UNITS = `${DATA.unit}s`;
const CUT = DATA.network.latest < DATA.network.rows;

/** @param {number} day */
export const dayLink = (day) => el("a", { href: `#${dayAddress(day)}` }, DATES[day]);

/**
 * A stock with dirty prices never leads.
 * @param {number} day
 */
function biggestMovers(day, most = STOCKS.length) {
  const clean = STOCKS.filter((stock) => !ARRAYS.stock_doubtful[stock] && !Number.isNaN(moveOf(stock, day)));
  return largest(clean, (stock) => Math.abs(moveOf(stock, day)), most);
}

/**
 * The colours of the chosen day. With none chosen, "Move" shows that of the headline, or else the last.
 * @type {(options: Options) => Shade | undefined}
 */
export function shadeOf(options) {
  if (!options.day && options.colour !== "move") return undefined;
  const day = findDay(options.day || headlineDate || DATES[LAST_DAY]);
  if (day < 0) return undefined;
  const moves = STOCKS.map((stock) => moveOf(stock, day));
  const named = biggestMovers(day, MOST_NAMED).filter((stock) => Math.abs(moves[stock]) >= fullColour);
  return { date: dayName(day), moves, full: fullColour, named };
}

/** @type {(moves: Move[], first: Column[]) => HTMLElement} */
function movesTable(moves, first) {
  /** @param {number} row */
  function who(row) {
    const { members } = moves[row];
    if (members.length === 1) return namedStock(members[0]);
    const node = el("span", { className: "members" });
    function showAll() {
      fill(node, withCommas(members.map(stockLink)))
        .querySelectorAll("a")
        [MOST_MEMBERS].focus();
    }
    const more = members.length > MOST_MEMBERS && button(`and ${count(members.length - MOST_MEMBERS)} more`, showAll);
    return fill(node, withCommas(members.slice(0, MOST_MEMBERS).map(stockLink)), more);
  }
  /** @type {Column[]} */
  const columns = [
    ...first,
    { label: "Stocks", cell: (row) => el("span", { className: "clipped" }, who(row)), text: true },
    {
      label: "Move",
      cell: (row) => el(moves[row].alert ? "strong" : "span", {}, move(moves[row].move)),
      hint: "The median member’s, beyond the factors. Bold for an alert",
    },
    {
      label: "× usual",
      cell: (row) => number(moves[row].z, 1),
      hint: "How many times the size that was forecast for it",
    },
  ];
  return new Table("moves", columns, 10).show([...moves.keys()]);
}

/**
 * The first sentence, in which its stocks are links, and under it the rest.
 * @param {(typeof briefing)[number]} line
 */
function briefingLine({ sentences: [first, ...rest], stocks, alert }) {
  const named = new Map(stocks.map((stock) => [TICKERS[stock], stock]));
  const words = first.split(/([ ,:/()]+|\.$)/).map((word) => {
    const stock = named.get(word);
    if (stock !== undefined) return stockLink(stock);
    return word.includes("-") ? el("span", { className: "whole" }, word) : word;
  });
  return el(
    "li",
    { className: alert ? "alerted" : "", title: alert ? "An alert" : "" },
    words,
    rest.length > 0 && [" ", el("small", {}, rest.join(" "))],
  );
}

/** @type {(text: string) => Panel} */
export function dayPanel(text) {
  const day = findDay(text);
  const days =
    biggest.length > 0 &&
    part(
      "biggest-days",
      `The biggest ${UNITS}`,
      note("Bold marks an alert. A group’s move counts for more than one stock’s."),
      movesTable(biggest, [{ label: "Date", cell: (row) => dayLink(biggest[row].day) }]),
    );
  if (day < 0) {
    const held = `This page has the ${UNITS} from ${DATES[FIRST_HELD]} to ${DATES[LAST_DAY]}, and “${text}” is not among them.`;
    const cut = CUT && ` To keep the file small, it has only the biggest of the ${UNITS} before.`;
    return { title: ["Not in this report"], close: "#day=", body: [el("p", {}, held, cut), days] };
  }
  const moves = news.filter((found) => found.day === day);
  const told = day === LAST_DAY && briefing.length > 0;
  const sizes = [
    { label: "Stock", cell: namedStock },
    numeric("Beyond the factors", (stock) => moveOf(stock, day), move),
  ];
  return {
    title: [capitalised(dayName(day)), told && el("span", { className: "name" }, " the briefing")],
    subtitle: DATES[day].startsWith(text) ? undefined : [`The first ${DATA.unit} that ends after ${text}.`],
    close: "#day=",
    body: [
      told
        ? el("ul", { id: "briefing", className: "briefing" }, briefing.map(briefingLine))
        : moves.length
          ? part("day-moves", "Unusual moves beyond the factors", movesTable(moves, []))
          : el("p", { id: "day-moves" }, "No group or stock moved unusually beyond the factors."),
      part("movers", "The stocks that moved most", new Table("stocks", sizes, FIRST_ROWS).show(biggestMovers(day))),
      days,
    ],
  };
}

/**
 * A stock's last few residuals and its largest, each of which opens its day.
 * @param {number} stock
 */
export function latestMoves(stock) {
  const traded = [...DATES.keys()].filter((day) => day >= FIRST_HELD && !Number.isNaN(moveOf(stock, day)));
  const figure = (/** @type {number} */ day) =>
    el("span", {}, el("strong", {}, move(moveOf(stock, day))), el("small", {}, dayLink(day)));
  const greatest = largest(traded, (day) => Math.abs(moveOf(stock, day)), LARGEST_DAYS);
  const listed = withCommas(
    greatest.map((day) => el("span", { className: "whole" }, `${move(moveOf(stock, day))} on `, dayLink(day))),
  );
  return (
    traded.length > 0 &&
    part(
      "latest-moves",
      "Latest moves beyond the factors",
      el("div", { className: "days" }, traded.slice(-LATEST_DAYS).reverse().map(figure)),
      note(CUT ? `Largest since ${DATES[FIRST_HELD]}: ` : "Largest: ", listed, "."),
    )
  );
}

let shown = LAST_DAY;
const step = (/** @type {number} */ days) => () =>
  setOptions({ day: DATES[Math.min(Math.max(shown + days, 0), LAST_DAY)] });
const [earlier, later] = [
  button("‹", step(-1), `The ${DATA.unit} before`),
  button("›", step(1), `The ${DATA.unit} after`),
];
const picker = el("input", {
  id: "day",
  type: "date",
  hidden: !DATED,
  ariaLabel: capitalised(DATA.unit),
  min: DATES[0].slice(0, 10),
  max: DATES[LAST_DAY].slice(0, 10),
  onchange: () => picker.value && picker.validity.valid && setOptions({ day: picker.value }),
});
fill(
  byId("day-controls"),
  earlier,
  picker,
  later,
  el("a", { href: "#day=", className: "quiet", ariaLabel: "Leave this day" }, "✕"),
);

/**
 * A chosen day sets the colours, so its controls take the place of theirs.
 * @param {Options} options
 */
export function showDayControls(options) {
  const day = options.day ? findDay(options.day) : -1;
  byId("day-controls").hidden = day < 0;
  byId("colour").hidden = day >= 0;
  if (day < 0) return;
  shown = day;
  if (DATED && document.activeElement !== picker) picker.value = DATES[day].slice(0, 10);
}
