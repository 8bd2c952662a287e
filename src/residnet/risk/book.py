"""A portfolio in a fit's terms, with what is computed from its weights alone."""

from functools import cached_property

import numpy as np

from residnet.fit.result import Fit
from residnet.risk.benchmark import active_positions, scaling_text
from residnet.risk.coverage import scope
from residnet.risk.decomposition import narrowed, yearly_covariance
from residnet.risk.matching import Matched
from residnet.risk.tails import Tails, portfolio_tails


class Book:
    """An active book has the weights of ``held`` less those of its ``benchmark``."""

    def __init__(
        self, fit: Fit, held: Matched, benchmark: Matched | None = None, is_active: bool = False
    ) -> None:
        self.fit, self.held, self.benchmark, self.is_active = fit, held, benchmark, is_active
        self.weights = active_positions(held, benchmark) if benchmark and is_active else held.weights
        # What goes after a figure that does not cover everything.
        self.scope = scaling_text(held, benchmark) if benchmark and is_active else scope(held)

    @cached_property
    def tails(self) -> Tails:
        return portfolio_tails(self.fit, self.weights)

    @cached_property
    def next_month_volatility(self) -> float:
        model = narrowed(self.fit, self.weights.index, month_of(self.fit))
        return float(
            np.sqrt(max(self.weights @ yearly_covariance(model, self.weights.index) @ self.weights, 0))
        )

    def money_text(self, share: float) -> str:
        amount = share * (self.held.capital or 0.0)
        return f"{amount:,.{0 if amount >= 100 else 2}f} {self.held.currency or ''}".strip()

    def share_text(self, share: float) -> str:
        """With the money beside it, where that is known."""
        text = percent_text(share)
        return f"{text} ({self.money_text(share)})" if self.held.capital else text


def percent_text(share: float) -> str:
    """A small loss, such as an intraday one, gets a digit more."""
    return f"{share:.{1 if share >= 0.01 else 2}%}"


def month_of(fit: Fit) -> int:
    """The rows in a month, and at least one."""
    return max(round(fit.spacing.per_year / 12), 1)


def month_name(fit: Fit) -> str:
    return "month" if fit.spacing.per_year >= 12 else fit.spacing.unit
