"""How often the price reader tells bars from series, on real prices under headings that give nothing away.

It also measures the ranges that residnet/prices/files/thresholds.py quotes.
"""

import argparse
import tempfile
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import residnet
from residnet.prices.files import evidence
from residnet.prices.files.thresholds import RECENT_ROWS

FIELDS = ["Open", "High", "Low", "Close", "Volume"]
UNKNOWN = dict(zip(FIELDS, ["Avaus", "Ylin", "Alin", "Päätös", "Vaihto"], strict=True))
PRICE_WORDS = ["Value", "Price", "Last", "High", "Low", "Open", "Change", "Gold Price", "US Value"]
ROWS = (10, 20, 60, 250)
OUTCOMES = ("right", "refused", "wrong, with a warning", "silently wrong")
Case = tuple[str, pd.DataFrame, pd.DataFrame]


def read_bars(paths: list[Path]) -> list[pd.DataFrame]:
    """The volume is left out where a file has none."""
    found = []
    for path in paths:
        fields = {name: residnet.read_prices(path, column=name).iloc[:, 0] for name in FIELDS[:4]}
        try:
            fields["Volume"] = residnet.read_prices(path, column="Volume").iloc[:, 0]
        except residnet.DataError:
            fields["Volume"] = np.nan
        found.append(pd.DataFrame(fields).dropna(subset=FIELDS[:4]).dropna(axis=1, how="all"))
    return found


def stretch(table: pd.DataFrame, rows: int, rng: np.random.Generator) -> pd.DataFrame:
    start = rng.integers(max(len(table) - rows, 0) + 1)
    return table.iloc[start : start + rows]


def cases(bars: pd.DataFrame, stocks: pd.DataFrame, rows: int, rng: np.random.Generator) -> Iterator[Case]:
    """(kind, the table as written, the series that it holds)."""
    close = bars["Close"]
    change = close.diff()
    extras = {
        "SMA10": close.rolling(10).mean(),
        "RSI14": 100 * change.clip(lower=0).rolling(14).sum() / change.abs().rolling(14).sum(),
        "Gain": close.pct_change(),
    }
    own = stretch(bars.assign(**extras).round(4).iloc[15:], rows, rng)
    others = stretch(stocks, len(own), rng).sample(6, axis=1, random_state=rng).set_axis(own.index)
    plain, truth = own[bars.columns], own[["Close"]]
    yield "bars, unknown headings", plain.rename(columns=UNKNOWN), truth
    yield "the same, shuffled, no volume", plain[rng.permutation(FIELDS[:4])].rename(columns=UNKNOWN), truth
    yield "the same, beside another stock", plain.rename(columns=UNKNOWN).join(others.iloc[:, 0]), truth
    yield "a close and its indicators", own[["Close", *extras]], truth
    yield "stocks", others, others
    named = others.iloc[:, :3].set_axis([*rng.choice(PRICE_WORDS, 2, replace=False), "World"], axis=1)
    yield "stocks named Value, High or the like", named, named


def outcome(path: Path, table: pd.DataFrame, truth: pd.DataFrame) -> str:
    table.to_csv(path)
    with warnings.catch_warnings(record=True, action="always") as raised:
        try:
            read = residnet.read_prices(path)
        except residnet.DataError:
            return OUTCOMES[1]
    if read.shape == truth.shape and np.allclose(read, truth):
        return OUTCOMES[0]
    return OUTCOMES[2 if any("No adjusted close" not in str(w.message) for w in raised) else 3]


def measures(bars: list[pd.DataFrame], stocks: pd.DataFrame) -> Iterator[tuple[str, float]]:
    """A year at a time."""
    logs, moves, memory, typical = evidence.logs, evidence.moves, evidence.persistence, evidence.typical
    for start in range(0, len(stocks) - RECENT_ROWS, RECENT_ROWS):
        year = stocks.to_numpy()[start : start + RECENT_ROWS].T
        for own, other in zip(year, np.roll(year, len(year) // 2, axis=0), strict=True):
            yield "a stock's move", typical(moves(own))
            yield "its share of falls", np.mean(moves(own) < 0)
            yield "its standard deviation", np.std(moves(own))
            yield "its memory", memory(logs(own))
            yield "the memory of its average's moves", memory(moves(np.convolve(own, np.ones(10), "valid")))
            yield "the memory of its gap to another", memory(logs(own / other))
            yield "that gap's change, in moves", typical(moves(own / other)) / typical(moves(own))
            yield "the correlation of their moves", evidence.correlation(moves(own), moves(other))
    for table in bars:
        first, high, low, last, *volume = table.to_numpy()[-RECENT_ROWS:].T
        place = (last - low) / np.where(high > low, high - low, np.nan)
        yield "bars: the share that open above their close", np.mean(first > last)
        yield "the memory of the close's place in the range", memory(place)
        yield "the correlation of the high's and low's moves", evidence.correlation(moves(high), moves(low))
        yield "the range, as a logarithm", np.mean(logs(high / low))
        yield "the range, in moves", np.mean(logs(high / low)) / typical(moves(high))
        yield "from open to close, in moves", typical(logs(first / last)) / typical(moves(last))
        yield "the open's lead on the close", evidence.lead(first, last)
        yield "the middle's lead on the close", evidence.lead(np.sqrt(high * low), last)
        yield "the middle's lead on the open", evidence.lead(np.sqrt(high * low), first)
        yield from (("a volume's move", typical(moves(own))) for own in volume)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("stocks", type=Path, help="a wide file of closes")
    parser.add_argument("bars", nargs="+", type=Path, help=f"files with the headings {', '.join(FIELDS)}")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", residnet.ResidnetWarning)
    stocks = residnet.read_prices(arguments.stocks).iloc[-6 * RECENT_ROWS - 1 :].dropna(axis=1)
    stocks = stocks.loc[:, ~stocks.columns.str.startswith("^")]
    bars, rng = read_bars(arguments.bars), np.random.default_rng(0)

    counts: dict[tuple[str, int], Counter[str]] = defaultdict(Counter)
    with tempfile.TemporaryDirectory() as folder:
        for own in bars * arguments.repeats:
            for rows in ROWS:
                for kind, table, truth in cases(own, stocks, rows, rng):
                    counts[kind, rows][outcome(Path(folder) / "AAA.csv", table, truth)] += 1
    table = pd.DataFrame(counts, OUTCOMES).T.fillna(0).astype(int).sort_index()
    print(table.to_string(), table.groupby(level=1).sum().to_string(), sep="\n\n", end="\n\n")
    values = pd.DataFrame(measures(bars, stocks), columns=["measure", "value"])
    ranges = values.groupby("measure", sort=False)["value"].agg(["count", "min", "median", "max"])
    print(f"{stocks.shape[1]} stocks, {len(bars)} files of bars", ranges.round(3).to_string(), sep="\n")


if __name__ == "__main__":
    main()
