"""Whether the day's moves name famous sector days, and how often a night sends an alert.

python -m benchmarks.briefing days --prices sp500.csv --factors SPY,^VIX,TLT,USO,UUP
python -m benchmarks.briefing alerts --prices sp500.csv --factors SPY,^VIX,TLT,USO,UUP

Each night is fitted on the three years that end with it, so no later day is visible. The constants were
chosen on the `STUDIED` years. The days in sector_days.csv and their stocks are model-labelled, and were
listed before any result was seen.
"""

import argparse
import warnings
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

import residnet
from residnet.briefing.compose import compose
from residnet.briefing.portfolio_lines import Portfolio
from residnet.fit.result import Fit
from residnet.inference.crossfit import cross_fit
from residnet.inference.typical import typical_scores
from residnet.network.result import fit_of
from residnet.prices import sample
from residnet.risk.matching import match
from residnet.risk.portfolio import risk_of

WINDOW, HELD = 756, 20
STUDIED = (2013, 2016, 2019, 2020, 2023, 2025)
# Universes of each size that are drawn on a night.
DRAWS = {12: 2, 60: 1, 400: 1}


def window_to(table: pd.DataFrame, day: pd.Timestamp, names: list[str]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The stocks that had traded for a quarter by then, and the factors."""
    window = table.loc[:day].iloc[-WINDOW:]
    return window.drop(columns=names).dropna(axis=1, thresh=63), window[names]


def famous_days(table: pd.DataFrame, names: list[str]) -> None:
    days = pd.read_csv(Path(__file__).with_name("sector_days.csv"), parse_dates=["date"])
    print("| day | part | event | row | leading stocks | move | z | its alert | any alert |")
    print("|---|---|---|--:|---|--:|--:|---|---|")
    for day in days[days["date"].isin(table.index)].itertuples():
        moves = residnet.estimate_network(*window_to(table, day.date, names)).moves()
        right = moves["members"].map(lambda members, day=day: len({*members} & {*day.stocks.split()}) > 1)
        found = moves[right].head(1) if right.any() else moves.head(1)
        (move,) = found.itertuples()
        print(
            f"| {day.date:%F} | {day.part} | {day.event} | {move.Index + 1 if right.any() else 'none'} "
            f"| {', '.join(move.members[:4])} of {len(move.members)} | {np.expm1(move.move):+.0%} "
            f"| {move.z:+.1f} | {move.alert} | {moves['alert'].any()} |",
            flush=True,
        )


def untested_fit(template: Fit, returns: pd.DataFrame, factors: pd.DataFrame) -> Fit:
    """Residuals as in any fit. The pairs' tests, which no alert uses, would take most of the time."""
    y, z = returns.to_numpy(), factors.sort_index(axis=1).to_numpy()
    fitted = cross_fit(y, z, returns.index.as_unit("s").asi8, template.settings, 1)
    return replace(
        template,
        dates=returns.index,
        stocks=returns.columns,
        returns=y,
        factors=z,
        residuals=fitted.residuals,
        scores=typical_scores(fitted.residuals, z),
        dof=fitted.dof,
        r2=1 - np.nanmean(fitted.residuals**2, axis=0) / np.nanvar(y, axis=0),
    )


def some_stocks(fit: Fit, start: int, count: int) -> Fit:
    """A stock's residuals do not depend on the others, so one fit serves every smaller universe."""
    parts = ("returns", "residuals", "scores", "dof", "r2")
    chosen = slice(start, start + count)
    return replace(fit, stocks=fit.stocks[chosen], **{p: getattr(fit, p)[..., chosen] for p in parts})


def sent(fit: Fit) -> dict[str, bool]:
    """What the last night sends, with no portfolio and with equal holdings of the first stocks."""
    held, night = match(fit, dict.fromkeys(fit.stocks[:HELD], 1.0)), range(len(fit.dates))[-1:]
    kinds = {
        line.kind for line in compose(fit, night, Portfolio(fit, held, risk_of(fit, held, {}))) if line.alert
    }
    return {
        "no portfolio": any(line.alert for line in compose(fit, night)),
        "with a portfolio": bool(kinds),
    } | {kind: kind in kinds for kind in ("group", "stock", "holding", "breach")}


def alert_rates(table: pd.DataFrame, names: list[str], options: argparse.Namespace) -> None:
    days = table.index[WINDOW:]
    days = days[(days.year >= options.start) & (days.year.isin(STUDIED) == options.studied)]
    rng, nights = np.random.default_rng(0), defaultdict(list)
    first = window_to(table, days[0], names)
    template = fit_of(residnet.estimate_network(first[0].iloc[:, :2], first[1], learners=options.learners))
    needed = max(size * DRAWS.get(size, 1) for size in options.sizes)
    for day in days[:: options.every]:
        returns, factors = window_to(table, day, names)
        returns = returns.loc[:, returns.iloc[-1].notna() & (returns.std() > 0)]
        fit = untested_fit(template, returns.iloc[:, rng.permutation(returns.shape[1])[:needed]], factors)
        for size in options.sizes:
            count = min(size, len(fit.stocks))
            for start in range(0, len(fit.stocks) - count + 1, count)[: DRAWS.get(size, 1)]:
                nights[size].append(sent(some_stocks(fit, start, count)))
    rates = pd.DataFrame({size: pd.DataFrame(rows).mean() for size, rows in nights.items()}).T
    rates.insert(0, "runs", [len(rows) for rows in nights.values()])
    print(f"{len(days[:: options.every])} nights, {days[0]:%F} to {days[-1]:%F}: the share with an alert")
    print(rates.rename_axis("stocks").to_string(float_format="{:.1%}".format))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("study", choices=["days", "alerts"])
    parser.add_argument("--prices", default=sample.PRICES)
    parser.add_argument("--stocks", help="a file whose series take the place of the stocks in --prices")
    parser.add_argument("--factors", default=",".join(sample.FACTORS))
    parser.add_argument("--start", type=int, default=2011, help="the first year of nights")
    parser.add_argument("--every", type=int, default=4, help="take one night in so many")
    parser.add_argument("--studied", action="store_true", help="the studied years, in place of the others")
    parser.add_argument("--sizes", type=int, nargs="+", default=list(DRAWS))
    parser.add_argument("--learners", nargs="+", default=["linear", "drift"], help="of `alerts`, for speed")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    names, prices = options.factors.split(","), residnet.read_prices(options.prices)
    if options.stocks:
        prices = residnet.read_prices(options.stocks).join(prices[names], how="right")
    table = residnet.log_returns(prices, factors=names).dropna(subset=names)
    if options.study == "days":
        famous_days(table, names)
    else:
        alert_rates(table, names, options)


if __name__ == "__main__":
    main()
