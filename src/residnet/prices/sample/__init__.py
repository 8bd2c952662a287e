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
    """Load the bundled example: real but stale daily prices, 2018-2022. It needs no network.

    They come from the skfolio package (BSD 3-Clause licence), and are not for investment, trading or
    commercial use.

    Returns
    -------
    DataFrame of shape (dates, 26)
        20 US stocks, then the factors SP500, MTUM, QUAL, SIZE, USMV and VLUE.

    Examples
    --------
    >>> import residnet
    >>> prices = residnet.sample_prices()
    >>> prices.shape
    (1257, 26)
    >>> list(prices.columns[-6:])
    ['SP500', 'MTUM', 'QUAL', 'SIZE', 'USMV', 'VLUE']
    """
    return read_prices(PRICES)
