// One selection drives every panel. This keeps it, the options, the address and Back in step.

import { formatAddress, parseAddress, readSelection } from "./address.js";
import { byId } from "./dom.js";
import { optionsIn, showOptions } from "./options.js";

/** @import { Address } from "./address.js" */
/** @import { Options, Selection } from "./types.d.ts" */

let address = parseAddress(location.hash);
let shown = "";
/** @type {(selection: Selection, options: Options) => void} */
let render = () => {};

function refresh() {
  const view = formatAddress({ ...address, section: "" });
  if (view === shown) return;
  shown = view;
  render(readSelection(address.selected), showOptions(address.options));
}

/** @type {(next: Address, remember: boolean) => void} */
function go(next, remember) {
  const moved = formatAddress(next) !== formatAddress(address);
  address = next;
  try {
    history[remember && moved ? "pushState" : "replaceState"]("view", "", formatAddress(address));
  } catch {
    // A sandboxed frame has no history of its own, and the page works without one.
  }
  refresh();
}

function reveal() {
  const section = document.getElementById(address.section);
  const target = section ?? (byId("panel").hidden ? null : byId("panel"));
  const top = (target ?? byId("stage")).getBoundingClientRect().top;
  if (section) section.scrollIntoView();
  else if (top < 50 || (target && top > 0.25 * innerHeight)) byId("explore").scrollIntoView();
  if (!target) return;
  target.tabIndex = -1;
  if (!target.contains(document.activeElement) || section) target.focus({ preventScroll: true });
}

/** @param {string} selected such as "stock=NVDA", or "" for every stock */
export function select(selected, remember = true) {
  go({ ...address, selected, section: "" }, remember);
  if (remember) reveal();
}

/** @param {Options} changes an empty value restores the default */
const optionsWith = (changes) =>
  Object.fromEntries(Object.entries({ ...address.options, ...changes }).filter(([, value]) => value));

/** @param {Options} changes */
export function setOptions(changes) {
  go({ ...address, options: optionsWith(changes), section: "" }, false);
}

/**
 * A link names only what it changes, and the rest of the view stays. A day takes the selection's panel.
 * @param {string} href
 */
export function follow(href) {
  const { selected, options, section } = parseAddress(href);
  const kept = href === "#" || options.day ? "" : address.selected;
  go({ selected: selected || kept, options: optionsWith(options), section }, true);
  if (Object.keys(options).length) byId("explore").scrollIntoView();
  reveal();
}

/** @param {MouseEvent} event */
function followLink(event) {
  const href = /** @type {Element} */ (event.target)
    .closest('a[href^="#"]')
    ?.getAttribute("href");
  if (!href || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  follow(href);
}

const pointsSomewhere = () => address.selected || address.section || address.options.day;

async function copyLink() {
  const control = byId("copy-link");
  try {
    await navigator.clipboard.writeText(location.href);
    control.textContent = "Copied";
    setTimeout(() => control.replaceChildren("Copy link"), 1500);
  } catch {
    prompt("Copy this link", location.href);
  }
}

/** @param {typeof render} draw shows a selection under some options */
export function startNavigation(draw) {
  render = draw;
  const form = byId("options");
  form.addEventListener("input", () => setOptions(optionsIn()));
  form.addEventListener("submit", (event) => event.preventDefault());
  form.addEventListener("reset", () => setTimeout(() => setOptions(optionsIn())));
  byId("copy-link").addEventListener("click", copyLink);
  document.addEventListener("click", followLink);
  addEventListener("keydown", ({ key, target }) => {
    if (
      key !== "Escape" ||
      (target instanceof Element &&
        target.matches("input, textarea") &&
        !target.matches("[type=radio], [type=checkbox]"))
    )
      return;
    if (address.selected) select("");
    else if (address.options.day) follow("#day=");
  });
  addEventListener("popstate", (event) => {
    address = parseAddress(location.hash);
    refresh();
    // An address that was typed has no place on the page to return to.
    if (!event.state && pointsSomewhere()) reveal();
  });
  refresh();
  if (pointsSomewhere()) reveal();
  requestAnimationFrame(() => document.body.setAttribute("data-ready", "true"));
}
