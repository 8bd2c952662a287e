from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import false_discovery_control
from statsmodels.stats.multitest import multipletests

from residnet.inference.moments import pair_products, pair_scores
from residnet.inference.multiple import adjust, significant
from residnet.settings import Settings
from residnet.simulation.models import turbulent_errors


def adjusted(e, correction, variance="hac", seed=0):
    first, second = np.triu_indices(e.shape[1], 1)
    p_values = pair_scores(e, variance).p_value()
    settings = Settings.of(correction=correction, variance=variance, seed=seed)
    return p_values, adjust(p_values, settings, partial(pair_products, e, first=first, second=second))


def test_untested_pairs_are_not_in_the_family():
    p = np.array([0.01, np.nan, 0.04, 0.03])
    expected = {
        "bonferroni": [0.03, 0.12, 0.09],
        "holm": [0.03, 0.06, 0.06],
        "none": [0.01, 0.04, 0.03],
        "bh": false_discovery_control([0.01, 0.04, 0.03]),
        "by": false_discovery_control([0.01, 0.04, 0.03], method="by"),
    }
    for name, values in expected.items():
        np.testing.assert_allclose(
            adjust(p, Settings.of(correction=name), None), np.insert(values, 1, np.nan)
        )


@pytest.mark.parametrize("variance", ["hac", "robust"])
def test_romano_wolf_controls_the_chance_of_any_false_edge(variance):
    rng = np.random.default_rng(0)

    def any_false_edge(draw):
        return np.mean([adjusted(draw(), "romano-wolf", variance, s)[1].min() <= 0.1 for s in range(150)])

    assert 0.04 <= any_false_edge(lambda: rng.standard_normal((150, 10))) <= 0.15
    # Heavy tails make self-normalised statistics conservative far out.
    assert any_false_edge(lambda: turbulent_errors(rng, 150, 10)) <= 0.15


def test_romano_wolf_is_monotone_never_zero_and_gains_from_dependence():
    rng = np.random.default_rng(1)
    x, noise = rng.standard_normal((2, 500, 1))
    e = np.repeat(np.hstack([x, 0.12 * x + noise]), 6, axis=1) + 0.05 * rng.standard_normal((500, 12))
    p_values, stepdown = adjusted(e, "romano-wolf")
    assert stepdown.min() > 0 and (stepdown >= p_values).all()
    assert (np.diff(stepdown[np.argsort(p_values)]) >= 0).all()
    assert stepdown.max() < adjusted(e, "holm")[1].max() / 3


@given(st.lists(st.floats(0, 1), min_size=1, max_size=30))
def test_benjamini_hochberg_equals_statsmodels(p_values):
    np.testing.assert_allclose(
        adjust(np.array(p_values), Settings(), None), multipletests(p_values, method="fdr_bh")[1]
    )


@given(st.lists(st.floats(0, 0.2) | st.sampled_from([0.01, 0.05, 1.0, np.nan]), max_size=40))
def test_significant_pairs_are_those_whose_adjusted_p_value_is_small(p_values):
    p_values, settings = np.array(p_values), Settings.of()
    expected = adjust(p_values, settings, None) <= settings.alpha
    assert significant(p_values, settings, None).tolist() == expected.tolist()
