"""Forecast each next month's covariance from the years before it, beside the peers, and score it."""

import argparse
import hashlib
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.risk_panel import MONTH, Panel, add_options, periods, random_books, read_panel
from benchmarks.risk_peers import PEERS, Forecasts
from residnet import ResidnetWarning
from residnet.risk.model import fit_risk_model, update_of, updated

BOOKS = 100
OURS = "residnet, horizon=21"


def residnet_forecasts(panel: Panel) -> Forecasts:
    """`Network.covariance`, without the tests of the pairs, which it does not use."""
    for start in panel.months:
        past = panel.past(start)
        model = fit_risk_model(*past, 252)
        models = {"residnet, no horizon": model, OURS: updated(model, update_of(model, *past, MONTH))}
        bare = past[0], past[1].iloc[:, :0]
        model = fit_risk_model(*bare, 252)
        models["the same, with no factors"] = updated(model, update_of(model, *bare, MONTH))
        yield {name: found.covariance().to_numpy() for name, found in models.items()}


def outcomes(panel: Panel, forecasts: Forecasts) -> pd.DataFrame:
    """A row a month and setting: the books' QLIKE, and the minimum-variance portfolio's variances."""
    rows, stocks = [], panel.stocks.shape[1]
    for start, settings in zip(panel.months, forecasts, strict=True):
        ahead = panel.stocks.iloc[start : start + MONTH].to_numpy()
        books = random_books(stocks, BOOKS, start)
        for setting, covariance in settings.items():
            row = {"year": panel.stocks.index[start].year, "month": start, "setting": setting}
            for kind, weights in books.items():
                forecast = ((weights @ covariance) * weights).sum(axis=1)
                ratio = np.square(ahead @ weights.T).mean(axis=0) / forecast
                row[kind] = np.mean(ratio - np.log(ratio) - 1)
            least = np.linalg.solve(covariance, np.ones(stocks))
            least /= least.sum()
            rows.append(
                row | {"realised": np.square(ahead @ least).mean(), "forecast": least @ covariance @ least}
            )
    return pd.DataFrame(rows)


def cached(panel: Panel, peer: Callable[[Panel], Forecasts], folder: Path | None) -> pd.DataFrame:
    if folder is None:
        return outcomes(panel, peer(panel))
    data = np.column_stack([panel.stocks, panel.factors]).tobytes()
    path = folder / f"{peer.__name__}-{panel.window}-{hashlib.sha256(data).hexdigest()[:16]}.parquet"
    if not path.exists():
        folder.mkdir(parents=True, exist_ok=True)
        outcomes(panel, peer(panel)).to_parquet(path)
    return pd.read_parquet(path)


def scores(months: pd.DataFrame) -> pd.DataFrame:
    """A row a method. For each measure, a peer gets the setting that turned out best on these very months."""
    means = months.groupby(["method", "setting"], sort=False).mean()
    table = means.groupby("method", sort=False)[["long", "long-short"]].min().add_prefix("QLIKE ")
    least = means.loc[means.groupby("method", sort=False)["realised"].idxmin()].droplevel("setting")
    table["min-var volatility %"] = 100 * np.sqrt(252 * least["realised"])
    table.loc["horizon=21 / best peer"] = table.loc[OURS] / table.loc[list(PEERS)].min()
    table["realised / forecast"] = np.sqrt(least["realised"] / least["forecast"])
    ours = months[months["method"] == OURS]
    calmer = ours[ours["realised"] < ours["realised"].max()]
    table.loc["without its worst month", "realised / forecast"] = np.sqrt(
        calmer["realised"].sum() / calmer["forecast"].sum()
    )
    table.loc["share of months won"] = {
        column: _share_won(months, means, measure)
        for column, measure in zip(table, ("long", "long-short", "realised"), strict=False)
    }
    return table.rename_axis(None)


def _share_won(months: pd.DataFrame, means: pd.DataFrame, measure: str) -> float:
    """Against the best peer. One crash can decide a mean, and cannot decide this."""
    table = months.pivot_table(measure, "month", ["method", "setting"])
    return (table[OURS, OURS] < table[means.loc[list(PEERS), measure].idxmin()]).mean()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_options(parser)
    parser.add_argument("--sizes", type=int, nargs="+", default=(100, 400), help="stocks, drawn at random")
    parser.add_argument(
        "--cache", type=Path, help="a folder that keeps the peers' results until it is emptied"
    )
    options = parser.parse_args()
    warnings.simplefilter("ignore", ResidnetWarning)
    whole = read_panel(options)
    for size in sorted({min(size, whole.stocks.shape[1]) for size in options.sizes}):
        panel = whole.draw(size)
        found = [cached(panel, peer, options.cache).assign(method=name) for name, peer in PEERS.items()]
        ours = outcomes(panel, residnet_forecasts(panel))
        months = pd.concat([*found, ours.assign(method=ours["setting"])])
        for period, rows in periods(pd.Index(months["year"])).items():
            print(f"\n{size} of {whole.stocks.shape[1]} stocks, {period}")
            print(scores(months[rows]).to_string(float_format="{:.3f}".format, na_rep=""), flush=True)


if __name__ == "__main__":
    main()
