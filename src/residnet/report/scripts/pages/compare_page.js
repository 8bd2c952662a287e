// The report of two periods compared.

import { changed, changeRank } from "../core/changes.js";
import { byId, el, fill, inputById, keyFigures } from "../core/dom.js";
import { concerns } from "../core/focus.js";
import { count, counted, interval, number, pValue, signed } from "../core/format.js";
import { startNavigation } from "../core/navigation.js";
import { ARRAYS, DATA } from "../core/payload.js";
import { largest } from "../core/ranking.js";
import { numeric, Table } from "../core/table.js";
import { crosses, ends, pairName, pairsWhere, TICKERS } from "../core/universe.js";
import { dumbbell, dumbbellFigure } from "../figures/dumbbell.js";
import { heatmap, showHeatmap } from "../figures/heatmap.js";
import { PAIR_COLUMN, pairList } from "../panels/pair_list.js";
import { showPanel, unknownPanel } from "../panels/panel.js";
import { clusterHeading, pairHeading, stockHeading } from "../panels/peers.js";
import { startSearch } from "../panels/search.js";
import { startStories } from "../panels/stories.js";

/** @import { Panel } from "../panels/panel.js" */
/** @import { Column, Focus, Selection } from "../core/types.d.ts" */

const MOST_DRAWN = 15;
const { before, after, change, low, high, p_adjusted: p } = ARRAYS;
const ON_TYPICAL = DATA.typical ? ` on typical ${DATA.unit}s` : "";

const outcome = (/** @type {number} */ pair) =>
  DATA.compare.reasons[ARRAYS.reason[pair]] || (changed(pair) ? "changed" : "not significant");

/** @type {Column[]} */
const BRIEF = [
  PAIR_COLUMN,
  numeric("Before", (pair) => before[pair]),
  numeric("After", (pair) => after[pair]),
  {
    label: "Change",
    cell: (pair) => el(changed(pair) ? "strong" : "span", {}, signed(change[pair])),
    sort: changeRank,
    hint: "Bold where significant",
  },
];
/** @type {Column[]} */
const FULL = [
  ...BRIEF,
  { label: "Its interval", cell: (pair) => interval(low[pair], high[pair]), sort: (pair) => low[pair] },
  { ...numeric("Adjusted p", (pair) => p[pair], pValue), ascending: true },
  ...(DATA.typical ? [{ label: `All ${DATA.unit}s`, cell: (/** @type {number} */ pair) => allDays(pair) }] : []),
  { label: "Verdict", cell: outcome, text: true },
];

/** @param {number} pair */
function allDays(pair) {
  return `${number(ARRAYS.rho_before[pair])} → ${number(ARRAYS.rho_after[pair])}`;
}

/** @type {(selection: Selection) => Focus | null} */
function focusOf(selection) {
  if (selection.kind === "stock") return { name: TICKERS[selection.stock], core: [selection.stock], members: [] };
  if (selection.kind === "pair")
    return { name: pairName(selection.pair, " and "), core: ends(selection.pair), members: [] };
  if (selection.kind !== "cluster") return null;
  return { name: `the ${selection.cluster.name} cluster`, core: selection.cluster.members, members: [], within: true };
}

/** @type {(pair: number) => Panel} */
function pairPanel(pair) {
  if (Number.isNaN(change[pair]))
    return { ...pairHeading(pair), body: [el("p", { className: "caution" }, `Not tested: ${outcome(pair)}.`)] };
  const text = changed(pair)
    ? `Their residual correlation${ON_TYPICAL} ${change[pair] > 0 ? "rose" : "fell"} by more than chance would give.`
    : `The difference${ON_TYPICAL} is no more than chance would give.`;
  const figures = keyFigures([
    ["Before", number(before[pair]), DATA.typical ? `all ${DATA.unit}s ${number(ARRAYS.rho_before[pair])}` : ""],
    ["After", number(after[pair]), DATA.typical ? `all ${DATA.unit}s ${number(ARRAYS.rho_after[pair])}` : ""],
    ["Change", signed(change[pair]), `${interval(low[pair], high[pair])}\nadjusted p ${pValue(p[pair])}`],
  ]);
  return { ...pairHeading(pair), body: [el("p", { id: "pair-text" }, text), figures] };
}

/** @type {(selection: Selection, tested: number[]) => Panel | null} */
function panelOf(selection, tested) {
  if (selection.kind === "pair") return pairPanel(selection.pair);
  if (selection.kind === "unknown") return unknownPanel(selection.text);
  if (selection.kind !== "stock" && selection.kind !== "cluster") return null;
  const heading = selection.kind === "stock" ? stockHeading(selection.stock) : clusterHeading(selection.cluster);
  if (!tested.length)
    return {
      ...heading,
      body: [el("p", { className: "caution" }, "None of these pairs could be tested in both periods.")],
    };
  const text = `${count(tested.filter(changed).length)} of its ${counted(tested.length, "pair")} changed significantly${ON_TYPICAL}.`;
  return { ...heading, body: [el("p", {}, text), new Table("pairs", BRIEF, MOST_DRAWN, "Change").show(tested)] };
}

const figure = dumbbellFigure("changes", "square");
const list = pairList(new Table("pairs", FULL, 20, "Change"));
const everyPair = inputById("all-pairs");
everyPair.addEventListener("change", () => byId("table-filter").dispatchEvent(new Event("input")));
startStories(DATA.compare.stories);
fill(byId("figures"), figure.node, heatmap.node);
startSearch();
startNavigation((selection, options) => {
  const focus = focusOf(selection);
  const own = concerns(focus);
  const allowed = (/** @type {number} */ pair) => !options.across || crosses(pair);
  const tested = pairsWhere((pair) => own(pair) && allowed(pair) && !Number.isNaN(change[pair]));
  const found = tested.filter(changed);
  const top = largest(found.length ? found : tested, changeRank, MOST_DRAWN);
  if (focus) focus.members = focus.within ? focus.core : [...new Set([...focus.core, ...top.flatMap(ends)])];
  showPanel(panelOf(selection, tested));
  figure.show(() => ({
    title: `Largest ${found.length ? "changes" : "differences"}${focus ? ` ${focus.within ? "within" : "of"} ${focus.name}` : ""}`,
    note: `${found.length ? "" : "None is significant. "}Click a dot for the pair.`,
    ...dumbbell(top, { before, after }, ["before", "after"]),
  }));
  const lower = { name: "change", values: change, allowed, significant: changed };
  showHeatmap({ title: `Change in correlation`, note: "Blue rose and orange fell.", lower, dates: DATA.dates }, focus);
  list(focus, options, (pair) => everyPair.checked || changed(pair));
});
