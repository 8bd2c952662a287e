// The part of a figure that is in view, as shares of the whole, and the buttons that change it.

import { button, el } from "../core/dom.js";

/** @import { Json } from "../core/types.d.ts" */

export class Zoom {
  /**
   * @param {string} name
   * @param {() => void} changed
   */
  constructor(name, changed) {
    this.changed = changed;
    this.x = this.y = 0.5;
    this.size = 1;
    this.whole = button("All", () => this.change(0.5, 0.5, 1), `Show the whole ${name}`);
    this.node = el(
      "span",
      { className: "zoom" },
      this.whole,
      button("+", () => this.change(this.x, this.y, this.size / 2), `Zoom into the ${name}`),
      button("−", () => this.change(this.x, this.y, this.size * 2), `Zoom out of the ${name}`),
    );
    // Arrow keys move the view while one of the buttons has the focus.
    this.node.addEventListener("keydown", (event) => {
      const step = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
      if (!step) return;
      event.preventDefault();
      this.change(this.x + (step[0] * this.size) / 3, this.y + (step[1] * this.size) / 3, this.size);
    });
    this.set(0.5, 0.5, 1);
  }

  /** @type {(x: number, y: number, size: number) => void} The centre, from the top left. */
  set(x, y, size) {
    this.size = Math.min(Math.max(size, 0.02), 1);
    [this.x, this.y] = [x, y].map((centre) => Math.min(Math.max(centre, this.size / 2), 1 - this.size / 2));
    this.whole.hidden = this.size === 1;
  }

  /** @type {(x: number, y: number, size: number) => void} */
  change(x, y, size) {
    this.set(x, y, size);
    this.changed();
  }

  /**
   * Follow a drag, which Plotly reports as new ranges.
   * @param {Json} layout
   * @param {(value: number, axis: number) => number} toShare
   */
  follow(layout, toShare) {
    const [x, y] = [layout.xaxis, layout.yaxis].map(({ range }, axis) => [
      toShare(range[0], axis),
      toShare(range[1], axis),
    ]);
    const size = Math.max(Math.abs(x[1] - x[0]), Math.abs(y[1] - y[0]));
    this.change((x[0] + x[1]) / 2, (y[0] + y[1]) / 2, layout.dragmode === "pan" ? this.size : size);
  }

  /** A finger must still scroll the page, until the reader has zoomed in. */
  get dragmode() {
    if (this.size < 1) return "pan";
    return matchMedia("(pointer: coarse)").matches ? false : "zoom";
  }
}
