// What changes_data.py and time_pages.py put in a page.

/** A date, or a number where the rows have none. */
export type Place = string | number;

/** Each value is taken over the `rows` up to its place. */
export interface Path {
  x: Place[];
  y: (number | null)[];
  rows: number;
}

/** `above` is the share of the earlier values that lie below the last. */
export interface Connectedness extends Path {
  last: number;
  low: number;
  high: number;
  above: number;
}

export interface Story {
  headline: string;
  before: number;
  after: number;
  stocks: number[];
  /** The first of its `pairCount` changed pairs: two stocks, and their correlation before and after. */
  pairs: [number, number, number, number][];
  pairCount: number;
  path: Path;
  /** The first and last place of the stretch before, and of the one after. */
  spans: Place[];
}

export interface ChangesData {
  recentFrom: string | null;
  drivers: string[];
  stories: Story[];
  connectedness: Connectedness | null;
}

export interface WindowsData {
  windows: { window: string; start: string; end: string }[];
  connectedness: Connectedness | null;
}

export interface CompareData {
  before: string;
  after: string;
  reasons: string[];
  stories: Story[];
}
