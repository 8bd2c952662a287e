"""Results come from the fit, whatever is done to the public tables."""

import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from residnet import Network, estimate_network
from residnet.fit.result import once
from residnet.network.result import fit_of
from tests.helpers import simulated_returns


@pytest.fixture
def shuffled():
    returns, factors = simulated_returns(days=500)
    return returns[["S3", "S0", "S4", "S1", "S2"]], factors


def results(network):
    return [
        network.matrix("rho"),
        network.hedges(),
        network.links(),
        network.covariance(),
        network.exposures,
        network.story("S0", "S1").days,
        network.story("S0", "S1").recent.to_frame(),
        network.risk({"S0": 0.5, "S1": 0.5}).stocks,
    ]


@pytest.mark.filterwarnings("ignore:The inplace keyword")
def test_sorting_or_editing_a_public_table_changes_no_other_result(shuffled, tmp_path):
    untouched, network = estimate_network(*shuffled), estimate_network(*shuffled)
    assert network.correlation.loc["S0", "S1"] > 0.5
    network.pairs.sort_values(["a", "b"], inplace=True)
    network.clusters["members"].iloc[0].clear()
    edited = [
        network.residuals,
        network.returns,
        network.factors,
        network.typical_scores,
        network.correlation,
    ]
    for table in (*edited, network.risk_model.betas, network.exposure_intervals, shuffled[0], shuffled[1]):
        table.iloc[:, :] = 0.0
    network.recent_changes.drop(network.recent_changes.index, inplace=True)

    assert len(network.hedges("S0")) == 1
    for table, expected in zip(results(network), results(untouched), strict=True):
        pd.testing.assert_frame_equal(table, expected)
    assert network.to_html("edited.html").read_bytes() == untouched.to_html("untouched.html").read_bytes()
    assert network.returns.columns[network.pair_ends[0]].tolist() == network.pairs["a"].tolist()


def test_the_p_values_of_recent_changes_do_not_move_with_alpha():
    returns, factors = simulated_returns(days=700)
    returns.iloc[-126:, 3] += 0.3 * returns.iloc[-126:, 2]
    # Intervals at so small an alpha reach their bounds, and no longer hold the variance.
    tables = [estimate_network(returns, factors, alpha=alpha).recent_changes for alpha in (0.2, 1e-6)]
    first, second = (table.set_index(["a", "b"])["p_value"].sort_index() for table in tables)
    pd.testing.assert_series_equal(first, second, check_exact=True)


def test_the_fit_cannot_be_changed_even_after_a_journey(shuffled):
    network = estimate_network(*shuffled)
    for fit in (fit_of(network), fit_of(pickle.loads(pickle.dumps(network)))):
        for values in (fit.residuals, fit.scores, fit.tested.qq, fit.pairs["rho"]):
            with pytest.raises(ValueError, match="read-only"):
                values[0] = 0
        with pytest.raises(TypeError):
            fit.pairs["rho"] = None


def test_a_result_is_computed_once_for_each_fit_and_argument(shuffled):
    calls = []
    counted = once(lambda fit, argument: calls.append(argument) or argument)
    fit, other = (fit_of(estimate_network(*shuffled)) for _ in range(2))
    assert [counted(fit, 1), counted(fit, 1), counted(fit, 2), counted(other, 1)] == [1, 1, 2, 1]
    assert calls == [1, 2, 1]


@pytest.mark.parametrize("variance", ["adaptive", "hac"])
def test_a_network_built_from_its_tables_gives_the_same_results(shuffled, variance):
    returns, factors = shuffled
    network = estimate_network(returns.assign(COPY=returns["S2"], NONE=np.nan), factors, variance=variance)
    tables = [getattr(network, name) for name in ("residuals", "weights", "fit", "returns", "factors")]
    built = Network(network.pairs.sort_values("b"), *tables, network.settings, network.direct_rows)
    for again in (built, replace(network, names={})):
        for table, expected in zip(results(again), results(network), strict=True):
            pd.testing.assert_frame_equal(table, expected)
