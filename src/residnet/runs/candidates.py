"""A run's candidates for a missing factor: where they come from, and what run.json keeps of the matches."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from residnet.config.model import Config
from residnet.errors import DataError, ResidnetError, SourceError, listing
from residnet.fit.result import Fit
from residnet.prices.files.options import PriceFile
from residnet.prices.files.read import read_files
from residnet.prices.returns import compute_returns
from residnet.prices.spacing import spacing_of
from residnet.runs.currency import in_run_currency
from residnet.runs.file_inputs import match_names
from residnet.runs.inputs import Inputs
from residnet.runs.yahoo_inputs import from_yahoo
from residnet.settings import validated
from residnet.structure.candidates import candidate_table, match_sentence, matches
from residnet.structure.drivers import find_drivers

US_FUNDS = "us-funds"
FUNDS = {
    "XLB": "materials",
    "XLC": "communication services",
    "XLE": "energy",
    "XLF": "financials",
    "XLI": "industrials",
    "XLK": "technology",
    "XLP": "consumer staples",
    "XLRE": "real estate",
    "XLU": "utilities",
    "XLV": "health care",
    "XLY": "consumer discretionary",
    "SMH": "semiconductors",
    "IGV": "software",
    "KRE": "regional banks",
    "XBI": "biotechnology",
    "RSP": "equal weight",
    "IWM": "small companies",
    "IWD": "value",
    "MTUM": "momentum",
    "USMV": "low volatility",
}
# The largest drivers, as many as the report shows unfolded. Each one's closest candidate costs a refit.
MOST_REFITS, CLOSEST = 5, 3


def candidate_tickers(config: Config) -> tuple[str, ...]:
    """Those asked for by name, with the built-in list spelled out and the factors left out."""
    asked = config.candidates if isinstance(config.candidates, tuple) else ()
    names = (name for word in asked for name in (FUNDS if word.casefold() == US_FUNDS else [word]))
    factors = {name.casefold() for name in config.factors}
    return tuple({name.casefold(): name for name in names if name.casefold() not in factors}.values())


def load_candidates(config: Config, inputs: Inputs, session: Any = None) -> pd.DataFrame | None:
    """Their returns, if any are asked for. Tickers come from where the stocks do.

    A mistake in a file stops the run before the fit. Yahoo's failure costs only the candidates.
    """
    if not config.candidates:
        return None
    try:
        prices, own = _from_files(config) if _in_files(config) else _from_yahoo(config, session)
        inputs.warnings += [f"Candidates: {message}" for message in (*own.alerts, *own.warnings)]
        converting = replace(inputs, currencies=own.currencies, warnings=[])
        prices = in_run_currency(config, prices, converting, (), session)[0]
    except SourceError as error:
        inputs.warnings.append(f"No candidate could be fetched, so the drivers are not matched. {error}")
        return None
    # A row more at the start, for a week or month that is dated otherwise.
    dates = inputs.returns.index
    start = inputs.first_price - (dates[0] - inputs.first_price)
    within = prices.loc[start : str(config.window()[1])].dropna(how="all")
    if len(within) < 2:
        raise DataError(
            f"The candidates have no prices from {dates[0].date()} to {dates[-1].date()}. "
            "Give --candidates a file that covers those dates."
        )
    declared = {name.casefold(): kind for name, kind in config.kinds.items()}
    kinds = {name: declared[name.casefold()] for name in within if name.casefold() in declared}
    pace = spacing_of(dates).frequency
    return compute_returns(within, kinds, (), pace if pace in ("daily", "weekly", "monthly") else None).table


def _in_files(config: Config) -> bool:
    return isinstance(config.candidates, Path) or bool(config.prices)


def _from_files(config: Config) -> tuple[pd.DataFrame, Inputs]:
    if isinstance(config.candidates, Path):
        own = config.model_copy(update={"prices": (validated(PriceFile, {"path": config.candidates}),)})
        read = read_files(own.price_files(), config.rename)
        factors = {name.casefold() for name in config.factors}
        names, warnings = [name for name in read.prices if name.casefold() not in factors], read.warnings
    else:
        read, warnings = read_files(config.price_files(), config.rename, config.kind), []
        held, wanted = {name.casefold() for name in read.prices}, candidate_tickers(config)
        # The built-in list asks for whichever of its funds are there.
        spelled = {name.casefold() for name in config.candidates or ()}
        wanted = tuple(name for name in wanted if name.casefold() in held | spelled)
        names = match_names(wanted, list(read.prices), "--candidates")
    if not names:
        raise DataError(
            "No candidate is among the prices, other than the factors. A run on price files fetches nothing: "
            f"give --candidates a file of funds' prices, such as those of {listing(FUNDS, 4)}."
        )
    prices = read.prices[names]
    prices.attrs["kinds"] = {name: kind for name, kind in read.kinds.items() if name in names}
    return prices, Inputs("", currencies=read.currencies, warnings=warnings)


def _from_yahoo(config: Config, session: Any) -> tuple[pd.DataFrame, Inputs]:
    if not (tickers := candidate_tickers(config)):
        raise DataError("Every candidate is a factor already. Give --candidates other tickers, or us-funds.")
    # Any may be lost, but not all.
    alone = {"stocks": tickers, "factors": (), "max_lost_share": 1 - 0.5 / len(tickers)}
    return from_yahoo(config.model_copy(update=alone), session)


def candidates_record(
    fit: Fit, candidates: pd.DataFrame | None, warnings: list[str]
) -> list[dict[str, Any]] | None:
    """An entry a driver: its number, its closest candidates, and what they say in words."""
    if candidates is None:
        return None
    try:
        table, notes = candidate_table(fit, candidates)
    except ResidnetError as error:
        warnings.append(f"The drivers are not matched. {error}")
        return None
    warnings += notes
    drivers = find_drivers(fit)
    found = matches(fit, drivers.series, drivers.loadings, table, CLOSEST, MOST_REFITS)
    entries = []
    for number, description in drivers.summary["description"].items():
        rows = found[found["driver"] == number].drop(columns="driver")
        likeness = match_sentence(rows, FUNDS)
        entries.append(
            {
                "driver": number,
                "text": f"Hidden driver {number} ({description}) is {likeness}.",
                "likeness": likeness,
                "closest": json.loads(rows.to_json(orient="records")),
            }
        )
    return entries
