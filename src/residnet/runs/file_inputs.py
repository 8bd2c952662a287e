"""A run's prices from the user's files."""

from collections.abc import Iterable, Sequence

import pandas as pd

from residnet.config.model import Config
from residnet.errors import DataError, listing, suggestion
from residnet.prices.files.read import read_files, unadjusted_warnings
from residnet.runs.inputs import Inputs


def from_files(config: Config) -> tuple[pd.DataFrame, Inputs]:
    read = read_files(config.price_files(), config.rename)
    columns = read.prices.columns
    factors = match_names(config.factors, columns, "--factors")
    stocks = (
        [c for c in columns if c not in factors] if config.all_stocks else match_names(config.stocks, columns)
    )
    match_names(config.kinds, columns, "`kinds`")
    unadjusted = {name: file for name, file in read.unadjusted.items() if name in (*stocks, *factors)}
    inputs = Inputs(
        listing(file.path.name for file in config.prices),
        warnings=[*read.warnings, *unadjusted_warnings(unadjusted)],
    )
    return read.prices[stocks + factors], inputs


def match_names(
    wanted: Iterable[str], columns: Sequence[str], setting: str = "--stocks (or --stocks all)"
) -> list[str]:
    """The files' spelling of each name, whatever its letter case."""
    spelled = {name.casefold(): name for name in columns}
    missing = [name for name in wanted if name.casefold() not in spelled]
    if missing:
        raise DataError(
            f"Unknown ticker: {listing(missing, 20)}.{suggestion(missing[0], columns)} The price files hold "
            f"{listing(columns, 20)}. Correct {setting}, or map a column or file to the ticker with `rename`."
        )
    return [spelled[name.casefold()] for name in wanted]
