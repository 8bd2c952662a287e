"""Other forecasts of next month's covariance. Each yields, month by month, a matrix for each setting."""

from collections.abc import Iterator

import numpy as np
from cvx.covariance.ewma import volatility
from skfolio.moments import RegimeAdjustedEWCovariance, RegimeAdjustmentMethod, RegimeAdjustmentTarget

from benchmarks.risk_dcc import dcc_correlation, garch
from benchmarks.risk_panel import MONTH, Panel

ROOT_5 = np.sqrt(5)
# Half-lives, in days.
EWMA_VOLATILITY_LIVES, EWMA_CORRELATION_LIVES = (10, 21, 63, 125), (21, 63, 125, 250, 500, 1000)
EWMA_CLIP, EWMA_WARM_UP = 4.2, 20
# Its default regime is a long book's, which misleads a long-short one.
BY_STOCK = {"regime_target": RegimeAdjustmentTarget.DIAGONAL, "regime_method": RegimeAdjustmentMethod.RMS}
REGIME_SETTINGS = {
    "default": {},
    "20, 125": {"half_life": 20, "corr_half_life": 125, "regime_half_life": 5},
    "63, 250, by stock": {"half_life": 63, "corr_half_life": 250, "regime_half_life": 30, **BY_STOCK},
    "125, 500, by stock": {"half_life": 125, "corr_half_life": 500, "regime_half_life": 15, **BY_STOCK},
}

Forecasts = Iterator[dict[str, np.ndarray]]


def static_shrinkage(panel: Panel) -> Forecasts:
    for start in panel.months:
        past = panel.past(start)[0].to_numpy()
        lengths = {len(past), len(past) * 2 // 3, len(past) // 3}
        yield {
            f"{rows} days": nonlinear_shrinkage(past[-rows:])
            for rows in lengths
            if rows > 1.2 * past.shape[1]
        }


def dcc_nl(panel: Panel) -> Forecasts:
    """Engle, Ledoit and Wolf's: GARCH(1,1) variances, and DCC correlations around a shrunk target."""
    for start in panel.months:
        yield _dcc_nl(panel.past(start)[0].to_numpy())


def factor_dcc_nl(panel: Panel) -> Forecasts:
    """De Nard, Ledoit and Wolf's AFM1-DCC-NL: the market, and DCC-NL on what it leaves."""
    for start in panel.months:
        past, factors = (table.to_numpy() - table.to_numpy().mean(axis=0) for table in panel.past(start))
        market = factors[:, :1]
        betas = past.T @ market / np.square(market).sum()
        variances = {"static market": market.var(), "GARCH market": garch(market, MONTH)[1].item()}
        yield {
            f"{name}, {kind}": variance * betas @ betas.T + residual
            for kind, residual in _dcc_nl(past - market @ betas.T).items()
            for name, variance in variances.items()
        }


def _dcc_nl(past: np.ndarray) -> dict[str, np.ndarray]:
    past = past - past.mean(axis=0)
    path, ahead = garch(past, MONTH)
    standardised = past / np.sqrt(path)
    target = nonlinear_shrinkage(standardised)
    sizes = np.sqrt(np.outer(ahead, ahead))
    return {
        "estimated": sizes * dcc_correlation(standardised, target, MONTH),
        "fixed": sizes * dcc_correlation(standardised, target, MONTH, (0.01, 0.97)),
    }


def iterated(panel: Panel) -> Forecasts:
    """cvxcovariance's `iterated_ewma`, through all the earlier rows, but formed only once a month."""
    sizes = {life: volatility(panel.stocks, life, EWMA_WARM_UP, EWMA_CLIP) for life in EWMA_VOLATILITY_LIVES}
    sizes = {life: table.reindex(panel.stocks.index).to_numpy() for life, table in sizes.items()}
    sums = {(life, slower): 0.0 for life in sizes for slower in EWMA_CORRELATION_LIVES if slower > life}
    for before, start in zip([0, *panel.months], panel.months, strict=False):
        found = {}
        for (life, slower), earlier in sums.items():
            scores = np.nan_to_num(panel.stocks.to_numpy()[before:start] / sizes[life][before:start])
            scores, decay = np.clip(scores, -EWMA_CLIP, EWMA_CLIP), 0.5 ** (1 / slower)
            latest = (scores.T * decay ** np.arange(len(scores))[::-1]) @ scores
            sums[life, slower] = total = decay ** len(scores) * earlier + latest
            scale = sizes[life][start - 1] / np.sqrt(total.diagonal())
            found[f"{life}, {slower}"] = total * np.outer(scale, scale)
        yield found


def regime_adjusted(panel: Panel) -> Forecasts:
    """skfolio's. It too runs through all the earlier rows."""
    models = {
        name: RegimeAdjustedEWCovariance(**given, nearest=False) for name, given in REGIME_SETTINGS.items()
    }
    for before, start in zip([0, *panel.months], panel.months, strict=False):
        rows = panel.stocks.to_numpy()[before:start]
        yield {name: model.partial_fit(rows).covariance_ for name, model in models.items()}


def nonlinear_shrinkage(returns: np.ndarray) -> np.ndarray:
    """Ledoit and Wolf's analytical formula (Annals of Statistics, 2020), for fewer stocks than days."""
    rows, stocks = len(returns) - 1, returns.shape[1]
    if stocks >= rows:
        raise ValueError("This form of the formula needs more days than stocks.")
    values, vectors = np.linalg.eigh(np.cov(returns, rowvar=False))
    widths = values * rows ** (-1 / 3)
    x = (values[:, None] - values) / widths
    density = (3 / (4 * ROOT_5) * np.maximum(1 - x * x / 5, 0) / widths).mean(axis=1)
    hilbert = (_hilbert_of_kernel(x) / widths).mean(axis=1)
    scaled = np.pi * stocks / rows * values
    shrunk = values / ((scaled * density) ** 2 + (1 - stocks / rows - scaled * hilbert) ** 2)
    return (vectors * shrunk) @ vectors.T


def _hilbert_of_kernel(x: np.ndarray) -> np.ndarray:
    """Of Epanechnikov's kernel. Far out the closed form cancels to noise, so a series takes over."""
    with np.errstate(divide="ignore", invalid="ignore"):
        logarithm = np.nan_to_num((1 - x * x / 5) * np.log(np.abs((ROOT_5 - x) / (ROOT_5 + x))))
        near = (-3 / 10 * x + 3 / (4 * ROOT_5) * logarithm) / np.pi
        far = -(1 + x**-2 + 15 / 7 * x**-4) / (np.pi * x)
    return np.where(np.abs(x) > 30, far, near)


PEERS = {
    "nonlinear shrinkage": static_shrinkage,
    "DCC-NL": dcc_nl,
    "DCC-NL with a factor": factor_dcc_nl,
    "iterated EWMA": iterated,
    "skfolio's regime-adjusted": regime_adjusted,
}
