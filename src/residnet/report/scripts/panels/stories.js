// The stories of change, which stories.html lists. Each opens its path through time and its pairs.

import { fill, note } from "../core/dom.js";
import { count, signed } from "../core/format.js";
import { namedStocks } from "../core/mentions.js";
import { numeric, Table } from "../core/table.js";
import { storyPath } from "../figures/change_paths.js";
import { Figure } from "../figures/figure.js";

/** @import { Story } from "../core/changes_types.d.ts" */
/** @import { Focus } from "../core/types.d.ts" */

const FIRST_PAIRS = 5;
const figure = new Figure("story", "small");

/** @param {Story} story */
function pairsOf({ pairs, pairCount }) {
  if (!pairs.length)
    return note("None of its pairs changed clearly by itself. The groups’ averages are steadier, and did.");
  const table = new Table(
    "changed pairs",
    [
      { label: "Pair", cell: (row) => namedStocks(pairs[row][0], pairs[row][1]) },
      numeric("Before", (row) => pairs[row][2]),
      numeric("After", (row) => pairs[row][3]),
      numeric("Change", (row) => pairs[row][3] - pairs[row][2], signed),
    ],
    FIRST_PAIRS,
  );
  return table.show([...pairs.keys()], pairCount > pairs.length && `They are the largest of ${count(pairCount)}. `);
}

/**
 * @param {Story[]} stories
 * @returns {(focus: Focus | null) => void} keeps to the stories that speak of a selection
 */
export function startStories(stories) {
  const items = /** @type {HTMLElement[]} */ ([...document.querySelectorAll("#stories > li")]);
  for (const [place, item] of items.entries()) {
    const details = /** @type {HTMLDetailsElement} */ (item.firstElementChild);
    details.addEventListener("toggle", () => {
      if (!details.open) return;
      fill(/** @type {HTMLElement} */ (details.querySelector(".story")), figure.node, pairsOf(stories[place]));
      figure.show(() => storyPath(stories[place]));
    });
  }
  return (focus) => {
    for (const [place, item] of items.entries())
      item.hidden = Boolean(focus && !focus.core.some((stock) => stories[place].stocks.includes(stock)));
  };
}
