"""A simulated market with sectors, into which tests plant shocks. No price here is real."""

import numpy as np
import pandas as pd

import residnet
from residnet.network.result import fit_of

BANKS, BROKERS, OILS, CHIPS = ([f"{name}{i}" for i in range(4)] for name in ("BANK", "BROK", "OIL", "CHIP"))
LONERS = ["LONE0", "LONE1", "LONE2", "LONE3"]
CALM = "2020-12-21"


def market(*shocks, days=300, seed=0):
    """The stocks' and MKT's log returns. Brokers are related to banks, and the days from `CALM` are calm.

    A shock is (date, tickers, size).
    """
    rng = np.random.default_rng(seed)
    dates = pd.bdate_range(end="2020-12-31", periods=days, name="Date")
    banks, brokers, oils, chips, index = 0.01 * rng.standard_normal((5, days))
    common = np.column_stack([banks, 0.5 * banks + 0.87 * brokers, oils, chips, np.zeros(days)]).repeat(4, 1)
    residuals = common + rng.standard_normal(common.shape) * np.repeat([0.006] * 4 + [0.012], 4)
    residuals[dates >= CALM] *= 0.3
    table = pd.DataFrame(residuals + index[:, None], dates, [*BANKS, *BROKERS, *OILS, *CHIPS, *LONERS])
    for date, tickers, size in shocks:
        table.loc[date, tickers] += size
    return table.assign(MKT=index)


def network(table, **options):
    return residnet.estimate_network(
        table.drop(columns="MKT"), table[["MKT"]], learners=["linear"], **options
    )


def fitted(table, **options):
    return fit_of(network(table, **options))


def prices(table):
    return 100 * np.exp(table.cumsum())
