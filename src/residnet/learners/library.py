"""Turn learner names and scikit-learn regressors into a Super Learner's library."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from residnet.arrays import Floats
from residnet.errors import ConfigError, suggestion
from residnet.learners import paper
from residnet.learners.focused import FOCUSED
from residnet.learners.smoothers import SMOOTHERS, Smoother


@dataclass(frozen=True)
class Regressor:
    """A learner that is fitted to one target at a time."""

    name: str
    fit_predict: Callable[[Floats, Floats, Floats, int], Floats]


Learner = Smoother | Regressor

_REGRESSORS = (
    Regressor("mean", paper.mean),
    Regressor("lasso", paper.lasso),
    Regressor("forest", paper.forest),
    Regressor("xgboost", paper.xgboost),
    Regressor("neural-net", paper.neural_net),
)
_NAMED: dict[str, Learner] = {smoother.name: smoother for smoother in (*SMOOTHERS, FOCUSED)}
_NAMED.update((regressor.name, regressor) for regressor in _REGRESSORS)


def build_library(learners: Sequence[Any]) -> tuple[Learner, ...]:
    """Resolve each entry: a built-in name, or any scikit-learn regressor."""
    library: dict[str, Learner] = {}
    for entry in learners:
        if isinstance(entry, str):
            name = entry.strip().lower().replace("_", "-").replace(" ", "-")
            if name not in _NAMED:
                raise ConfigError(
                    f"Unknown learner {entry!r}.{suggestion(name, _NAMED)} Choose from {', '.join(_NAMED)}."
                )
            library[name] = _NAMED[name]
        elif not isinstance(entry, type) and all(hasattr(entry, m) for m in ("fit", "predict", "get_params")):
            name = type(entry).__name__
            if name in library:
                name = f"{name}-{len(library) + 1}"
            library[name] = Regressor(name, partial(_fit_estimator, entry))
        else:
            raise ConfigError(
                f"{entry!r} is not a learner. Give a name such as 'linear' or a regressor such as Ridge()."
            )
    if not library:
        raise ConfigError("The list of learners is empty. Name at least one, such as 'linear'.")
    return tuple(library.values())


def is_shared(library: Sequence[Learner]) -> bool:
    """Whether one fit serves all targets."""
    return all(isinstance(learner, Smoother) for learner in library)


def _fit_estimator(estimator: Any, x: Floats, y: Floats, x_test: Floats, seed: int) -> Floats:
    from sklearn.base import clone

    model = clone(estimator)
    unseeded = [key for key, value in model.get_params().items() if "random_state" in key and value is None]
    model.set_params(**dict.fromkeys(unseeded, seed)).fit(x, y)
    return np.asarray(model.predict(x_test), dtype=float).reshape(len(x_test))
