import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from residnet import Drivers, estimate_network
from residnet.inference.components import hidden_components
from residnet.inference.typical import typical_scores
from residnet.simulation.models import turbulent_errors
from tests import reference
from tests.helpers import simulated_returns


@pytest.fixture
def driven():
    returns, factors = simulated_returns(days=600, stocks=14)
    driver = pd.Series(0.01 * np.random.default_rng(5).standard_t(5, 600), returns.index)
    return returns + np.outer(driver, np.repeat([0, 1.2, -0.5], [4, 4, 6])), factors, driver


def test_a_planted_driver_is_found_and_described_and_one_link_is_not_a_driver(driven):
    returns, factors, driver = driven
    sectors = dict(zip(returns, np.repeat(["Retail", "Banks", "Software"], [4, 4, 6]), strict=True))
    returns.iloc[:400, 5] = np.nan
    drivers = estimate_network(returns.assign(FLAT=0.0), factors, sectors=sectors).drivers
    assert len(drivers) == 1 and drivers.series[1].corr(driver) > 0.9
    assert drivers.summary.loc[1, "description"] == "Banks against Software" and "Banks against" in repr(
        drivers
    )
    assert set(drivers.summary.loc[1, "positive_stocks"]) == {"S4", "S5", "S6", "S7"}
    assert drivers.loadings.loc["S5", 1] > 0.55 and np.isnan(drivers.loadings.loc["FLAT", 1])


def test_share_and_loadings_equal_a_plain_principal_component(driven):
    network = estimate_network(*driven[:2])
    z = network.factors.to_numpy()
    scores = np.column_stack([reference.typical_scores(e, z) for e in network.residuals.to_numpy().T])
    values, vectors = np.linalg.eigh(np.corrcoef(scores.T))
    assert network.drivers.share[1] == pytest.approx(values[-1] / 14, abs=1e-5)
    np.testing.assert_allclose(
        network.drivers.loadings[1].abs(), np.abs(vectors[:, -1]) * values[-1] ** 0.5, atol=1e-3
    )


def test_adding_the_missing_factor_removes_the_driver(driven):
    returns, factors, driver = driven
    drivers = estimate_network(returns, factors.assign(MISSING=driver)).drivers
    assert len(drivers) == 0 and drivers.summary.empty and "none" in repr(drivers)


@pytest.mark.parametrize(("days", "stocks"), [(250, 12), (100, 300)])
def test_shared_turbulence_alone_seldom_gives_a_driver(days, stocks):
    rng = np.random.default_rng(0)
    draws = (typical_scores(turbulent_errors(rng, days, stocks), np.empty((days, 0))) for _ in range(40))
    assert sum(len(hidden_components(scores, 0).variances) for scores in draws) <= 2


def described(loadings, sectors):
    table = pd.DataFrame({1: loadings})
    return Drivers(pd.Series({1: 0.1}, name="share"), table, table[:0], sectors).summary.loc[1]


@given(seed=st.integers(0, 10_000), stocks=st.integers(2, 300), sectors=st.integers(1, 6))
def test_a_sides_examples_are_in_the_sectors_that_name_it(seed, stocks, sectors):
    rng = np.random.default_rng(seed)
    sector = pd.Series(rng.integers(sectors, size=stocks)).rename("S{}".format)
    loadings = pd.Series(rng.normal(size=sectors)[sector] + rng.normal(size=stocks), sector.index)
    row = described(loadings, sector.map("sector {}".format).to_dict())
    for side, sign in (("positive", 1), ("negative", -1)):
        examples, named = row[f"{side}_stocks"], row[f"{side}_sectors"]
        assert (sign * loadings[examples] > 0).all()
        assert not named or {f"sector {number}" for number in sector[examples]} == set(named)
        assert all(name in row["description"] for name in named or examples[:3])


def test_a_driver_within_one_sector_is_named_by_its_stocks():
    loadings = {"ADBE": 0.7, "CRM": 0.6, "AMD": -0.6, "MU": -0.5, "KO": 0.0}
    row = described(loadings, dict.fromkeys(loadings, "Technology"))
    assert row["description"] == "ADBE and CRM against AMD and MU"
