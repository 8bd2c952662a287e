"""What a run has loaded, with everything that its reader must be told."""

from dataclasses import dataclass, field, replace

import pandas as pd

from residnet.holdings.positions import Holdings
from residnet.network.result import Network, fit_of, network_of, relabelled
from residnet.prices.quality import Flag


@dataclass
class Inputs:
    """``alerts`` head the report: data that is stale, lost or suspect. ``warnings`` follow further down."""

    source: str
    returns: pd.DataFrame = field(default_factory=pd.DataFrame)
    factors: pd.DataFrame = field(default_factory=pd.DataFrame)
    first_price: pd.Timestamp = pd.NaT
    sectors: dict[str, str] = field(default_factory=dict)
    industries: dict[str, str] = field(default_factory=dict)
    names: dict[str, str] = field(default_factory=dict)
    holdings: Holdings | None = None
    benchmark: Holdings | None = None
    whole: tuple[pd.DataFrame, pd.DataFrame] | None = None
    rates: pd.DataFrame = field(default_factory=pd.DataFrame)
    currencies: dict[str, str] = field(default_factory=dict)
    stale: list[str] = field(default_factory=list)
    lost: list[str] = field(default_factory=list)
    flags: list[Flag] = field(default_factory=list)
    alerts: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def named(self, network: Network) -> Network:
        """A fresh network with its companies' names and industries."""
        if self.industries:
            fit = replace(fit_of(network), industries=self.industries)
            network = network_of(fit, warnings=network.warnings)
        return relabelled(network, names={t: self.names[t] for t in network.returns if t in self.names})
