// The window on the strip: drag its edges or its middle, draw a new one, or move it with the arrow keys.

import { part } from "./dom.js";

/** @import { Rows } from "./types.d.ts" */

// A shorter drag is a click, which moves the window there.
const CLICK_PIXELS = 4;
const KEY_STEPS_A_WINDOW = 12;

export class Brush {
  /**
   * @param {HTMLElement} track
   * @param {number} count of rows
   * @param {(rows: Rows, released: boolean) => void} moved
   */
  constructor(track, count, moved) {
    this.track = track;
    this.count = count;
    this.moved = moved;
    /** @type {Rows} */
    this.rows = [0, count - 1];
    this.held = false;
    track.addEventListener("pointerdown", (event) => event.button === 0 && this.drag(event));
    track.addEventListener("keydown", (event) => {
      const direction = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (!direction) return;
      event.preventDefault();
      event.stopPropagation();
      const step = Math.ceil((this.rows[1] - this.rows[0] + 1) / KEY_STEPS_A_WINDOW);
      this.move(this.shifted(this.rows, direction * step), true);
    });
  }

  /** @param {PointerEvent} down */
  drag(down) {
    const from = this.rowAt(down);
    const before = this.rows;
    const grip = /** @type {HTMLElement} */ (down.target).className;
    const anchor = { first: before[1], last: before[0] }[grip] ?? from;
    let dragged = false;
    /** @type {(event: PointerEvent) => Rows} */
    const rowsAt = (event) => {
      const row = this.rowAt(event);
      dragged ||= Math.abs(event.clientX - down.clientX) >= CLICK_PIXELS;
      if (!dragged) return grip === "track" ? this.shifted(before, row - ((before[0] + before[1]) >> 1)) : before;
      return grip === "window" ? this.shifted(before, row - from) : [Math.min(anchor, row), Math.max(anchor, row)];
    };
    const listening = new AbortController();
    /** @type {(rows: Rows) => void} */
    const release = (rows) => {
      listening.abort();
      this.held = false;
      this.move(rows, true);
    };
    this.held = true;
    this.track.setPointerCapture(down.pointerId);
    const until = { signal: listening.signal };
    this.track.addEventListener(
      "pointermove",
      (event) => {
        const rows = rowsAt(event);
        if (dragged) this.move(rows, false);
      },
      until,
    );
    this.track.addEventListener("pointerup", (event) => release(rowsAt(event)), until);
    this.track.addEventListener("pointercancel", () => release(before), until);
  }

  /** @param {PointerEvent} event */
  rowAt(event) {
    const { left, width } = this.track.getBoundingClientRect();
    return Math.max(0, Math.min(this.count - 1, Math.floor(((event.clientX - left) / width) * this.count)));
  }

  /** @type {(rows: Rows, by: number) => Rows} */
  shifted = ([first, last], by) => {
    const possible = Math.max(-first, Math.min(this.count - 1 - last, by));
    return [first + possible, last + possible];
  };

  /**
   * @param {Rows} rows
   * @param {boolean} released
   */
  move(rows, released) {
    this.rows = rows;
    this.place("window", rows);
    this.moved(rows, released);
  }

  /**
   * @param {"window" | "pinned" | "against"} name
   * @param {Rows | null} rows
   */
  place(name, rows) {
    const band = part(this.track, `.${name}`);
    band.hidden = !rows;
    if (!rows) return;
    band.style.left = `${(100 * rows[0]) / this.count}%`;
    band.style.width = `${(100 * (rows[1] - rows[0] + 1)) / this.count}%`;
  }
}
