"""A portfolio's risk: its volatility and where that comes from, its tails, and what shocks would do."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from residnet.errors import warn
from residnet.fit.result import Fit
from residnet.risk.benchmark import beta_to
from residnet.risk.book import Book, percent_text
from residnet.risk.coverage import coverage_of, left_out_warnings
from residnet.risk.decomposition import decompose, narrowed, pair_contributions
from residnet.risk.matching import Matched
from residnet.risk.replay import Replay, replay_of
from residnet.risk.scenario import scenario_of
from residnet.risk.sentences import as_html, as_text, benchmark_line, tail_line, volatility_line
from residnet.risk.trades import TRADE_SIZE, best_trades


@dataclass(frozen=True, eq=False, repr=False)
class Risk:
    """The result of `Network.risk`: forecasts, as shares of the capital.

    Volatilities are scaled to a year. A ``contribution`` is a part of the variance over the volatility
    (Euler's decomposition), so contributions add up to ``volatility``, and their ``share`` to 1. One that
    offsets the rest is negative.

    Attributes
    ----------
    volatility : float
        Of the holdings that have prices, over the ``horizon``.
    residual_volatility, independent_residual_volatility : float
        Of what the factors leave, and the same if no two stocks were linked.
    parts : DataFrame
        The contributions of ``factors``, ``specific`` and ``links``.
    factors : DataFrame
        The portfolio's ``exposure`` to each. Their contributions add up to the part ``factors``.
    stocks : DataFrame
        Each holding's contribution, largest first, and its split into the three parts.
    unit, reading : str
        How the weights were read: a word, and a sentence.
    left_out : DataFrame
        The lines whose risk is not counted, with their ``weight`` and the ``reason``.
    coverage : float
        The share of the positions, long and short alike and cash aside, whose risk is counted.
    stand_ins : DataFrame
        The ``proxy`` and ``weight`` of each line that another series stands for.
    capital : float or None
        The money that is 100%, where it is known.
    currency : str or None
        That of the capital, where it is known.
    horizon : int or None
        The periods that the volatilities look ahead; None for the long run.
    beta : float or None
        To the benchmark, if there is one.
    active : Risk or None
        That of the weights less the benchmark's: the positions and links behind `tracking_error`.

    References
    ----------
    Litterman (1996), "Hot spots and hedges", Journal of Portfolio Management.

    Examples
    --------
    >>> import residnet
    >>> returns = residnet.log_returns(residnet.sample_prices()).loc["2021":]
    >>> net = residnet.estimate_network(returns[["JPM", "BAC", "XOM"]], returns[["SP500"]])
    >>> risk = net.risk({"JPM": 0.4, "BAC": 0.4, "cash": 0.2})
    >>> risk.coverage, risk.parts["share"].idxmax(), round(float(risk.stocks["share"].sum()), 6)
    (1.0, 'factors', 1.0)
    """

    volatility: float
    residual_volatility: float
    independent_residual_volatility: float
    parts: pd.DataFrame
    factors: pd.DataFrame
    stocks: pd.DataFrame
    unit: str
    reading: str
    left_out: pd.DataFrame
    coverage: float
    stand_ins: pd.DataFrame
    capital: float | None
    currency: str | None
    horizon: int | None
    beta: float | None
    active: "Risk | None"
    _book: Book

    @cached_property
    def pairs(self) -> pd.DataFrame:
        """Each link's forecast ``correlation`` and contribution, largest first. They add up to ``links``."""
        weights = self._book.weights
        return pair_contributions(
            narrowed(self._book.fit, weights.index, self.horizon), weights, self.volatility
        )

    @property
    def tracking_error(self) -> float | None:
        """The volatility of the return less the benchmark's, if there is one."""
        return self.active.volatility if self.active else None

    @property
    def next_month_volatility(self) -> float:
        """The volatility over the next month, scaled to a year, whatever the ``horizon``."""
        return self._book.next_month_volatility

    @property
    def value_at_risk(self) -> float:
        """The loss that the next period has 1 chance in 100 of exceeding, as a positive fraction.

        By filtered historical simulation (Hull and White, 1998), whatever the ``horizon``.
        """
        return self._book.tails.value_at_risk

    @property
    def expected_shortfall(self) -> float:
        """The mean loss when `value_at_risk` is exceeded, as a positive fraction."""
        return self._book.tails.expected_shortfall

    @property
    def value_at_risk_money(self) -> float | None:
        """`value_at_risk` times the ``capital``, where that is known."""
        return self.capital and self.capital * self.value_at_risk

    @property
    def expected_shortfall_money(self) -> float | None:
        """`expected_shortfall` times the ``capital``, where that is known."""
        return self.capital and self.capital * self.expected_shortfall

    def backtest(self) -> pd.DataFrame:
        """The record of `value_at_risk`: today's weights on each past date, forecast from earlier ones only.

        Returns
        -------
        DataFrame
            A row a date, with ``return``, ``value_at_risk`` and ``breach``. Its ``attrs`` hold ``kupiec_p``
            (the null is that 1% of periods are breaches), ``christoffersen_p`` (the null is that a breach
            makes the next no likelier) and a ``verdict`` in words.

        References
        ----------
        Kupiec (1995), Journal of Derivatives 3. Christoffersen (1998), International Economic Review 39.

        Examples
        --------
        >>> import residnet
        >>> returns = residnet.log_returns(residnet.sample_prices())
        >>> net = residnet.estimate_network(returns[["JPM", "XOM"]], returns[["SP500"]], start="2021")
        >>> net.risk({"JPM": 0.5, "XOM": 0.5}).backtest().columns.tolist()
        ['return', 'value_at_risk', 'breach']
        """
        tails = self._book.tails
        record = tails.backtest.copy()
        record.attrs = {name: getattr(tails, name) for name in ("kupiec_p", "christoffersen_p", "verdict")}
        return record

    def replay(self, period: Any, returns: Any = None) -> Replay:
        """What today's weights would have returned, bought at the start of a past period and held.

        This historical stress test reaches every date that `estimate_network` was given, those outside
        ``start`` and ``end`` too. A holding with no price on a date moves by its exposures, with a warning.

        Parameters
        ----------
        period : str or (start, end)
            Such as "2020-03" or "2020-02-20:2020-03-23". The returns of both ends count.
        returns : DataFrame, optional
            Log returns of the stocks and the factors, for dates that the network was not given.

        Returns
        -------
        Replay
            The ``total``, its ``path`` through the dates, and the ``stocks`` behind it.

        Examples
        --------
        >>> import residnet
        >>> returns = residnet.log_returns(residnet.sample_prices())
        >>> net = residnet.estimate_network(returns[["JPM", "XOM"]], returns[["SP500"]], start="2021")
        >>> net.risk({"JPM": 0.5, "XOM": 0.5}).replay("2020-02-20:2020-03-23").headline
        "From 2020-02-20 to 2020-03-23, today's weights would have lost 45.2%."
        """
        replay = replay_of(self._book, period, returns)
        warn(replay.notes)
        return replay

    def scenario(self, shocks: Any, *, horizon: int = 1) -> pd.Series:
        """The portfolio's simple return if some stocks or factors move; see `Network.scenario`.

        Parameters
        ----------
        shocks : mapping
            The simple return of each stock or factor that is named.
        horizon : int
            The periods that the moves take.

        Returns
        -------
        Series
            The ``expected`` return, and the range from ``low`` to ``high`` that holds four outcomes in five.
            Its name says what it covers.
        """
        scenario = scenario_of(self._book.fit, shocks, horizon)
        warn(scenario.notes)
        return scenario.of_portfolio(self._book.weights).rename(f"return{self._book.scope}")

    def trades(self, size: float = TRADE_SIZE) -> pd.DataFrame:
        """The single trades against cash that cut ``volatility`` most.

        Parameters
        ----------
        size : float
            The largest trade, as a share of the capital. A position may be closed, but not reversed.

        Returns
        -------
        DataFrame
            A row a holding, the best first: its ``weight``, the ``trade`` (negative to sell), the
            ``volatility`` after it, and the ``change``.
        """
        weights = self._book.weights
        return best_trades(narrowed(self._book.fit, weights.index, self.horizon), weights, size)

    @property
    def warnings(self) -> list[str]:
        """What is left out, a sentence for each reason. Cash is no warning."""
        benchmark = self._book.benchmark
        others = left_out_warnings(benchmark, "the benchmark") if benchmark else []
        return left_out_warnings(self._book.held) + others

    @property
    def summary(self) -> str:
        """The volatility in one line, which says what it covers."""
        return volatility_line(self._book, self.volatility, self.horizon)

    @property
    def headline(self) -> str:
        """The main figures in a few lines, `summary` first."""
        book, (factors, specific, links) = self._book, self.parts["share"]
        lines = [
            self.summary,
            f"Shares of risk: factors {factors:z.0%}, stocks' own moves {specific:z.0%}, links {links:z.0%}.",
            tail_line(book),
            benchmark_sentence(self),
            None if book.is_active else self.reading,
        ]
        return "\n".join(filter(None, lines))

    def _shown(self) -> tuple[list[str], dict[str, pd.DataFrame]]:
        return [*self.headline.splitlines(), *self.warnings], {
            "The positions that matter most:": self.stocks.drop(columns="name").reset_index(),
            "The links that matter most:": self.pairs,
        }

    def __repr__(self) -> str:
        return as_text(*self._shown())

    def _repr_html_(self) -> str:
        return as_html(*self._shown())


def risk_of(
    fit: Fit,
    held: Matched,
    names: Mapping[str, str],
    benchmark: Matched | None = None,
    horizon: int | None = None,
) -> Risk:
    """`Network.risk`, without its warnings."""
    series = (
        held.weights.index.union(benchmark.weights.index, sort=False) if benchmark else held.weights.index
    )
    model = narrowed(fit, series, horizon)

    def risk(book: Book, beta: float | None = None, active: Risk | None = None) -> Risk:
        return Risk(
            **decompose(model, book.weights, names),
            unit=held.unit,
            reading=held.reading,
            left_out=held.left_out.copy(),
            coverage=coverage_of(held),
            stand_ins=held.stand_ins.copy(),
            capital=held.capital,
            currency=held.currency,
            horizon=horizon,
            beta=beta,
            active=active,
            _book=book,
        )

    if benchmark is None:
        return risk(Book(fit, held))
    active = risk(Book(fit, held, benchmark, is_active=True))
    return risk(Book(fit, held, benchmark), beta_to(model, held, benchmark), active)


def book_of(risk: Risk) -> Book:
    return risk._book


def risk_record(risk: Risk) -> dict[str, Any]:
    """The figures that run.json keeps."""
    names = ("next_month_volatility", "value_at_risk", "expected_shortfall", "beta", "tracking_error")
    return {
        "volatility": risk.volatility,
        "residual_volatility": risk.residual_volatility,
        "parts": risk.parts["contribution"].to_dict(),
        "coverage": risk.coverage,
        **{name: getattr(risk, name) for name in (*names, "headline")},
    }


def benchmark_sentence(risk: Risk) -> str | None:
    book = risk._book
    if book.benchmark is None or risk.active is None or risk.beta is None:
        return None
    return benchmark_line(book.held, book.benchmark, risk.beta, risk.active.volatility)


def breach_sentence(risk: Risk, date: Any) -> str | None:
    """None unless the loss on that date exceeded its value at risk."""
    book, record = risk._book, risk._book.tails.backtest
    if date not in record.index or not record.at[date, "breach"]:
        return None
    loss, limit = -record.at[date, "return"], record.at[date, "value_at_risk"]
    return (
        f"The portfolio lost {book.share_text(loss)} on {book.fit.date_text(book.fit.dates.get_loc(date))}, "
        f"beyond its 99% value at risk of {percent_text(limit)}{book.scope}."
    )
