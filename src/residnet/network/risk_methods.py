"""The members of `Network` that concern risk."""

from copy import deepcopy
from functools import cached_property
from typing import Any

import pandas as pd

from residnet.diagnostics.scale import percent_warnings, scale_warnings
from residnet.errors import listing, warn
from residnet.network.front import Front
from residnet.risk.exposures import exposure_intervals
from residnet.risk.hedges import hedges_of
from residnet.risk.matching import holdings_from, risk_of
from residnet.risk.model import RiskModel, risk_model
from residnet.risk.portfolio import Risk


class RiskMethods(Front):
    @property
    def exposures(self) -> pd.DataFrame:
        """(stocks, factors) betas over the whole window: a stock's return for one unit of the factor."""
        intervals = exposure_intervals(self._fit)
        return (intervals["beta"] if len(self._fit.factor_names) else intervals).copy()

    @cached_property
    def exposure_intervals(self) -> pd.DataFrame:
        """``beta``, ``se``, ``ci_low`` and ``ci_high``, each a (stocks, factors) table."""
        return exposure_intervals(self._fit).copy()

    @cached_property
    def risk_model(self) -> RiskModel:
        """The parts of `covariance`, for the stocks that were tested."""
        warn(scale_warnings(self._fit))
        return deepcopy(risk_model(self._fit))

    def covariance(self) -> pd.DataFrame:
        """(stocks, stocks) a forecast of the returns' covariance per period; positive definite.

        Multiply by ``risk_model.per_year`` for a year's. A stock that was not tested is left out.
        """
        warn(percent_warnings(self._fit))
        if len(untested := self._fit.stocks[~self._fit.has_residuals]):
            warn([f"Not tested, so left out of the covariance: {listing(untested, 30)}."])
        return risk_model(self._fit).covariance()

    def risk(self, weights: Any, *, unit: str | None = None) -> Risk:
        """A portfolio's volatility a year, split into factors, stock-specific risk and links.

        Parameters
        ----------
        weights : mapping or Series by ticker, or the path of a holdings file
            Negative for a short position. A list of tickers weighs them equally.
        unit : {"fractions", "percent", "values"}, optional
            Told from the numbers by default; the result's ``reading`` says which.
        """
        holdings = holdings_from(weights, risk_model(self._fit).betas.index)
        risk = risk_of(self._fit, holdings, unit, self.names)
        warn([*scale_warnings(self._fit), *holdings.notes, *risk.warnings])
        return risk

    def hedges(self, ticker: str | None = None, *, most: int = 5) -> pd.DataFrame:
        """The stocks that best offset a stock's residual risk, by minimum-variance hedge ratios.

        Parameters
        ----------
        ticker : str, optional
            The stock to hedge; every stock by default.
        most : int
            How many hedges to list for each.

        Returns
        -------
        DataFrame
            The best first. Sell ``ratio`` of a hedge for each unit of money held, to remove the share
            ``risk_removed`` of the residual variance. ``basket_ratio`` is for selling all of them at once.
        """
        return hedges_of(self._fit, ticker, most)
