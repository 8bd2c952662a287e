"""One pair's story: the days behind its correlation, and whether it has changed of late."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

if TYPE_CHECKING:
    from residnet.network.result import Network


@dataclass(frozen=True, eq=False, repr=False)
class Story:
    a: str
    b: str
    rho: float
    days: pd.DataFrame
    rho_without: float
    recent: pd.Series | None


def pair_story(network: "Network", a: str, b: str, days: int) -> Story:
    both = network.residuals[[a, b]].dropna()
    rho = float(network.correlation.loc[a, b])
    contribution = both[a] * both[b] / np.sqrt(np.square(both).sum().prod())
    top = (contribution * np.copysign(1, rho)).nlargest(days).index
    rest = both.drop(top)
    changes = network.recent_changes
    recent = changes[changes["a"].isin([a, b]) & changes["b"].isin([a, b])]
    return Story(
        a,
        b,
        rho,
        both.loc[top].set_axis(["residual_a", "residual_b"], axis=1).assign(contribution=contribution[top]),
        float((rest[a] * rest[b]).sum() / np.sqrt(np.square(rest).sum().prod())),
        recent.iloc[0] if len(recent) else None,
    )
