"""What run.json says about a run."""

import hashlib
import platform
import re
from dataclasses import asdict
from importlib import metadata
from typing import Any

import numpy as np
import pandas as pd

from residnet import __version__
from residnet.config.model import Config
from residnet.network.result import Network, fit_of
from residnet.prices import window
from residnet.runs.inputs import Inputs

FORMAT_VERSION = 3
_VERSION = re.compile(r"^Version: (\S+)", re.MULTILINE)
_PACKAGES = ("numpy", "pandas", "scipy", "scikit-learn", "statsmodels", "networkx", "plotly", "yfinance")


def run_record(
    config: Config,
    inputs: Inputs,
    network: Network,
    changes: dict[str, Any] | None,
    holdings: dict[str, Any] | None,
) -> dict[str, Any]:
    fit, (start, end) = fit_of(network), config.window()
    if config.last and config.prices:
        start = inputs.first_price.date()
    resolved = {"stocks": list(inputs.returns), "start": str(start), "end": str(end)}
    return {
        "format_version": FORMAT_VERSION,
        "created_at": window.now().isoformat(timespec="microseconds"),
        "settings": config.model_dump(mode="json") | resolved,
        "data": {
            "source": inputs.source,
            "first_price": str(inputs.first_price.date()),
            "start": network.span[0],
            "end": network.span[1],
            "rows": len(network.returns),
            "sha256": _digest(pd.concat([network.returns, network.factors], axis=1)),
            "stale": inputs.stale,
            "lost": inputs.lost,
            "flags": [asdict(flag) for flag in inputs.flags],
        },
        "results": {
            "pairs_tested": int(np.isfinite(fit.pairs["rho"]).sum()),
            "edges": int(fit.pairs["edge"].sum()),
            "direct_edges": int(fit.pairs["direct_edge"].sum()),
            "direct_rows": network.direct_rows,
            "order": network.order,
            "sectors": network.sectors,
            "names": network.names,
            "industries": dict(fit.industries),
            "levels": list(fit.levels),
        },
        "changes": changes,
        "holdings": holdings,
        "alerts": inputs.alerts,
        "warnings": [*inputs.alerts, *inputs.warnings, *network.warnings],
        "versions": {"residnet": __version__, "python": platform.python_version()} | _versions(),
    }


def _digest(returns: pd.DataFrame) -> str:
    returns = returns.sort_index(axis=1)
    digest = hashlib.sha256("\n".join([*returns.columns, *returns.index.strftime("%Y-%m-%d")]).encode())
    digest.update(np.nan_to_num(returns.to_numpy(), nan=np.inf).astype("<f8").tobytes())
    return digest.hexdigest()


def _versions() -> dict[str, str]:
    versions = {}
    for name in (*_PACKAGES, "xgboost", "xgboost-cpu"):
        try:
            # metadata.version would parse each package's whole description.
            found = _VERSION.search(metadata.distribution(name).read_text("METADATA") or "")
            versions[name] = found[1] if found else metadata.version(name)
        except metadata.PackageNotFoundError:
            continue
    return versions
