// Which pairs count as links, under the chosen view and filters.

import { DATA } from "./payload.js";
import { crosses, FLAG, GROUP_WORD } from "./universe.js";

/** @import { Columns, Links, Options } from "./types.d.ts" */

/** A correlation of this size is worth showing even where the test cannot confirm it. */
export const LARGE = DATA.large;

/** @type {Record<string, { title: string, values: string, p?: string, flag?: number, meaning: string }>} */
export const VIEWS = {
  raw: {
    title: "Raw correlations",
    values: "raw_rho",
    meaning: "Of the returns themselves, market included; not tested.",
  },
  residual: {
    title: "Residual links",
    values: "rho",
    p: "p_adjusted",
    flag: FLAG.edge,
    meaning: "Left once the factors are removed; many run through a third stock.",
  },
  direct: {
    title: "Direct links",
    values: "direct_rho",
    p: "direct_p_adjusted",
    flag: FLAG.direct,
    meaning: "Left once the factors and the other stocks are removed.",
  },
  backbone: {
    title: "Backbone",
    values: "rho",
    p: "p_adjusted",
    flag: FLAG.edge,
    meaning: "The strongest residual links that join all stocks with no loop.",
  },
};

/** @type {(columns: Columns, options: Options, view?: string) => Links} */
export function linksOf(columns, options, view = options.view) {
  const { title, values: name, p = "", flag } = VIEWS[view];
  const { flags, [name]: values, [p]: pValues } = columns;
  const { evidence = "significant", across } = options;
  const [least, level] = [Number(options.strength ?? 0), Number(evidence)];

  /** @type {Links["allowed"]} */
  const allowed = (pair) => !(Math.abs(values[pair]) < least) && (!across || crosses(pair));
  /** @type {Links["significant"]} */
  let significant = null;
  if (flag) {
    const needed = evidence === "strong" ? flag | FLAG.strong : flag;
    significant = level && pValues ? (pair) => pValues[pair] <= level : (pair) => (flags[pair] & needed) === needed;
  }
  const passes = evidence === "all" ? null : significant;
  const inView = (/** @type {number} */ pair) => view !== "backbone" || Boolean(flags[pair] & FLAG.backbone);
  return {
    view,
    title: across ? `${title} across ${GROUP_WORD}s` : title,
    values,
    allowed,
    significant,
    drawn: (pair) => (!passes || passes(pair)) && inView(pair) && !Number.isNaN(values[pair]) && allowed(pair),
    uncertain: (pair) =>
      (view === "backbone" || Math.abs(values[pair]) >= LARGE) &&
      Boolean(passes && flag && !(flags[pair] & flag)) &&
      inView(pair) &&
      allowed(pair),
  };
}
