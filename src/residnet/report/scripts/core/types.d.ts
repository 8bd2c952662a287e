// What Python puts in a page, and the shapes that the modules pass to each other.

import type { ChangesData, CompareData, WindowsData } from "./changes_types.d.ts";
import type { PortfolioData } from "./portfolio_types.d.ts";

/** Plotly's traces and layouts, which Plotly checks itself. */
// biome-ignore lint/suspicious/noExplicitAny: Plotly's schema is too large to restate
export type Json = Record<string, any>;
export type Point = [number, number];
export type Child = Node | string | false | null | undefined;

/** A sector or a cluster. `rest` marks the stocks that have none. */
export interface Group {
  name: string;
  members: number[];
  colour: string;
  symbol: string;
  rest: boolean;
}

export interface Cluster extends Group {
  strength: number;
  /** Its centre and radius on the map. */
  disc: number[];
}

/** A stock is its position in these lists. */
export interface Universe {
  tickers: string[];
  names: string[];
  given: number[];
  sectors: Group[];
  clusters: Cluster[];
  ring: Point[];
  map: Point[];
  /** The distance between neighbours on the map. */
  gap: number;
  /** Where the page holds only some pairs, the stocks that have every pair among them. */
  dense: number[] | null;
  mostOnRing: number;
  leftOut: string[];
}

export interface NetworkData {
  dates: string[];
  rows: number;
  /** So many of `dates` are the window's last rows. Any others are its biggest days before them. */
  latest: number;
  perYear: number;
  reasons: string[];
  learners: string[];
  mainFactors: number[];
  path: { fewestRows: number; kept: number; critical: number[] };
}

/** A group's or a stock's move, as a simple return. `day` is a position in `NetworkData.dates`. */
export interface Move {
  day: number;
  members: number[];
  move: number;
  z: number;
  alert: boolean;
}

export interface MovesData {
  news: Move[];
  biggest: Move[];
  briefing: { sentences: string[]; stocks: number[]; alert: boolean }[];
  headlineDate: string | null;
  fullColour: number;
}

/** Colours for the stocks by their moves on one day. Those in `named` are labelled from afar. */
export interface Shade {
  date: string;
  moves: number[];
  full: number;
  named: number[];
}

export interface Packed {
  type: "int8" | "int16" | "int32" | "float32";
  scale: number;
  base64: string;
}

/** Each page has one of `network`, `windows`, `compare` and `figures`. */
export interface Payload {
  universe: Universe;
  theme: Record<"positive" | "negative" | "ink" | "muted" | "faint" | "untested", string> & {
    signedScale: [number, string][];
    moveScale: [number, string][];
    absoluteScale: [number, string][];
    layout: Json;
    axis: Json;
    mostLinks: number;
  };
  dates: string;
  factors: string[];
  large: number;
  unit: string;
  alpha: number;
  typical: boolean;
  arrays?: Record<string, Packed>;
  network: NetworkData;
  moves: MovesData;
  changes: ChangesData;
  portfolio: PortfolioData;
  windows: WindowsData;
  compare: CompareData;
  figures: Record<string, { data: Json[]; layout: Json }>;
}

/** Columns over all pairs, by name. */
export type Columns = Record<string, Float32Array>;
export type Options = Record<string, string>;

export type Selection =
  | { kind: "none" }
  | { kind: "stock"; stock: number }
  | { kind: "pair"; pair: number; stocks: number[] }
  | { kind: "cluster"; cluster: Cluster }
  | { kind: "portfolio"; text: string }
  | { kind: "unknown"; text: string };

/** The stocks that the figures close in on. `core` were selected; `within` if they are a set, not a stock or pair. */
export interface Focus {
  name: string;
  core: number[];
  within?: boolean;
  members: number[];
}

/** One way to choose and weigh links. `allowed` applies the filters that need no test. */
export interface Links {
  view: string;
  title: string;
  values: Float32Array;
  allowed: (pair: number) => boolean;
  significant: ((pair: number) => boolean) | null;
  drawn: (pair: number) => boolean;
  uncertain: (pair: number) => boolean;
}

export interface KeyEntry {
  label: string;
  colour: string;
  dash?: string;
  symbol?: string;
}

export interface Drawing {
  title: string;
  note?: string;
  dates?: string;
  data: Json[];
  layout: Json;
  key?: KeyEntry[];
  scale?: { colours: [number, string][]; low: number; high: number; unit?: string };
}

export type Draw = (width: number, height: number) => Drawing;
export type PlotEvents = Record<string, (event: Json) => void>;

/** A table's column. A row is a number: a stock or a pair. */
export interface Column {
  label: string;
  cell: (row: number) => Child | Child[];
  sort?: (row: number) => number;
  ascending?: boolean;
  text?: boolean;
  hint?: string;
}

declare global {
  const Plotly: {
    react(plot: HTMLElement, data: Json[], layout: Json, config: Json): Promise<unknown>;
    relayout(plot: Element, change: Json): Promise<unknown>;
    toImage(figure: Json, options: Json): Promise<string>;
  };
  interface HTMLElement {
    on(event: string, listener: (event: Json) => void): void;
  }
}
