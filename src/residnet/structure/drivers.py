"""Hidden drivers: the common movements that the factors leave in the residuals."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from residnet.fit.result import Fit, once
from residnet.inference.components import hidden_components, unit_columns

MOST_STOCKS_NAMED, MOST_SECTORS_NAMED = 5, 3
# A stock or sector is named on a side if it has this share of the largest loading on either side.
NAMED_SHARE = 0.3


@dataclass(frozen=True, eq=False, repr=False)
class Drivers:
    """The hidden drivers, largest first and numbered from 1. There may be none.

    Attributes
    ----------
    share : (drivers,) of the residual variance on typical days, with the stocks weighted alike.
    loadings : (stocks, drivers) each stock's correlation with the driver; NaN if the stock is untested.
    series : (days, drivers) each driver's movement, with unit variance. Compare it with a candidate factor.
    """

    share: pd.Series
    loadings: pd.DataFrame
    series: pd.DataFrame
    sectors: Mapping[str, str] = field(default_factory=dict)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row a driver: its share, the stocks and sectors on each side, and a phrase that describes it."""
        columns = [
            "positive_stocks",
            "negative_stocks",
            "positive_sectors",
            "negative_sectors",
            "description",
        ]
        tested = self.loadings.dropna()
        known = {name: sector for name, sector in self.sectors.items() if sector}
        means = (
            tested.groupby(known).mean() if 2 * tested.index.isin(known).sum() > len(tested) else tested[:0]
        )
        sides = [self._sides(tested[name], means[name]) for name in self.share.index]
        return pd.concat([self.share, pd.DataFrame(sides, self.share.index, columns)], axis=1)

    @staticmethod
    def _sides(loadings: pd.Series, means: pd.Series) -> list[object]:
        stocks = _extremes(loadings, loadings.abs().max(), MOST_STOCKS_NAMED)
        # A driver that splits sectors leaves their means small beside its stocks' loadings.
        yardstick = max(means.abs().max(), loadings.abs().nlargest(2 * MOST_STOCKS_NAMED).mean())
        sectors = _extremes(means, yardstick, MOST_SECTORS_NAMED)
        sides = [
            _in_words(by_sector or by_stock[:3]) for by_sector, by_stock in zip(sectors, stocks, strict=True)
        ]
        phrase = " against ".join(sides) if all(sides) else f"{sides[0] or sides[1]} together"
        return [*stocks, *sectors, phrase]

    def __len__(self) -> int:
        return len(self.share)

    def __repr__(self) -> str:
        lines = [f"{name}. {row.description}, {row.share:.0%}" for name, row in self.summary.iterrows()]
        return "\n".join(["Hidden drivers, with their share of the residual variance:", *(lines or ["none"])])


@once
def find_drivers(fit: Fit) -> Drivers:
    # By name, so that the order of the columns cannot reach the random signs.
    names, by_name = fit.stocks.sort_values(return_indexer=True)
    values = fit.scores[:, by_name]
    components = fit.components or hidden_components(values, fit.settings.seed)
    numbers = pd.RangeIndex(1, len(components.variances) + 1, name="driver")
    present, unit = np.isfinite(values), unit_columns(values)

    typical = unit @ components.weights
    with np.errstate(invalid="ignore"):
        loadings = unit.T @ typical / np.sqrt(present.sum(axis=0)[:, None] * (present.T @ np.square(typical)))
    # From the residuals, so that a turbulent day shows at its true size.
    series = unit_columns(unit_columns(fit.residuals[:, by_name]) @ components.weights)
    return Drivers(
        share=pd.Series(components.variances * len(values) / present.sum(), numbers, name="share"),
        loadings=pd.DataFrame(loadings, names, numbers).loc[fit.stocks].rename_axis(index="ticker"),
        series=pd.DataFrame(series, fit.dates, numbers),
        sectors=dict(fit.sectors),
    )


def _extremes(loadings: pd.Series, yardstick: float, most: int) -> tuple[list[str], list[str]]:
    positive, negative = (
        list(side[side > NAMED_SHARE * yardstick].nlargest(most).index) for side in (loadings, -loadings)
    )
    return positive, negative


def _in_words(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
