"""The paper's learners, with the defaults of the R packages that it uses.

Each takes training inputs, one training target, test inputs and a seed, and returns predictions.
"""

import warnings

import numpy as np

from residnet.arrays import Floats

TREES = 500
BOOSTING_ROUNDS = 1000
HIDDEN_UNITS = 2


def mean(x: Floats, y: Floats, x_test: Floats, seed: int) -> Floats:
    return np.full(len(x_test), y.mean())


def lasso(x: Floats, y: Floats, x_test: Floats, seed: int) -> Floats:
    """100 penalties down to 1e-4 of the largest, chosen at the minimum of 10-fold CV."""
    from sklearn.model_selection import KFold

    centre, spread = x.mean(axis=0), np.maximum(x.std(axis=0), 1e-12)
    x, x_test = (x - centre) / spread, (x_test - centre) / spread
    penalties = np.abs(x.T @ (y - y.mean())).max() / len(y) * np.logspace(0, -4, 100)
    errors = [
        np.square(y[out, None] - _lasso_path(x[kept], y[kept], x[out], penalties)).mean(axis=0)
        for kept, out in KFold(10, shuffle=True, random_state=seed).split(x)
    ]
    return _lasso_path(x, y, x_test, penalties)[:, np.argmin(np.mean(errors, axis=0))]


def _lasso_path(x: Floats, y: Floats, x_test: Floats, penalties: Floats) -> Floats:
    """Predictions at each penalty. The path is linear between LARS's knots, so this is exact."""
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.linear_model import lars_path

    centre = x.mean(axis=0)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        knots, _, path = lars_path(x - centre, y - y.mean(), method="lasso")
    coefficients = np.array([np.interp(penalties, knots[::-1], row[::-1]) for row in path])
    return y.mean() + (x_test - centre) @ coefficients


def forest(x: Floats, y: Floats, x_test: Floats, seed: int) -> Floats:
    """Bagged trees as in RandomForestRegressor, without its cost of cloning and checking each."""
    from sklearn import config_context
    from sklearn.tree import DecisionTreeRegressor

    rng = np.random.default_rng(seed)
    tree = DecisionTreeRegressor(
        max_features="sqrt", min_samples_split=6, random_state=np.random.RandomState(seed)
    )
    train, test = np.asfortranarray(x, np.float32), np.ascontiguousarray(x_test, np.float32)
    total = np.zeros(len(test))
    with config_context(skip_parameter_validation=True, assume_finite=True):
        for rows in rng.integers(len(y), size=(TREES, len(y))):
            counts = np.bincount(rows, minlength=len(y)).astype(float)
            tree.fit(train, y, sample_weight=counts, check_input=False)
            total += tree.tree_.predict(test)[:, 0]
    return total / TREES


def xgboost(x: Floats, y: Floats, x_test: Floats, seed: int) -> Floats:
    import xgboost as xgb

    settings = {"max_depth": 4, "eta": 0.1, "min_child_weight": 10, "nthread": 1, "seed": seed}
    data = xgb.DMatrix(x, y, nthread=1)
    booster = xgb.Booster(settings, [data])
    for step in range(BOOSTING_ROUNDS):
        booster.update(data, step)
    return np.asarray(booster.inplace_predict(x_test), dtype=float)


def neural_net(x: Floats, y: Floats, x_test: Floats, seed: int) -> Floats:
    """Logistic hidden units and a linear output, fitted by BFGS with no weight decay."""
    from scipy.optimize import minimize
    from scipy.special import expit

    inputs, test_inputs = (np.vstack([np.ones(len(rows)), rows.T]) for rows in (x, x_test))
    inner = HIDDEN_UNITS * len(inputs)

    def forward(weights: Floats, columns: Floats) -> tuple[Floats, Floats]:
        hidden = expit(weights[:inner].reshape(HIDDEN_UNITS, -1) @ columns)
        return hidden, weights[inner:-1] @ hidden + weights[-1]

    def loss(weights: Floats) -> tuple[float, Floats]:
        hidden, output = forward(weights, inputs)
        slope = (output - y) / len(y)
        back = weights[inner:-1, None] * hidden * (1 - hidden) * slope
        gradient = np.concatenate([(back @ inputs.T).ravel(), hidden @ slope, [slope.sum()]])
        return 0.5 * len(y) * float(slope @ slope), gradient

    start = np.random.default_rng(seed).uniform(-0.7, 0.7, inner + HIDDEN_UNITS + 1)
    best = minimize(loss, start, jac=True, method="BFGS", options={"maxiter": 500})
    return forward(best.x, test_inputs)[1]
