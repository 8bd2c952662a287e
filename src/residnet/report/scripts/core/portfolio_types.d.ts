// What portfolio_data.py puts in a page.

export interface PortfolioData {
  holdings: { weights: [string, number][]; reading: string } | null;
}
