// The explorer: its controls ask the kernel for a screen, and each screen sets the controls.

import { Brush } from "./brush.js";
import { hideStillBefore, make, part } from "./dom.js";
import { Conversation, plotlyFrom } from "./kernel.js";
import { Panels } from "./panels.js";

/** @import { Change, Model, Outline, PlotlyLibrary, Screen, Sentence } from "./types.d.ts" */

const PLACES = {
  ".lead": ["window", "pair"],
  ".graph .sentences": ["factors"],
  ".heatmap .sentences": ["pin", "story"],
};

class View {
  /**
   * @param {HTMLElement} root
   * @param {Model} model
   * @param {PlotlyLibrary} plotly
   */
  constructor(root, model, plotly) {
    /** @type {Outline} */
    const outline = JSON.parse(model.get("_outline"));
    /** @type {(name: string) => HTMLInputElement} */
    const control = (name) => /** @type {HTMLInputElement} */ (part(root, `[name=${name}]`));
    this.root = root;
    /** @type {Screen} */
    this.screen = JSON.parse(model.get("_screen_json"));
    this.conversation = new Conversation(model, (screen) => this.show(screen));
    this.panels = new Panels(root, plotly, outline, (pair) => this.ask({ pair }));

    this.dates = [control("start"), control("end")];
    /** Those that are half typed, which no answer may replace. @type {Set<HTMLInputElement>} */
    this.typing = new Set();
    for (const input of this.dates) {
      input.size = Math.max(outline.dates[0].length, outline.dates[1].length);
      input.oninput = () => this.typing.add(input);
      input.onkeydown = (event) => event.key === "Enter" && this.askForDates();
      // On the way from one box to the other, the window is half typed.
      input.onblur = ({ relatedTarget }) =>
        this.typing.size && !this.dates.some((box) => box === relatedTarget) && this.askForDates();
    }
    this.brush = new Brush(part(root, ".track"), outline.dates.length, (rows, released) => {
      for (const [side, input] of this.dates.entries()) input.value = outline.dates[rows[side]];
      if (released) this.askForDates();
    });

    this.pin = control("pin");
    this.pin.onclick = () => this.ask({ pinned: !this.screen.pinned });
    this.view = control("view");
    this.view.append(...Object.entries(outline.views).map(([value, title]) => make("option", { value }, title)));
    this.view.onchange = () => this.ask({ view: this.view.value });
    const onchange = () => this.ask({ factors: outline.factors.filter((_, at) => this.switches[at].checked) });
    /** @type {HTMLInputElement[]} */
    this.switches = outline.factors.map((value) => make("input", { type: "checkbox", value, onchange }));
    part(root, ".factors").append(...this.switches.map((input) => make("label", {}, input, input.value)));

    this.resizing = new ResizeObserver(() => {
      hideStillBefore(root);
      requestAnimationFrame(() => this.panels.show(this.screen));
    });
    this.resizing.observe(part(root, ".strip"));
    this.show(this.screen);
  }

  askForDates() {
    const [start, end] = this.dates.map((input) => input.value.trim() || null);
    this.typing.clear();
    this.ask({ start, end });
  }

  /** @param {Change} change */
  ask(change) {
    this.root.ariaBusy = "true";
    this.conversation.ask(change);
  }

  /** @param {Screen} screen */
  async show(screen) {
    this.screen = screen;
    this.setControls(screen);
    const problem = part(this.root, ".problem");
    problem.textContent = screen.problem;
    problem.hidden = !screen.problem;
    for (const [place, topics] of Object.entries(PLACES)) {
      const own = screen.sentences.filter(({ topic }) => topics.includes(topic));
      part(this.root, place).replaceChildren(...own.map((sentence) => this.paragraph(sentence)));
    }
    const [warnings, count] = [part(this.root, ".warnings"), screen.warnings.length];
    warnings.hidden = !count;
    part(warnings, "summary").textContent = count === 1 ? "1 warning" : `${count} warnings`;
    part(warnings, "ul").replaceChildren(...screen.warnings.map((text) => make("li", {}, text)));
    await this.panels.show(screen);
    this.root.ariaBusy = String(Boolean(this.conversation.awaited));
  }

  /** @param {Screen} screen */
  setControls(screen) {
    if (!this.brush.held) {
      for (const [side, input] of this.dates.entries()) if (!this.typing.has(input)) input.value = screen.dates[side];
      this.brush.rows = screen.rows ?? this.brush.rows;
      this.brush.place("window", screen.rows);
    }
    this.brush.place("pinned", screen.pinned);
    this.brush.place("against", screen.against);
    this.pin.textContent = screen.pinned ? "Unpin" : "Pin";
    this.pin.ariaPressed = String(Boolean(screen.pinned));
    this.pin.disabled = !screen.pinned && !screen.graph;
    this.view.value = screen.view;
    for (const input of this.switches) input.checked = screen.factors.includes(input.value);
  }

  /** @param {Sentence} sentence */
  paragraph({ topic, text, pairs }) {
    /** @type {(label: string, change: Change) => HTMLElement} */
    const link = (label, change) => make("button", { type: "button", onclick: () => this.ask(change) }, label);
    const listed = pairs.flatMap(([a, b, figures], at) => [
      at ? ", " : " ",
      make("span", {}, link(`${a}–${b}`, { pair: [a, b] }), ` ${figures}`),
    ]);
    const close = Object.assign(link("✕", { pair: null }), { className: "close", ariaLabel: "Close the pair" });
    return make("p", { className: `about-${topic}` }, topic === "pair" ? close : "", text, ...listed);
  }

  end() {
    this.conversation.end();
    this.resizing.disconnect();
    this.panels.end();
  }
}

/** @param {{ model: Model, el: HTMLElement }} widget */
function render({ model, el }) {
  const root = make("div", { className: "residnet-explorer", ariaBusy: "true", innerHTML: model.get("_html") });
  // Or JupyterLab would take keys pressed here for its own shortcuts.
  root.dataset.lmSuppressShortcuts = "true";
  el.append(root);
  const view = plotlyFrom(model).then((plotly) => {
    part(root, ".waiting").remove();
    part(root, ".live").hidden = false;
    return new View(root, model, plotly);
  });
  return () => view.then((shown) => shown.end());
}

export default { render };
