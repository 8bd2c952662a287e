"""Turn fractions, percentages or market values into shares of a portfolio."""

from dataclasses import dataclass

import pandas as pd

from residnet.errors import ConfigError, DataError

UNITS = ("fractions", "percent", "values")
# No position above twice the capital is taken for a fraction.
LARGEST_FRACTION = 2.0
# Rounded percentages miss 100 by up to this.
ROUNDING = 2.0


@dataclass(frozen=True)
class Reading:
    """Each line's share of the portfolio, and a sentence that says how it was reached."""

    weights: pd.Series
    unit: str
    words: str


def read_amounts(amounts: pd.Series, unit: str | None = None) -> Reading:
    """Every line counts towards the total, whether or not its risk is known."""
    if unit not in (None, *UNITS):
        raise ConfigError(f"Unknown unit {unit!r}. Choose from {', '.join(UNITS)}.")
    long, short = amounts.clip(lower=0).sum(), -amounts.clip(upper=0).sum()
    net, gross = long - short, long + short
    if gross == 0:
        raise DataError("Every holding is zero. Give weights or market values.")
    if unit is None and any(abs(total - 100) <= ROUNDING for total in (net, gross, long)):
        unit = "percent"
    unit = unit or ("fractions" if amounts.abs().max() <= LARGEST_FRACTION else "values")
    if unit == "values":
        # The net value of a hedged book says nothing of the capital behind it.
        divisor, kind = (net, "net " * bool(short)) if net >= long / 2 else (gross, "gross ")
        how = f"market values, as shares of their {kind}total of {divisor:,.{0 if divisor >= 1000 else 2}f}"
    else:
        divisor, how = (100.0, "percentages") if unit == "percent" else (1.0, "fractions")
    sides = f"{long / divisor:.0%} long" + f" and {short / divisor:.0%} short" * bool(short)
    return Reading(amounts / divisor, unit, f"Weights were read as {how}: {sides}.")
