import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from residnet import residual_test
from residnet.inference.moments import pair_scores
from residnet.inference.smoothing import local_mean
from residnet.inference.typical import from_typical, to_typical, typical_scores
from residnet.simulation.models import skewed_errors, turbulent_errors
from tests import reference


def linked(seed, n, k=4):
    rng = np.random.default_rng(seed)
    errors = turbulent_errors(rng, n, k + 1)
    return errors[:, 1:] + errors[:, :1] * rng.uniform(-1, 1, k), rng.standard_t(4, (n, 2))


def test_scores_and_p_values_equal_the_plain_implementation():
    e, z = linked(0, 300)
    e[:120, 1] = e[200:210, 2] = np.nan
    e[50:150, 3] *= 1e-6
    plain = np.column_stack([reference.typical_scores(column, z) for column in e.T])
    scores = typical_scores(e, z)
    np.testing.assert_allclose(scores, plain, atol=1e-5)
    expected = [
        reference.p_value(plain[:, a], plain[:, b], "hac") for a, b in np.transpose(np.triu_indices(4, 1))
    ]
    np.testing.assert_allclose(pair_scores(scores, "adaptive").p_value(), expected, rtol=1e-3)


def test_the_typical_correlation_of_gaussian_errors_is_rho():
    rng, rhos = np.random.default_rng(1), np.array([-0.8, -0.3, 0.1, 0.5, 0.9])
    x, noise = rng.standard_normal((2, 100_000, 1))
    e = np.hstack([x, rhos * x + np.sqrt(1 - rhos**2) * noise])
    typical = pair_scores(typical_scores(e, np.empty((len(e), 0))), "adaptive").estimate[:5]
    np.testing.assert_allclose(typical, np.corrcoef(e.T)[0, 1:], atol=0.004)


@given(st.floats(-1, 1))
def test_the_correction_has_an_exact_inverse(rho):
    assert to_typical(from_typical(rho)) == pytest.approx(rho, abs=1e-12)


@given(seed=st.integers(0, 10_000), n=st.integers(30, 300), alpha=st.sampled_from([0.01, 0.05, 0.3]))
def test_every_test_agrees_with_the_typical_interval(seed, n, alpha):
    series = typical_scores(*linked(seed, n))
    scores = pair_scores(series, "adaptive")
    low, high = scores.interval(alpha)
    assert ((low <= scores.estimate) & (scores.estimate <= high)).all()
    assert (((low > 0) | (high < 0)) == (scores.p_value() < alpha)).all()
    if abs(low[0]) < 0.999:
        at_the_end = reference.p_value(*series.T[:2], "hac", reference.score_correlation(low[0]))
        assert at_the_end == pytest.approx(alpha, rel=1e-5)
    assert (scores.strength_p_value(0.2)[(low > 0.2) | (high < -0.2)] < alpha).all()


@given(seed=st.integers(0, 10_000))
def test_scores_ignore_units_and_other_stocks_and_follow_the_sign(seed):
    e, z = linked(seed, 100)
    np.testing.assert_allclose(
        typical_scores(-1e4 * e[:, 2:], z * [3, 1e-3] + 7), -typical_scores(e, z)[:, 2:], atol=1e-7
    )


def test_skewed_errors_that_share_a_volatility_are_no_link():
    rng, rejected = np.random.default_rng(2), []
    for _ in range(8):
        z = np.column_stack([np.ones(1500), rng.standard_t(4, (1500, 3))])
        e = reference.ols_residuals(skewed_errors(rng, 1500, 30), z)
        rejected.append(pair_scores(typical_scores(e, z[:, 1:]), "adaptive").p_value() < 0.05)
    assert 0.035 < np.mean(rejected) < 0.07


def test_a_few_crash_days_do_not_hide_a_link_from_one_pairs_test():
    x, noise, z = np.random.default_rng(3).standard_normal((3, 252))
    y = 0.5 * x + noise
    x[100:103], y[100:103] = [25, -30, 20], [-20, -35, 15]
    adaptive, hac = (
        residual_test(x, y, z, variance=name, learners=["linear"]) for name in ("adaptive", "hac")
    )
    assert adaptive.p_value < 0.001 and hac.p_value > 0.05
    assert (adaptive.rho, adaptive.se, adaptive.ci_low) == (hac.rho, hac.se, hac.ci_low)
    assert adaptive.typical_ci_low < 0.447 < adaptive.typical_ci_high and "typical" in str(adaptive)
    assert np.isnan(hac.typical_rho) and "typical" not in str(hac)


@given(st.integers(0, 1000), st.sampled_from([1, 15, 16, 17, 160, 1300]), st.sampled_from([1.0, 0.7]))
def test_local_means_equal_the_weighted_sums_written_out(seed, n, share):
    rng = np.random.default_rng(seed)
    present = rng.random((3, n)) < share
    series = rng.lognormal(0, 3, (3, n)) * present
    kernel = np.exp(-np.abs(np.subtract.outer(np.arange(n), np.arange(n))) / 15)
    expected = series @ kernel / np.maximum(present @ kernel, 1e-300)
    np.testing.assert_allclose(local_mean(series, present, 15), expected, rtol=1e-12)
