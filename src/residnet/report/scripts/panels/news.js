// What is new: the pairs whose last half-year differs significantly from the rest of the window.

import { changed, changeRank } from "../core/changes.js";
import { byId, el, fill } from "../core/dom.js";
import { concerns } from "../core/focus.js";
import { count, counted, number, pValue, signed } from "../core/format.js";
import { namedPair } from "../core/mentions.js";
import { ARRAYS, DATA } from "../core/payload.js";
import { largest } from "../core/ranking.js";
import { scopeOf } from "../core/scope.js";
import { numeric, Table } from "../core/table.js";
import { crosses, pairsWhere } from "../core/universe.js";
import { dumbbell, dumbbellFigure } from "../figures/dumbbell.js";

/** @import { Focus, Options } from "../core/types.d.ts" */

const [MOST_DRAWN, FEWEST_LISTED] = [10, 5];
const { before, recent, change } = ARRAYS;
const { recentFrom, recentRows } = DATA.changes;

const figure = dumbbellFigure("news", "medium");
const table = new Table(
  "changes",
  [
    { label: "Pair", cell: namedPair },
    numeric("Before", (pair) => before[pair]),
    numeric("Since", (pair) => recent[pair]),
    { ...numeric("Change", (pair) => change[pair], signed), sort: changeRank },
    {
      label: "Test",
      cell: (pair) => (changed(pair) ? "changed" : el("span", { className: "name" }, "not significant")),
      text: true,
    },
  ],
  MOST_DRAWN,
  "Change",
);

/** @type {(focus: Focus | null, options: Options) => void} */
export function showNews(focus, options) {
  const own = concerns(focus);
  const tested = pairsWhere((pair) => own(pair) && !Number.isNaN(change[pair]) && (!options.across || crosses(pair)));
  const found = tested.filter(changed);
  const pairs = found.length < FEWEST_LISTED ? largest(tested, changeRank, FEWEST_LISTED) : found;
  const outcome = found.length
    ? `${count(found.length)} changed significantly.`
    : tested.length
      ? "None changed by more than chance would give."
      : "None could be tested.";
  const text = recentFrom
    ? [
        `Each pair’s last ${counted(recentRows, DATA.unit)}, from ${recentFrom}, were tested against the rest of the window. `,
        ...scopeOf(focus, options),
        el("strong", {}, outcome),
      ]
    : ["The window is too short to test its last half-year against the rest."];
  fill(byId("new-text"), text);
  fill(byId("new-content"), pairs.length > 0 && [table.show(pairs), figure.node]);
  if (!pairs.length) return;
  figure.plot.style.height = `${70 + 30 * Math.min(pairs.length, MOST_DRAWN)}px`;
  figure.showLater(() => ({
    title: `Largest changes${focus ? ` ${focus.within ? "within" : "of"} ${focus.name}` : ""}`,
    ...dumbbell(largest(pairs, changeRank, MOST_DRAWN), { before, after: recent }, ["before", `since ${recentFrom}`]),
  }));
}

/**
 * For the pair's panel.
 * @param {number} pair
 */
export function changeSentence(pair) {
  if (Number.isNaN(change[pair])) return "";
  const outcome = changed(pair) ? "a significant change" : "which is no significant change";
  const values = `${number(recent[pair])} against ${number(before[pair])} before`;
  return `Since ${recentFrom} it is ${values}, ${outcome} (adjusted p ${pValue(ARRAYS.change_p_adjusted[pair])}).`;
}
