// Tell the reader when a list is narrowed by the selection or a filter, and offer the way out.

import { el } from "./dom.js";
import { GROUP_WORD } from "./universe.js";

/** @import { Child, Focus, Options } from "./types.d.ts" */

/** @type {(focus: Focus | null, options?: Options) => Child[]} */
export function scopeOf(focus, options = {}) {
  /** @type {(text: string, href: string) => Child[]} */
  const chip = (text, href) => [el("a", { href, className: "scope", title: "Show all" }, `${text} ✕`), " "];
  return [
    ...(focus ? chip(`${focus.within ? "Within" : "For"} ${focus.name}`, "#") : []),
    ...(options.across ? chip(`Across ${GROUP_WORD}s`, "#across=") : []),
  ];
}
