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
    """Each line's share of the portfolio, a sentence that says how it was reached, and the money in 100%."""

    weights: pd.Series
    unit: str
    words: str
    capital: float | None = None


def read_amounts(
    amounts: pd.Series,
    unit: str | None = None,
    capital: float | None = None,
    *,
    has_cash: bool = False,
    currency: str | None = None,
) -> Reading:
    """Every line counts towards the total, whether or not its risk is known."""
    if unit not in (None, *UNITS):
        raise ConfigError(f"Unknown unit {unit!r}. Choose from {', '.join(UNITS)}.")
    long, short = amounts.clip(lower=0).sum(), abs(amounts.clip(upper=0).sum())
    net, gross = long - short, long + short
    if gross == 0:
        raise DataError("Every holding is zero. Give weights or market values.")
    if unit is None and any(abs(total - 100) <= ROUNDING for total in (net, gross, long)):
        unit = "percent"
    unit = unit or ("fractions" if amounts.abs().max() <= LARGEST_FRACTION else "values")
    if unit != "values":
        divisor, how = (100.0, "percentages") if unit == "percent" else (1.0, "fractions")
    else:
        # With its cash, the net value is the account's. Without, that of a hedged book says nothing of the
        # capital behind it, so the short side takes over where the two are equal, and no figure jumps.
        is_net = net >= short or (has_cash and net > 0)
        whose = "a capital" if capital else f"their {'net ' * bool(short) if is_net else 'short '}total"
        divisor = capital = float(capital or (net if is_net else short))
        money = f"{divisor:,.{0 if divisor >= 1000 else 2}f}{f' {currency}' if currency else ''}"
        how = f"market values, as shares of {whose} of {money}"
    sides = f"{long / divisor:.0%} long" + f" and {short / divisor:.0%} short" * bool(short)
    return Reading(amounts / divisor, unit, f"Weights were read as {how}: {sides}.", capital)
