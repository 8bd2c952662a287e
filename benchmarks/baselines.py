"""What residnet is measured against. None of this uses residnet's code."""

import warnings
from itertools import combinations, islice

import numpy as np
import pandas as pd

SAMPLED_PAIRS = 2


def paper_loop(returns: pd.DataFrame, factors: pd.DataFrame) -> np.ndarray:
    """The paper's six-learner Super Learner, stock by stock. Returns the out-of-fold residuals."""
    from scipy.optimize import nnls
    from sklearn.dummy import DummyRegressor
    from sklearn.ensemble import RandomForestRegressor
    from sklearn.linear_model import LassoCV, LinearRegression
    from sklearn.model_selection import KFold, cross_val_predict
    from sklearn.neural_network import MLPRegressor
    from xgboost import XGBRegressor

    warnings.simplefilter("ignore")
    library = [
        DummyRegressor(),
        LinearRegression(),
        LassoCV(alphas=100, eps=1e-4, cv=10),
        RandomForestRegressor(500, max_features="sqrt", min_samples_split=6, random_state=0),
        XGBRegressor(n_estimators=1000, max_depth=4, learning_rate=0.1, min_child_weight=10, n_jobs=1),
        MLPRegressor(
            hidden_layer_sizes=(2,),
            activation="logistic",
            solver="lbfgs",
            alpha=0,
            max_iter=500,
            random_state=0,
        ),
    ]
    z, y = (((table - table.mean()) / table.std()).to_numpy() for table in (factors, returns))
    residuals, inner = np.empty(y.shape), KFold(5, shuffle=True, random_state=0)
    halves = [slice(0, len(y) // 2), slice(len(y) // 2, None)]
    for stock in range(y.shape[1]):
        for train, test in (halves, halves[::-1]):
            x, target = z[train], y[train, stock]
            held_out = np.column_stack([cross_val_predict(model, x, target, cv=inner) for model in library])
            weights = nnls(held_out, target)[0]
            predictions = np.column_stack([model.fit(x, target).predict(z[test]) for model in library])
            residuals[test, stock] = y[test, stock] - predictions @ weights / (weights.sum() or 1)
    return residuals * returns.std().to_numpy()


def floor(returns: pd.DataFrame, factors: pd.DataFrame) -> None:
    design, y = np.column_stack([np.ones(len(factors)), factors]), returns.to_numpy()
    residuals = y - design @ np.linalg.lstsq(design, y)[0]
    np.matmul(residuals.T, residuals)


def pingouin_pairs(returns: pd.DataFrame, factors: pd.DataFrame) -> None:
    import pingouin

    pingouin.pairwise_corr(returns.join(factors), columns=list(returns), covar=list(factors))


def causal_learn(returns: pd.DataFrame, factors: pd.DataFrame, test: str, pairs: int | None = None) -> None:
    from causallearn.utils.cit import CIT

    tester, stocks = CIT(np.hstack([returns, factors]), test), returns.shape[1]
    for a, b in islice(combinations(range(stocks), 2), pairs):
        tester(a, b, list(range(stocks, stocks + factors.shape[1])))


def double_ml(returns: pd.DataFrame, factors: pd.DataFrame) -> None:
    """The partially linear model with 100-tree forests and 5 folds, on the first few pairs."""
    from doubleml import DoubleMLData, DoubleMLPLR
    from sklearn.ensemble import RandomForestRegressor

    forest = RandomForestRegressor(max_features="sqrt", min_samples_split=6, random_state=0)
    for a, b in islice(combinations(returns, 2), SAMPLED_PAIRS):
        DoubleMLPLR(DoubleMLData(returns[[a, b]].join(factors), a, b), forest, forest).fit()
