/** Plotly's traces, layouts and events, which Plotly checks itself. */
// biome-ignore lint/suspicious/noExplicitAny: Plotly's schema is too large to restate
export type Json = Record<string, any>;
/** The first and the last row, both inclusive. */
export type Rows = [number, number];
export type Pair = [string, string];

/** `outline_of` in screen.py. */
export interface Outline {
  dates: string[];
  /** Those of the graph, and of the heatmap. */
  stocks: Record<string, string[]>;
  factors: string[];
  views: Record<string, string>;
  layout: Json;
}

export interface Panel {
  title: string;
  data: Json[];
  layout: Json;
}

export interface Sentence {
  topic: "window" | "pair" | "factors" | "pin" | "story";
  text: string;
  pairs: [string, string, string][];
}

/** `Screen` in screen.py, with the request that it answers. */
export interface Screen {
  answers: string | null;
  dates: [string, string];
  rows: Rows | null;
  pinned: Rows | null;
  against: Rows | null;
  factors: string[];
  view: string;
  problem: string;
  sentences: Sentence[];
  warnings: string[];
  strip: Panel;
  graph: Panel | null;
  heatmap: Panel | null;
}

/** The keywords of `Explorer.select`. */
export interface Change {
  start?: string | null;
  end?: string | null;
  factors?: string[];
  pinned?: boolean;
  pair?: Pair | null;
  view?: string;
}

/** What is used of anywidget's model. */
export interface Model {
  get(name: string): string;
  send(message: Json): void;
  on(event: string, listener: (message: Json, buffers: DataView<ArrayBuffer>[]) => void): void;
  off(event: string, listener: (message: Json, buffers: DataView<ArrayBuffer>[]) => void): void;
}

export interface PlotlyLibrary {
  react(plot: HTMLElement, data: Json[], layout: Json, config: Json): Promise<unknown>;
  purge(plot: HTMLElement): void;
}

export interface Plot extends HTMLElement {
  on(event: string, listener: (event: Json) => void): void;
}

export interface Page {
  Plotly?: unknown;
  residnetPlotly?: Promise<PlotlyLibrary>;
}
