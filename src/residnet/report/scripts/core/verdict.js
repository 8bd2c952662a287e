// What the tests say about a pair, in a word and in sentences.

import { number } from "./format.js";
import { LARGE } from "./links.js";
import { DATA } from "./payload.js";
import { FLAG } from "./universe.js";

/** @import { Columns } from "./types.d.ts" */

/** In the order that a table sorts them. */
export const VERDICTS = ["direct", "direct only", "indirect", "linked", "uncertain", "none found", "not tested"];

/** @type {(columns: Columns, pair: number) => string} */
export function verdict({ rho, direct_rho: direct, flags }, pair) {
  if (Number.isNaN(rho[pair])) return "not tested";
  const edge = flags[pair] & FLAG.edge;
  if (flags[pair] & FLAG.direct) return edge ? "direct" : "direct only";
  if (edge) return Number.isNaN(direct[pair]) ? "linked" : "indirect";
  return Math.abs(rho[pair]) >= LARGE ? "uncertain" : "none found";
}

export const VERDICT_HINT =
  "Direct: remains with the other stocks held fixed. Indirect: significant, but not shown to be direct. Uncertain: large, but not significant.";

/** @type {(columns: Columns, pair: number) => string} */
function negativeLink({ raw_rho: raw }, pair) {
  const meaning = "When one beats what the factors predict, the other tends to fall short.";
  if (!(raw?.[pair] > 0)) return meaning;
  return `${meaning} Their prices still move together (raw correlation +${number(raw[pair])}), so neither is a hedge for the other.`;
}

/** @type {(columns: Columns, pair: number) => string} */
export function explanation(columns, pair) {
  const [rho, direct] = [columns.rho[pair], columns.direct_rho[pair]];
  const tested = columns.typical_rho[pair] || rho;
  const word = verdict(columns, pair);
  if (word === "not tested") return "This pair was not tested.";
  if (word === "none found") return "There is no clear link beyond the factors.";
  if (word === "uncertain") {
    return `The correlation is large but uncertain: it rests on too few ${DATA.unit}s, or on a few extreme ones, to rule out chance.`;
  }
  if (word === "direct only") {
    return `The other stocks mask this link: it shows only once they are held fixed, and is then ${direct < 0 ? "negative" : "positive"}.`;
  }
  const link = tested > 0 ? "They move together beyond the factors." : negativeLink(columns, pair);
  const split = tested * rho < 0 ? ` That is on typical ${DATA.unit}s; a few extreme ones went the other way.` : "";
  const rest = {
    direct:
      direct * tested > 0
        ? "The link is direct: it remains with the other stocks held fixed."
        : "That comes through other stocks: with them held fixed, the sign reverses.",
    indirect: "Other stocks may account for it: it is not shown to be direct.",
    linked: "Whether the link is direct was not tested.",
  }[word];
  return `${link}${split} ${rest}`;
}
