// What is new: how the last half-year differs from the rest of the window.

import { changed, changeRank } from "../core/changes.js";
import { byId, fill } from "../core/dom.js";
import { concerns } from "../core/focus.js";
import { count, number, pValue, signed } from "../core/format.js";
import { namedPair } from "../core/mentions.js";
import { ARRAYS, DATA } from "../core/payload.js";
import { scopeOf } from "../core/scope.js";
import { numeric, Table } from "../core/table.js";
import { ALL_PAIRS, crosses, pairsWhere } from "../core/universe.js";
import { connectednessPath } from "../figures/change_paths.js";
import { Figure } from "../figures/figure.js";
import { startStories } from "./stories.js";

/** @import { Focus, Options } from "../core/types.d.ts" */

const FIRST_PAIRS = 10;
const { before, recent, change } = ARRAYS;
const { recentFrom, stories, connectedness } = DATA.changes;
const CHANGED = pairsWhere(changed);

const showStories = startStories(stories);
const table = new Table(
  "changed pairs",
  [
    { label: "Pair", cell: namedPair },
    numeric("Before", (pair) => before[pair]),
    numeric("After", (pair) => recent[pair]),
    { ...numeric("Change", (pair) => change[pair], signed), sort: changeRank },
  ],
  FIRST_PAIRS,
  "Change",
);

if (connectedness) {
  const figure = new Figure("connectedness", "small");
  fill(byId("connectedness-place"), figure.node);
  figure.showLater(() => connectednessPath(connectedness));
}

/** @type {(focus: Focus | null, options: Options) => void} */
export function showNews(focus, options) {
  const own = concerns(focus);
  const pairs = CHANGED.filter((pair) => own(pair) && (!options.across || crosses(pair)));
  const [scope, list] = [scopeOf(focus, options), /** @type {HTMLDetailsElement} */ (byId("changed-pairs"))];
  showStories(focus);
  const among = ALL_PAIRS ? "" : ", among the pairs that this page holds";
  fill(byId("new-scope"), scope, `${pairs.length ? count(pairs.length) : "None"} changed${among}.`);
  byId("new-scope").hidden = !scope.length || !CHANGED.length;
  fill(byId("new-content"), pairs.length > 0 && table.show(pairs));
  list.hidden = !pairs.length;
  list.open = scope.length > 0 || !stories.length;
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
