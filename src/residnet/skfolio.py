"""residnet's covariance forecast as a skfolio estimator. Nothing else in residnet imports skfolio."""

from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.utils.validation import validate_data

from residnet.errors import DataError, warn
from residnet.fit.panel import build_panel
from residnet.prices.spacing import spacing_of
from residnet.risk.model import checked_horizon, fit_risk_model, update_of, updated
from residnet.settings import Settings

try:
    from skfolio.moments import BaseCovariance
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        "residnet.skfolio needs skfolio: pip install skfolio", name=error.name
    ) from error

# No panel of returns is never negative and averages more than this.
PRICE_LIKE = 0.5


class ResidnetCovariance(BaseCovariance):
    """`Network.covariance`, fitted afresh on each training window of skfolio's walk-forward tools.

    It fits the risk model alone, without the learners and the tests of pairs. The model is that of the
    log returns; docs/risk-validation.md has the method and its record.

    Parameters
    ----------
    horizon : int or None, default 21
        The rows over which the portfolio is held. ``None`` gives the long-run forecast.
    factors : DataFrame, optional
        The factors' log returns by date, as for `estimate_network`. They may span the whole study, since a
        fit takes only the dates of its ``X``. With none, the assets' own mean is the market.
    periods_per_year : int, optional
        Told from the dates by default. Undated rows count as days.

    Attributes
    ----------
    covariance_ : ndarray of shape (n_assets, n_assets)
        Per period. NaN, as skfolio marks an asset that cannot be held, for one that is constant, has too
        few returns or is one of the factors.
    risk_model_ : RiskModel
        Its three parts.

    Examples
    --------
    >>> import residnet
    >>> from residnet.skfolio import ResidnetCovariance
    >>> from skfolio.model_selection import WalkForward, cross_val_predict
    >>> from skfolio.optimization import MeanRisk
    >>> from skfolio.prior import EmpiricalPrior
    >>> returns = residnet.sample_prices()[["JNJ", "JPM", "MSFT", "XOM"]].pct_change().dropna()
    >>> prior = EmpiricalPrior(covariance_estimator=ResidnetCovariance(horizon=63))
    >>> held = cross_val_predict(MeanRisk(prior_estimator=prior), returns, cv=WalkForward(63, 1000))
    >>> len(held.portfolios)
    4
    """

    def __init__(
        self,
        horizon: int | None = 21,
        factors: pd.DataFrame | None = None,
        periods_per_year: int | None = None,
    ) -> None:
        super().__init__(nearest=False)
        self.horizon = horizon
        self.factors = factors
        self.periods_per_year = periods_per_year

    def fit(self, X: Any, y: Any = None) -> Self:
        """Forecast the covariance of the rows that follow ``X``.

        Parameters
        ----------
        X : DataFrame or array of shape (n_observations, n_assets)
            Simple returns, as everywhere in skfolio, the oldest first. NaN marks a gap.
        y : None
            Ignored.

        Returns
        -------
        ResidnetCovariance
            Itself, fitted.
        """
        simple = validate_data(self, X, ensure_all_finite="allow-nan")
        if (simple < -1).any():
            raise DataError("A return is below -1. Give simple returns as fractions, not percentages.")
        if not (simple < 0).any() and np.nanmean(simple) > PRICE_LIKE:
            raise DataError("X looks like prices. Give simple returns, as from skfolio's prices_to_returns.")
        # A total loss has no logarithm.
        returns = np.log1p(np.where(simple == -1, np.nan, simple))
        if isinstance(X, pd.DataFrame):
            returns = pd.DataFrame(returns, X.index, X.columns)
        panel = build_panel(returns, self.factors)
        warn(panel.warnings)
        given = Settings.of(periods_per_year=self.periods_per_year).periods_per_year
        spacing = spacing_of(panel.returns.index, given)
        tables = panel.returns.drop(columns=list(panel.problems)), panel.factors
        model = fit_risk_model(*tables, spacing.per_year)
        if self.horizon is not None:
            model = updated(model, update_of(model, *tables, checked_horizon(self.horizon, spacing.unit)))
        self.risk_model_ = model
        order = panel.given_order
        self._set_covariance(model.covariance().reindex(index=order, columns=order).to_numpy(copy=True))
        return self
