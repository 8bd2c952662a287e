"""The members of `Network` that concern risk."""

from collections.abc import Mapping
from copy import deepcopy
from functools import cached_property
from typing import Any

import pandas as pd

from residnet.diagnostics.scale import percent_warnings, scale_warnings
from residnet.errors import listing, warn
from residnet.network.front import Front
from residnet.risk.benchmark import match_benchmark
from residnet.risk.exposures import exposure_intervals
from residnet.risk.hedges import hedges_of
from residnet.risk.matching import match
from residnet.risk.model import RiskModel, risk_model
from residnet.risk.portfolio import Risk, risk_of
from residnet.risk.scenario import scenario_of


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

    def covariance(self, horizon: int | None = None, annualised: bool = False) -> pd.DataFrame:
        """A forecast of the returns' covariance, positive definite at any size.

        Parameters
        ----------
        horizon : int, optional
            Forecast the average over the next so many periods, such as 21 days. By default, the long run.
        annualised : bool
            Scale it to a year, as PyPortfolioOpt expects. By default it is per period, whatever the horizon.

        Returns
        -------
        DataFrame
            (stocks, stocks). A stock that was not tested is left out, with a warning.

        Examples
        --------
        >>> import residnet
        >>> returns = residnet.log_returns(residnet.sample_prices()).loc["2021":]
        >>> net = residnet.estimate_network(returns[["JPM", "BAC", "XOM"]], returns[["SP500"]])
        >>> net.covariance(horizon=21, annualised=True).shape
        (3, 3)
        """
        model = risk_model(self._fit, horizon)
        warn(scale_warnings(self._fit) if annualised else percent_warnings(self._fit))
        if len(untested := self._fit.stocks[~self._fit.has_residuals]):
            warn([f"Not tested, so left out of the covariance: {listing(untested, 30)}."])
        return model.covariance() * model.per_year if annualised else model.covariance()

    def risk(
        self,
        weights: Any,
        *,
        horizon: int | None = None,
        benchmark: Any = None,
        unit: str | None = None,
        capital: float | None = None,
        currency: str | None = None,
        rates: Any = None,
        rename: Mapping[str, str] | None = None,
        proxies: Mapping[str, str] | None = None,
        **reading: Any,
    ) -> Risk:
        """A portfolio's volatility and where it comes from, its value at risk, and its tracking error.

        Parameters
        ----------
        weights : mapping or Series by ticker, or the path of a holdings file
            Negative for a short position. A list of tickers weighs them equally.
        horizon : int, optional
            Forecast the volatilities over the next so many periods. By default, the long run.
        benchmark : str, path or mapping, optional
            A stock or factor of the network, or holdings in any form that ``weights`` may have.
        unit : {"fractions", "percent", "values"}, optional
            Told from the numbers by default; the result's ``reading`` says which.
        capital : float, optional
            The money that is 100%. By default the net value or, where that is less than the shorts and no
            line is cash, the shorts' total.
        currency : str, optional
            Convert the amounts to this currency.
        rates : mapping or DataFrame, optional
            The value in ``currency`` of one unit of each other, as ``{"EUR": 1.08}``, or prices with columns
            such as EURUSD=X.
        rename : mapping, optional
            The ticker for a holding's label, ISIN or name.
        proxies : mapping, optional
            A stand-in, by label, for a holding with no prices.
        **reading
            Overrides of how the file of ``weights`` is read, such as ``column``; see docs/holdings.md.

        Returns
        -------
        Risk
            Its ``coverage`` is the share of the holdings that the figures count.

        Examples
        --------
        >>> import residnet
        >>> returns = residnet.log_returns(residnet.sample_prices()).loc["2021":]
        >>> net = residnet.estimate_network(returns[["JPM", "BAC", "XOM"]], returns[["SP500"]])
        >>> risk = net.risk({"JPM": 60_000, "XOM": 40_000}, horizon=21, benchmark="SP500")
        >>> risk.coverage, risk.capital, risk.value_at_risk < risk.expected_shortfall
        (1.0, 100000.0, True)
        """
        fit = self._fit
        both: dict[str, Any] = {"currency": currency, "rates": rates, "rename": rename, "proxies": proxies}
        both["names"] = self.names
        held = match(fit, weights, unit=unit, capital=capital, **both, **reading)
        other = None if benchmark is None else match_benchmark(fit, benchmark, **both)
        risk = risk_of(fit, held, self.names, other, horizon)
        warn([*scale_warnings(fit), *held.notes, *(other.notes if other else []), *risk.warnings])
        return risk

    def scenario(self, shocks: Mapping[str, float], *, horizon: int = 1) -> pd.Series:
        """Each stock's expected simple return if some stocks or factors move.

        The rest follow through the betas and the links, and so do the factors that are not named. This is the
        conditional mean, except that a stock's pull on the rest saturates, as it does on real shocks: most of
        a very large move is that company's own news.

        Parameters
        ----------
        shocks : mapping
            The simple return of each stock or factor that is named: -0.2 is a fall of 20%. For a series that
            was declared a level, such as a yield, its change in its own units.
        horizon : int
            The periods that the moves take. A fall of 20% is news in a day, and less so in 63.

        Returns
        -------
        Series
            By stock. `scenario_ranges` adds the ranges and the factors, and `Risk.scenario` adds it up.

        References
        ----------
        Kupiec (1998), "Stress testing in a value at risk framework", Journal of Derivatives 6(1).

        Examples
        --------
        >>> import residnet
        >>> returns = residnet.log_returns(residnet.sample_prices()).loc["2021":]
        >>> net = residnet.estimate_network(returns[["JPM", "BAC", "XOM"]], returns[["SP500"]])
        >>> net.scenario({"JPM": -0.2, "SP500": 0.0}).sort_values().index.tolist()
        ['JPM', 'BAC', 'XOM']
        """
        scenario = scenario_of(self._fit, shocks, horizon)
        warn([*percent_warnings(self._fit), *scenario.notes])
        return scenario.ranges()["expected"].iloc[: self._fit.has_residuals.sum()]

    def scenario_ranges(self, shocks: Mapping[str, float], *, horizon: int = 1) -> pd.DataFrame:
        """`scenario` with a range, for the stocks and then the factors.

        Parameters
        ----------
        shocks : mapping
            The simple return of each stock or factor that is named.
        horizon : int
            The periods that the moves take.

        Returns
        -------
        DataFrame
            Simple returns: ``expected``, ``low`` and ``high``. The range holds four outcomes in five.
        """
        scenario = scenario_of(self._fit, shocks, horizon)
        warn([*percent_warnings(self._fit), *scenario.notes])
        return scenario.ranges()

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
