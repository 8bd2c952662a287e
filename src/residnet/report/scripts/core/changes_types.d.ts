// What changes_data.py and time_pages.py put in a page.

export interface ChangesData {
  recentFrom: string | null;
  recentRows: number;
  drivers: string[];
}

export interface WindowsData {
  windows: { window: string; start: string; end: string; mean_abs_rho: number }[];
}

export interface CompareData {
  before: string;
  after: string;
  reasons: string[];
}
