// The search box: a ticker, a company, two tickers for a pair, a cluster, or a day.

import { clusterAddress, stockAddress, twoAddress } from "../core/address.js";
import { byId, el, fill, inputById } from "../core/dom.js";
import { counted } from "../core/format.js";
import { folded, tickersIn } from "../core/matching.js";
import { namesOf } from "../core/mentions.js";
import { follow } from "../core/navigation.js";
import { DATA } from "../core/payload.js";
import { largest } from "../core/ranking.js";
import { tickerKey } from "../core/tickers.js";
import { CLUSTER_OF, findTicker, inGivenOrder, NAMES, STOCKS, sectorName, TICKERS } from "../core/universe.js";

/** @typedef {{ address: string, label: string, detail: string }} Match */

const MOST_MATCHES = 8;

/** @type {{ ticker: string, name: string, letters: string, sector: string }[] | undefined} */
let spellings;

/**
 * How well each stock matches; 0 for not at all.
 * @param {string} typed
 */
function closenessTo(typed) {
  const letters = (/** @type {string} */ text) => text.replace(/\W/g, "");
  spellings ??= STOCKS.map((stock) => {
    const name = folded(NAMES[stock]);
    return { ticker: tickerKey(TICKERS[stock]), name, letters: letters(name), sector: folded(sectorName(stock)) };
  });
  const [named, key, text] = [findTicker(typed), tickerKey(typed), folded(typed)];
  return spellings.map((own, stock) => {
    const tests = [
      stock === named,
      own.ticker.startsWith(key),
      own.name.startsWith(text),
      own.name.includes(` ${text}`),
      own.letters.includes(letters(text) || text) || own.ticker.includes(key),
      own.sector.includes(text),
    ];
    return tests.includes(true) ? tests.length - tests.indexOf(true) + 1 / (2 + own.ticker.length) : 0;
  });
}

/** @type {(typed: string) => Match[]} */
function matchesOf(typed) {
  if (!typed) return [];
  const scores = closenessTo(typed);
  const stocks = largest(
    STOCKS.filter((stock) => scores[stock]),
    (stock) => scores[stock],
    MOST_MATCHES,
  );
  const tickers = [...new Set(tickersIn(typed))];
  const matches = (stocks.length || tickers.length === 2 ? stocks : tickers).map((stock) => ({
    address: stockAddress(stock),
    label: TICKERS[stock],
    detail: [NAMES[stock], sectorName(stock)].filter(Boolean).join(" · "),
  }));
  if (tickers.length === 2) {
    const two = inGivenOrder(tickers[0], tickers[1]);
    const label = two.map((stock) => TICKERS[stock]).join("–");
    matches.unshift({ address: twoAddress(two), label, detail: namesOf(two) || "The pair" });
  }
  const cluster = CLUSTER_OF[stocks[0] ?? tickers[0]];
  if (cluster && !cluster.rest) {
    const detail = `Cluster of ${counted(cluster.members.length, "stock")}`;
    matches.push({ address: clusterAddress(cluster), label: cluster.name, detail });
  }
  return matches;
}

/** @param {string} typed */
export const whyAbsent = (typed) =>
  DATA.universe.leftOut.some((ticker) => tickerKey(ticker) === tickerKey(typed))
    ? `${typed} is in the run, but was left out of this page to keep it small. The CSV file has its pairs.`
    : `No stock here is called “${typed}”.`;

/** @param {(typed: string) => Match[]} [more] what else the page can find */
export function startSearch(more = () => []) {
  const [box, list] = [inputById("search"), byId("matches")];
  /** @type {Match[]} */
  let matches = [];
  let active = 0;

  /** @param {Match} match */
  function choose(match) {
    box.value = "";
    update();
    follow(`#${match.address}`);
  }

  function show() {
    const typed = box.value.trim();
    const items = matches.map((match, i) =>
      el(
        "li",
        { id: `match-${i}`, role: "option", ariaSelected: String(i === active), onclick: () => choose(match) },
        el("strong", {}, match.label),
        el("span", { className: "name" }, match.detail),
      ),
    );
    fill(list, items.length ? items : el("li", { role: "status", className: "note" }, whyAbsent(typed)));
    list.hidden = !typed || document.activeElement !== box;
    box.ariaExpanded = String(!list.hidden);
    box.setAttribute("aria-activedescendant", items[active]?.id ?? "");
  }

  function update() {
    const typed = box.value.trim();
    [matches, active] = [[...more(typed), ...matchesOf(typed)], 0];
    show();
  }

  for (const event of ["input", "focus", "blur"]) box.addEventListener(event, update);
  // The box keeps the focus, or the list would close before the click arrives.
  list.addEventListener("mousedown", (event) => event.preventDefault());
  box.addEventListener("keydown", (event) => {
    if (!matches.length || !["Enter", "ArrowDown", "ArrowUp"].includes(event.key)) return;
    event.preventDefault();
    if (event.key === "Enter") return choose(matches[active]);
    active = (active + matches.length + (event.key === "ArrowDown" ? 1 : -1)) % matches.length;
    show();
  });
  addEventListener("keydown", (event) => {
    if (
      event.key !== "/" ||
      /** @type {Element} */ (event.target).matches("input:not([type=radio], [type=checkbox]), textarea")
    )
      return;
    event.preventDefault();
    box.focus();
  });
}
