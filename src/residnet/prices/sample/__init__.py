"""The bundled sample: real but stale prices. README.md beside this file gives their origin."""

from importlib.resources import files
from pathlib import Path

import pandas as pd

from residnet.prices.files.read import read_prices

PRICES = Path(str(files(__name__) / "prices.csv.gz"))
SECTORS = Path(str(files(__name__) / "sectors.csv"))
FACTORS = ("SP500", "MTUM", "QUAL", "SIZE", "USMV", "VLUE")
NOTICE = (
    "Stale example data: real prices from 2018 to 2022, taken from the skfolio package "
    "(BSD 3-Clause licence). Not for investment, trading or commercial use."
)


def sample_prices() -> pd.DataFrame:
    """Stale example prices, 2018-2022: 20 US stocks, then SP500, MTUM, QUAL, SIZE, USMV and VLUE."""
    return read_prices(PRICES)
