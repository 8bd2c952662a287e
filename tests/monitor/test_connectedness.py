import itertools

import numpy as np
import pandas as pd
import pytest

import residnet
from residnet.inference.typical import to_typical
from residnet.monitor.connectedness import connectedness_over, place_in_range
from residnet.network.result import fit_of
from tests.helpers import simulated_returns


def network(returns, factors):
    return residnet.estimate_network(returns, factors, learners=["linear"], jobs=1)


def test_it_equals_the_sum_over_pairs_of_stocks_and_of_days_even_with_gaps():
    returns, factors = simulated_returns(days=200, stocks=4)
    returns.iloc[:100, 2] = returns.iloc[150:160, 1] = np.nan
    net = network(returns, factors)
    scores = net.typical_scores / np.sqrt(np.square(net.typical_scores).mean())
    assert net.connectedness.index.equals(returns.index[62:])
    for day in net.connectedness.index[[0, 50, 100, -1]]:
        agreement = size = 0.0
        for a, b in itertools.combinations(scores, 2):
            x, y = scores.loc[:day, [a, b]].tail(63).dropna().to_numpy().T
            agreement += (x @ y) ** 2 - np.square(x * y).sum()
            size += (x @ x) * (y @ y) - np.square(x * y).sum()
        assert net.connectedness[day] == pytest.approx(to_typical(np.sqrt(max(agreement / size, 0))))


def test_it_rises_from_nothing_to_a_planted_correlation():
    returns, factors = simulated_returns(days=500, stocks=30)
    returns = returns.drop(columns="S0")
    returns.iloc[250:] += 0.01 * np.random.default_rng(1).standard_normal((250, 1))
    series = network(returns, factors).connectedness
    assert series.iloc[:180].mean() < 0.03
    assert series.iloc[-180:].mean() == pytest.approx(0.5, abs=0.07)


def test_a_window_shorter_than_a_quarter_has_no_values():
    series = network(*simulated_returns(days=60)).connectedness
    assert series.empty
    assert np.isnan(place_in_range(series))
    assert place_in_range(pd.Series([1, 2, 4, 5, 3])) == 0.5


def test_windows_join_into_one_line_that_breaks_where_none_covers_the_dates():
    returns, factors = simulated_returns(days=600, stocks=6)
    spans = [(400, 600), (0, 150), (50, 120), (100, 200), (200, 300)]
    networks = [network(returns.iloc[slice(*span)], factors) for span in spans]
    series = connectedness_over([fit_of(net) for net in networks])
    assert series.dropna().index.equals(returns.index[np.r_[62:300, 462:600]])
    pd.testing.assert_series_equal(series.tail(138), networks[0].connectedness, check_freq=False)
    np.testing.assert_allclose(series.iloc[62:150], networks[1].connectedness, atol=0.005)
