// A table that sorts by any column and shows more on request.

import { button, el, fill } from "./dom.js";
import { count, number } from "./format.js";
import { largest } from "./ranking.js";

/** @import { Child, Column } from "./types.d.ts" */

const MORE_ROWS = 50;

export class Table {
  /**
   * @param {string} noun what a row is, in the plural
   * @param {Column[]} columns
   * @param {number} first rows shown at first
   * @param {string} [sorted] a column's label; without one the rows stay in the order given
   */
  constructor(noun, columns, first, sorted) {
    this.noun = noun;
    this.columns = columns;
    this.first = this.shown = first;
    this.sorted = sorted;
    this.reversed = false;
    /** @type {number[]} */
    this.rows = [];
    /** @type {Child[]} */
    this.remark = [];
    this.node = el("div", { className: "table" });
  }

  /** @type {(rows: number[], ...remark: Child[]) => HTMLElement} */
  show(rows, ...remark) {
    Object.assign(this, { rows, remark, shown: this.first });
    this.render();
    return this.node;
  }

  ordered(most = this.rows.length) {
    const column = this.columns.find(({ label }) => label === this.sorted);
    const key = column?.sort;
    if (!key) return this.rows.slice(0, most);
    const sign = Boolean(column.ascending) === this.reversed ? 1 : -1;
    return largest(this.rows, (row) => sign * key(row), most);
  }

  /** @param {Column} column */
  heading({ label, sort, ascending, text, hint }) {
    const cell = el("th", { scope: "col", className: text ? "text" : "", title: hint ?? "" }, label);
    if (label === this.sorted) cell.ariaSort = Boolean(ascending) === this.reversed ? "descending" : "ascending";
    const onclick = () => {
      Object.assign(this, { sorted: label, reversed: label === this.sorted && !this.reversed });
      this.render();
      /** @type {HTMLElement | null} */ (this.node.querySelector("[aria-sort] button"))?.focus();
    };
    return sort ? fill(cell, el("button", { type: "button", onclick }, label)) : cell;
  }

  showMore() {
    const next = this.shown;
    this.shown += MORE_ROWS;
    this.render();
    this.node.querySelector("tbody")?.rows[next].querySelector("a")?.focus({ preventScroll: true });
  }

  render() {
    const rows = this.ordered(this.shown).map((row) =>
      el(
        "tr",
        {},
        this.columns.map(({ cell, text }) => el("td", { className: text ? "text" : "" }, cell(row))),
      ),
    );
    const head = el(
      "thead",
      {},
      el(
        "tr",
        {},
        this.columns.map((column) => this.heading(column)),
      ),
    );
    const cut = rows.length < this.rows.length;
    const tally = cut
      ? `${count(rows.length)} of ${count(this.rows.length)} ${this.noun}. `
      : rows.length
        ? ""
        : `No ${this.noun}. `;
    fill(
      this.node,
      rows.length > 0 &&
        el(
          "div",
          { className: "scroller", role: "region", ariaLabel: `Table of ${this.noun}` },
          el("table", {}, head, el("tbody", {}, rows)),
        ),
      el(
        "p",
        { className: "note", role: "status" },
        tally,
        this.remark,
        cut && button("Show more", () => this.showMore()),
      ),
    );
  }
}

/**
 * A column of numbers.
 * @type {(label: string, value: (row: number) => number, text?: (value: number) => Child | Child[], hint?: string) => Column}
 */
export const numeric = (label, value, text = number, hint = undefined) => ({
  label,
  cell: (row) => text(value(row)),
  sort: value,
  hint,
});

/**
 * A correlation with a bar of its size.
 * @param {number} value
 */
export const withBar = (value) => [
  number(value),
  el(
    "span",
    { className: "bar" },
    el("span", { className: value < 0 ? "negative" : "", style: `width: ${100 * Math.min(Math.abs(value) || 0, 1)}%` }),
  ),
];
