"""Which stocks still move together once the market's common factors are removed."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from residnet.errors import ConfigError, DataError, OutputError, ResidnetError, ResidnetWarning, SourceError

if TYPE_CHECKING:
    from residnet.explorer import explore
    from residnet.inference.pair_test import residual_test
    from residnet.inference.result import TestResult
    from residnet.monitor.story import Story
    from residnet.network.comparison import Comparison, compare_periods
    from residnet.network.estimate import estimate_network
    from residnet.network.result import Network
    from residnet.network.windows import Windows, estimate_windows
    from residnet.parallel import cluster
    from residnet.prices.currency import convert_prices
    from residnet.prices.files.read import read_prices
    from residnet.prices.files.sectors import read_sectors
    from residnet.prices.returns import log_returns
    from residnet.prices.sample import sample_prices
    from residnet.prices.yahoo.download import fetch_prices
    from residnet.risk.model import RiskModel
    from residnet.risk.portfolio import Risk
    from residnet.risk.replay import Replay
    from residnet.structure.drivers import Drivers

__version__ = "0.3.0"

__all__ = [
    "Comparison",
    "ConfigError",
    "DataError",
    "Drivers",
    "Network",
    "OutputError",
    "Replay",
    "ResidnetError",
    "ResidnetWarning",
    "Risk",
    "RiskModel",
    "SourceError",
    "Story",
    "TestResult",
    "Windows",
    "cluster",
    "compare_periods",
    "convert_prices",
    "estimate_network",
    "estimate_windows",
    "explore",
    "fetch_prices",
    "log_returns",
    "read_prices",
    "read_sectors",
    "residual_test",
    "sample_prices",
]

# Imported on first use, so that `residnet --help` loads no numerical library.
_HOMES = {
    "Comparison": "network.comparison",
    "Drivers": "structure.drivers",
    "Network": "network.result",
    "Replay": "risk.replay",
    "Risk": "risk.portfolio",
    "RiskModel": "risk.model",
    "Story": "monitor.story",
    "TestResult": "inference.result",
    "Windows": "network.windows",
    "cluster": "parallel",
    "compare_periods": "network.comparison",
    "convert_prices": "prices.currency",
    "estimate_network": "network.estimate",
    "estimate_windows": "network.windows",
    "explore": "explorer",
    "fetch_prices": "prices.yahoo.download",
    "log_returns": "prices.returns",
    "read_prices": "prices.files.read",
    "read_sectors": "prices.files.sectors",
    "residual_test": "inference.pair_test",
    "sample_prices": "prices.sample",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'residnet' has no attribute {name!r}")
    return getattr(import_module(f"residnet.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
