// All that passes between the browser and the kernel.

/** @import { Change, Model, Page, PlotlyLibrary, Screen } from "./types.d.ts" */

/**
 * One request is out at a time. Changes made meanwhile are merged into the next, and an answer is shown
 * only if nothing newer was asked, so the kernel never works through a queue of stale windows.
 */
export class Conversation {
  /**
   * @param {Model} model
   * @param {(screen: Screen) => void} show
   */
  constructor(model, show) {
    this.model = model;
    /** @type {string | null} */
    this.awaited = null;
    /** @type {Change | null} */
    this.next = null;
    this.hear = () => {
      /** @type {Screen} */
      const screen = JSON.parse(model.get("_screen_json"));
      if (this.awaited && screen.answers !== this.awaited) return;
      this.awaited = null;
      if (this.next) this.ask({});
      else show(screen);
    };
    model.on("change:_screen_json", this.hear);
  }

  /** @param {Change} change */
  ask(change) {
    this.next = { ...this.next, ...change };
    if (this.awaited) return;
    this.awaited = String(Math.random());
    this.model.send({ id: this.awaited, change: this.next });
    this.next = null;
  }

  end() {
    this.model.off("change:_screen_json", this.hear);
  }
}

/**
 * The kernel's own copy of Plotly, fetched once a page.
 * @param {Model} model
 * @returns {Promise<PlotlyLibrary>}
 */
export function plotlyFrom(model) {
  const page = /** @type {Page} */ (globalThis);
  return (
    page.residnetPlotly ??
    new Promise((resolve) => {
      model.on("msg:custom", (_message, [packed]) => {
        page.residnetPlotly ??= unpacked(packed, page);
        resolve(page.residnetPlotly);
      });
      model.send({});
    })
  );
}

/** @type {(packed: DataView<ArrayBuffer>, page: Page) => Promise<PlotlyLibrary>} */
const unpacked = async (packed, page) => {
  const source = await new Response(new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"))).blob();
  // Plotly also sets a global, which may belong to another output.
  const parts = ["const module = { exports: {} };", source, ";export default module.exports"];
  const [url, theirs] = [URL.createObjectURL(new Blob(parts, { type: "text/javascript" })), page.Plotly];
  const library = (await import(url)).default;
  page.Plotly = theirs ?? library;
  URL.revokeObjectURL(url);
  return library;
};
