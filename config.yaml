# residnet's settings. Flags override this file, and paths are relative to it.
# Every key is optional; the commented values are the defaults or examples.
version: 1

# --- What to analyse ---------------------------------------------------------
# `all` is every series in the price files that is not a factor.
stocks: [AAPL, MSFT, NVDA, GOOGL, AMZN, JPM, BAC, GS, XOM, CVX, WMT, COST]
# The S&P 500, volatility, long Treasury bonds, oil and the dollar.
factors: [SPY, ^VIX, TLT, USO, UUP]

# Groups the figures. Also takes the path of a table with the columns ticker and sector.
sectors:
  Technology: [AAPL, MSFT, NVDA, GOOGL, AMZN]
  Banks: [JPM, BAC, GS]
  Energy: [XOM, CVX]
  Retail: [WMT, COST]

# candidates: us-funds    # or tickers or a price file: series that might be a missing factor

# Both dates are inclusive, and may be a year or a month. With no end, the window runs to the last finished trading day.
start: 2018-01-01
# end: 2023-12-31
# last: 3y                # a trailing window, in place of start
# frequency: weekly       # or daily, monthly; weekly suits markets that close at different hours

# --- Your portfolio ----------------------------------------------------------
# holdings: holdings.csv  # a broker's export, or tickers with weights; with no stocks set, they are the stocks
# benchmark: SPY          # a ticker, or a holdings file
# capital: 1000000        # the money that is 100%
# currency: USD           # convert the holdings and all prices to it
# proxies: {VTSAX: SPY}   # stand-ins for holdings with no prices

# --- Where prices come from --------------------------------------------------
# Yahoo, unless files or folders are listed here.
# prices:
#   - data/closes.csv
#   - {path: data/HistoricalData.csv, ticker: COST, date_order: mdy}
#   - {path: data/industries.csv, kind: percent-return}
# `residnet inspect FILE` shows how a file is read, and the keys that change it.
# rename: {VIXCLS: ^VIX}  # a column, a file name or a holding, and its ticker
# kinds: {Mkt-RF: percent-return, T10Y2Y: level}  # series that are not prices

# cache: data/cache
# pace: 0.25              # seconds between requests to Yahoo, after the first 50
# max_stale_days: 7       # if Yahoo fails, cached prices this far behind may stand in, flagged
# max_lost_share: 0.5     # stop if more of the stocks are lost; 0 stops on the first

# --- Statistics --------------------------------------------------------------
preset: default           # or paper: the published procedure, much slower
# learners: [linear, splines, interactions, kernel, focused, drift]  # also mean, lasso, forest, xgboost, neural-net
# folds: 10               # 1 for no splitting, or halves
# repeats: 1
# variance: adaptive      # or hac, robust, gaussian
correction: bh            # or by, holm, bonferroni, romano-wolf, none
alpha: 0.05
# min_strength: 0.2       # the size for the minimum-strength test
seed: 0

# --- Output ------------------------------------------------------------------
out: reports
# pairs: all              # or edges: only the significant pairs
# pairs_format: csv       # or parquet
# keep_runs: 10           # runs kept in reports/history
# To have alerts sent, put an Apprise URL in the variable RESIDNET_NOTIFY. It is a secret, so keep it out of this file.
