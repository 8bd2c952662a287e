// The form of options above the figures, as names and values.

import { byId } from "./dom.js";

/** @import { Options } from "./types.d.ts" */

const form = /** @type {HTMLFormElement} */ (byId("options"));
const controls = /** @type {HTMLInputElement[]} */ ([...form.querySelectorAll("input, select")]);
const checkable = (/** @type {HTMLInputElement} */ control) => ["radio", "checkbox"].includes(control.type);

function values() {
  /** @type {Options} */
  const found = Object.fromEntries(controls.map(({ name }) => [name, ""]));
  for (const control of controls) if (control.checked || !checkable(control)) found[control.name] = control.value;
  return found;
}

const DEFAULTS = values();

/** Each option as the form has it, or "" where that is the default. */
export const optionsIn = () =>
  Object.fromEntries(Object.entries(values()).map(([name, value]) => [name, value === DEFAULTS[name] ? "" : value]));

/**
 * Set the form from an address, and return every option. A value that the form lacks gives the default.
 * @param {Options} options
 * @returns {Options}
 */
export function showOptions(options) {
  for (const wanted of [DEFAULTS, options]) {
    for (const control of controls) {
      const value = wanted[control.name];
      if (value === undefined) continue;
      if (control.type === "checkbox") control.checked = Boolean(value);
      else if (control.type === "radio") control.checked ||= control.value === value;
      else if (
        control.type === "range"
          ? Number(value) >= 0
          : [...control.querySelectorAll("option")].some((o) => o.value === value)
      ) {
        control.value = value;
      }
    }
  }
  return { ...options, ...values() };
}
