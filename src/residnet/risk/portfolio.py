"""A portfolio's risk: its volatility and where that comes from, its tails, and what shocks would do."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from residnet.errors import warn
from residnet.fit.result import Fit
from residnet.risk.benchmark import active_positions, benchmark_name, beta_to
from residnet.risk.coverage import LOW_COVERAGE, coverage_of, left_out_warnings, scope, share_text
from residnet.risk.decomposition import decompose, yearly_covariance
from residnet.risk.matching import Matched
from residnet.risk.model import risk_model
from residnet.risk.replay import Replay, money_text, replay_of
from residnet.risk.scenario import outcome_of
from residnet.risk.tails import Tails, portfolio_tails
from residnet.risk.trades import TRADE_SIZE, best_trades

ROWS_SHOWN = 5


@dataclass(frozen=True, eq=False)
class Book:
    """What a `Risk` was computed from."""

    fit: Fit
    held: Matched
    benchmark: Matched | None = None
    is_active: bool = False

    @cached_property
    def tails(self) -> Tails:
        return portfolio_tails(self.fit, self.held.weights)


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
    pairs : DataFrame
        Each link's contribution, largest first. They add up to the part ``links``.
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
    """

    volatility: float
    residual_volatility: float
    independent_residual_volatility: float
    parts: pd.DataFrame
    factors: pd.DataFrame
    stocks: pd.DataFrame
    pairs: pd.DataFrame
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

    @property
    def tracking_error(self) -> float | None:
        """The volatility of the return less the benchmark's, if there is one."""
        return self.active.volatility if self.active else None

    @cached_property
    def next_month_volatility(self) -> float:
        """The volatility over the next month, scaled to a year, whatever the ``horizon``."""
        fit, weights = self._book.fit, self._book.held.weights
        covariance = yearly_covariance(risk_model(fit, month_of(fit)), weights.index)
        return float(np.sqrt(max(weights @ covariance @ weights, 0)))

    @property
    def value_at_risk(self) -> float:
        """The loss that the next period has 1 chance in 100 of exceeding, as a positive fraction."""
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
        """
        tails = self._book.tails
        record = tails.backtest.copy()
        record.attrs = {name: getattr(tails, name) for name in ("kupiec_p", "christoffersen_p", "verdict")}
        return record

    def replay(self, period: Any, returns: Any = None) -> Replay:
        """What today's weights would have returned, bought at the start of a past period and held.

        A holding that has no price on a date moves by its exposures to the factors, with a warning.

        Parameters
        ----------
        period : str or (start, end)
            Such as "2020-03" or "2020-02-20:2020-03-23". The returns of both ends count.
        returns : DataFrame, optional
            Log returns of the stocks and the factors, for dates outside the network's window.

        Returns
        -------
        Replay
            The ``total``, its ``path`` through the dates, and the ``stocks`` behind it.
        """
        replay = replay_of(self._book.fit, self._book.held, period, returns)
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
        held = self._book.held
        found = outcome_of(self._book.fit, shocks, horizon).of_portfolio(held.weights)
        return found.rename(f"return{scope(held)}")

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
        return best_trades(risk_model(self._book.fit, self.horizon), self._book.held.weights, size)

    @property
    def warnings(self) -> list[str]:
        """What is left out, a sentence for each reason. Cash is no warning."""
        benchmark = self._book.benchmark
        others = left_out_warnings(benchmark, "the benchmark") if benchmark else []
        return left_out_warnings(self._book.held) + others

    @property
    def summary(self) -> str:
        """The volatility in one line, which says what it covers."""
        book, month = self._book, f", and {self.next_month_volatility:.1%} over the next month"
        unit = book.fit.spacing.unit
        ahead = f" over the next {unit if self.horizon == 1 else f'{self.horizon} {unit}s'}"
        figure = f"{self.volatility:.1%} a year{ahead if self.horizon else month}"
        if book.is_active:
            return f"Tracking error {figure}{scope(book.held)}."
        if self.coverage >= LOW_COVERAGE:
            return f"Portfolio volatility {figure}{scope(book.held)}."
        return (
            f"Only {share_text(self.coverage)} of the portfolio has prices: that alone gives a volatility of "
            f"{self.volatility:.1%} a year{ahead * bool(self.horizon)}, "
            f"or {self.volatility / self.coverage:.1%} if the rest is like it."
        )

    @property
    def tail_summary(self) -> str:
        """The value at risk and the expected shortfall in one line."""
        held, unit = self._book.held, self._book.fit.spacing.unit
        return (
            f"99% value at risk for the next {unit}: {_loss(self.value_at_risk, held)}, "
            f"with an expected shortfall of {_loss(self.expected_shortfall, held)}{scope(held)}."
        )

    @property
    def breach(self) -> str | None:
        """A sentence if the last period's loss exceeded the value at risk that was forecast for it."""
        return breach_sentence(self, self._book.fit.dates[-1])

    @property
    def headline(self) -> str:
        """The main figures in a few lines, `summary` first."""
        factors, specific, links = self.parts["share"]
        lines = [
            self.summary,
            f"Shares of risk: factors {factors:z.0%}, stock-specific {specific:z.0%}, links {links:z.0%}.",
            self.tail_summary,
            benchmark_sentence(self),
            self.reading,
        ]
        return "\n".join(filter(None, lines))

    def _tables(self) -> list[pd.DataFrame]:
        stocks = self.stocks.drop(columns="name").reset_index()
        return [table.head(ROWS_SHOWN) for table in (stocks, self.pairs) if len(table)]

    def __repr__(self) -> str:
        tables = (table.to_string(index=False, float_format="{:.3f}".format) for table in self._tables())
        return "\n\n".join(["\n".join([self.headline, *self.warnings]), *tables])

    def _repr_html_(self) -> str:
        lines = "<br>".join(map(escape, [*self.headline.splitlines(), *self.warnings]))
        tables = (t.to_html(index=False, float_format="{:.3f}".format, border=0) for t in self._tables())
        return f"<p>{lines}</p>{''.join(tables)}"


def risk_of(
    fit: Fit,
    held: Matched,
    names: Mapping[str, str],
    benchmark: Matched | None = None,
    horizon: int | None = None,
) -> Risk:
    """`Network.risk`, without its warnings."""
    model = risk_model(fit, horizon)

    def risk(book: Book, beta: float | None = None, active: Risk | None = None) -> Risk:
        return Risk(
            **decompose(model, book.held.weights, names),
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
    active = risk(Book(fit, active_positions(held, benchmark), is_active=True))
    return risk(Book(fit, held, benchmark), beta_to(model, held, benchmark), active)


def book_of(risk: Risk) -> Book:
    return risk._book


def month_of(fit: Fit) -> int:
    return max(round(fit.spacing.per_year / 12), 1)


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
    held, benchmark = risk._book.held, risk._book.benchmark
    if benchmark is None:
        return None
    sides = {"portfolio": coverage_of(held), "benchmark": coverage_of(benchmark)}
    parts = [f"{share_text(share)} of the {side}" for side, share in sides.items() if share < 1]
    scaled = f", if the {' and the '.join(parts)} with prices stood for the whole" if parts else ""
    return (
        f"Against {benchmark_name(benchmark)}: beta {risk.beta:z.2f}, "
        f"tracking error {risk.tracking_error:.1%} a year{scaled}."
    )


def breach_sentence(risk: Risk, date: Any) -> str | None:
    """None unless the loss on that date exceeded its value at risk."""
    held, record = risk._book.held, risk._book.tails.backtest
    if date not in record.index or not record.at[date, "breach"]:
        return None
    loss, limit = -record.at[date, "return"], record.at[date, "value_at_risk"]
    when = risk._book.fit.date_text(risk._book.fit.dates.get_loc(date))
    return (
        f"The portfolio lost {_loss(loss, held)} on {when}, "
        f"beyond its 99% value at risk of {limit:.1%}{scope(held)}."
    )


def _loss(share: float, held: Matched) -> str:
    return f"{share:.1%} ({money_text(share, held)})" if held.capital else f"{share:.1%}"
