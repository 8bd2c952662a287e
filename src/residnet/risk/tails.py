"""Value at risk and expected shortfall by filtered historical simulation, and their backtest."""

from bisect import insort
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import chdtrc, xlogy

from residnet.arrays import Bools, Floats
from residnet.fit.result import Fit
from residnet.risk.model import risk_model
from residnet.risk.volatility import EWMA_SHARE, HALF_LIFE, LEVERAGE, Blend, ewma, frozen, row_means

TAIL = 0.01
# The rows behind the first volatility.
WARM_UP = 20
# A year of rows holds two or three losses of the tail, so it is trusted only as much as a prior: the
# quantile and the shortfall of Student's t with 4 degrees of freedom and unit variance.
PRIOR_ROWS, PRIOR_QUANTILE, PRIOR_SHORTFALL = 250, 2.649, 3.692
# In standard deviations. The first move after a stretch of stale prices would be infinite.
LARGEST_LOSS = 20
# A row counts if this share of the gross weight has a live price. The market stands in for a gap.
LEAST_PRICED = 0.8
# After so many rows that do not count, longer than a market's holidays, the volatility is out of date.
STALE_ROWS = 7
SIGNIFICANCE = 0.05


@dataclass(frozen=True, eq=False)
class Tails:
    """A portfolio's 99% loss figures for the next row, as positive fractions, and their record.

    Attributes
    ----------
    value_at_risk, expected_shortfall : the loss that one row in 100 exceeds, and the mean of those that do.
    backtest : a row a date, with ``return``, ``value_at_risk`` from earlier rows only, and ``breach``.
    kupiec_p : of the null hypothesis that 1% of rows are breaches. NaN with no record.
    christoffersen_p : of the null hypothesis that a breach is no likelier after a breach.
    verdict : the record in words.
    """

    value_at_risk: float
    expected_shortfall: float
    backtest: pd.DataFrame
    kupiec_p: float
    christoffersen_p: float
    verdict: str


def portfolio_tails(fit: Fit, weights: pd.Series) -> Tails:
    """``weights`` are fractions of the capital, by the name of a tested stock or of a factor."""
    names = fit.stocks[fit.has_residuals].append(fit.factor_names)
    first = ~names.duplicated()
    series = np.column_stack([fit.returns[:, fit.has_residuals], fit.factors])[:, first]
    held, w = np.expm1(series[:, names[first].get_indexer(weights.index)]), weights.to_numpy()
    market = np.expm1(row_means(fit.returns))
    priced = (np.isfinite(held) & ~frozen(held)) @ np.abs(w) >= LEAST_PRICED * np.abs(w).sum()
    returns = (np.where(np.isfinite(held), held, market[:, None]) @ w)[priced]

    bars, shortfall = filtered_simulation(returns, market[priced], fit.spacing.per_year)
    # With no short position, no more can be lost than is held.
    most = w.sum() if (w >= 0).all() else np.inf
    record = pd.DataFrame(
        {"return": returns[WARM_UP:], "value_at_risk": np.minimum(bars[:-1], most)},
        fit.dates[priced][WARM_UP:].rename("date"),
    )
    record["breach"] = record["return"] < -record["value_at_risk"]
    breaches = record["breach"].to_numpy()
    record.attrs = tests = {"kupiec_p": kupiec(breaches), "christoffersen_p": christoffersen(breaches)}
    verdict = _verdict(breaches, fit.spacing.unit, **tests)
    if len(record) and priced[-STALE_ROWS:].any():
        figures = bars[-1], shortfall
    else:
        size = _model_volatility(fit, weights)
        figures = PRIOR_QUANTILE * size, PRIOR_SHORTFALL * size
        verdict += (
            " Much of the portfolio lacks recent price changes, so today's figure is from the risk model."
        )
    return Tails(float(min(figures[0], most)), float(min(figures[1], most)), record, verdict=verdict, **tests)


def filtered_simulation(returns: Floats, market: Floats, per_year: int) -> tuple[Floats, float]:
    """The value at risk of each row after the warm-up and of the next, and the next row's shortfall.

    Each past loss is divided by the volatility that was forecast for it. The quantile of those, times the
    latest forecast, is the value at risk: filtered historical simulation (Hull and White, 1998;
    Barone-Adesi, Giannopoulos and Vosper, 1999).
    """
    if len(returns) <= WARM_UP:
        return np.empty(0), np.nan
    sizes = _volatilities(returns, market, per_year)[WARM_UP - 1 :]
    losses = np.clip(-returns[WARM_UP:] / (sizes[:-1] + 1e-300), -LARGEST_LOSS, LARGEST_LOSS)
    seen = np.append(0.0, expanding_quantile(losses))
    prior = PRIOR_ROWS / (PRIOR_ROWS + np.arange(len(seen)))
    beyond = losses[losses >= min(seen[-1], losses.max())].mean()
    shortfall = prior[-1] * PRIOR_SHORTFALL + (1 - prior[-1]) * beyond
    return sizes * np.maximum(prior * PRIOR_QUANTILE + (1 - prior) * seen, 0), sizes[-1] * max(shortfall, 0)


def expanding_quantile(losses: Floats) -> Floats:
    """After each row, the level that the next loss has the chance `TAIL` of exceeding.

    That takes Weibull's plotting position. The usual one, as in pandas, is breached an eighth too often
    after three years.
    """
    ranked: list[float] = []
    levels = []
    for loss in losses.tolist():
        insort(ranked, loss)
        rank, part = divmod(max(TAIL * (len(ranked) + 1), 1), 1)
        levels.append((1 - part) * ranked[-int(rank)] + part * ranked[-min(int(rank) + 1, len(ranked))])
    return np.array(levels)


def _volatilities(returns: Floats, market: Floats, per_year: int) -> Floats:
    """What is forecast after each row. The leverage effect is the market's, so a short book's is reversed."""
    squares = np.square(returns)
    own, markets, joint = ewma(np.column_stack([squares, market**2, returns * market]), np.inf).T
    tilt = 1 - LEVERAGE * np.sign(returns) * joint / (np.sqrt(own * markets) + 1e-300)
    slow = EWMA_SHARE * ewma(squares, HALF_LIFE) + (1 - EWMA_SHARE) * own
    return np.sqrt(Blend.over(1, per_year).path(squares, slow, tilt))


def _model_volatility(fit: Fit, weights: pd.Series) -> float:
    model = risk_model(fit, 1)
    stocks = weights.reindex(model.betas.index, fill_value=0.0)
    factors = weights.drop(stocks.index, errors="ignore").reindex(model.betas.columns, fill_value=0.0)
    exposure = stocks @ model.betas + factors
    return np.sqrt(
        exposure @ model.factor_covariance @ exposure + stocks @ model.residual_covariance @ stocks
    )


def kupiec(breaches: Bools) -> float:
    """The p-value of Kupiec's (1995) likelihood-ratio test of the share of breaches."""
    return _p_value(_log_likelihood(breaches) - _log_likelihood(breaches, TAIL)) if len(breaches) else np.nan


def christoffersen(breaches: Bools) -> float:
    """The p-value of Christoffersen's (1998) test of independence, against a first-order Markov chain."""
    before, after = breaches[:-1], breaches[1:]
    gain = _log_likelihood(after[before]) + _log_likelihood(after[~before]) - _log_likelihood(after)
    return _p_value(gain) if len(breaches) else np.nan


def _log_likelihood(breaches: Bools, rate: float | None = None) -> float:
    count, rows = breaches.sum(), len(breaches)
    rate = count / max(rows, 1) if rate is None else rate
    return xlogy(count, rate) + xlogy(rows - count, 1 - rate)


def _p_value(gain: float) -> float:
    return float(chdtrc(1, max(2 * gain, 0)))


def _verdict(breaches: Bools, unit: str, kupiec_p: float, christoffersen_p: float) -> str:
    count, rows = breaches.sum(), len(breaches)
    if not rows:
        return f"There are too few {unit}s for a record."
    if kupiec_p < SIGNIFICANCE:
        judged = "too often" if count > TAIL * rows else "too seldom"
    else:
        judged = "as chance allows" if TAIL * rows >= 1 else f"too few {unit}s to judge"
    # The test is two-sided, and only breaches in a row are a fault.
    bunched = christoffersen_p < SIGNIFICANCE and (breaches[1:] & breaches[:-1]).any()
    return (
        f"The loss exceeded the value at risk on {count} of {rows:,} {unit}s, against {TAIL * rows:.1f} "
        f"expected: {judged} (Kupiec {_p_text(kupiec_p)})."
    ) + (f" Breaches came in runs (Christoffersen {_p_text(christoffersen_p)})." if bunched else "")


def _p_text(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.2g}"
