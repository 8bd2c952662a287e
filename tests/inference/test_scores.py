import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from residnet.inference.moments import pair_scores
from residnet.inference.partial import partial_scores
from tests import reference

VARIANCES = ["gaussian", "robust", "hac"]


def heavy_residuals(seed, n, k, tails=4):
    rng = np.random.default_rng(seed)
    return rng.standard_t(tails, (n, k)) + rng.standard_t(tails, (n, 1)) * rng.uniform(-1, 1, k)


@pytest.mark.parametrize("variance", VARIANCES)
@pytest.mark.parametrize(("n", "k"), [(200, 7), (700, 200)], ids=["batches", "tiles"])
def test_vectorised_scores_equal_the_plain_implementation(variance, n, k):
    e = heavy_residuals(1, n, k)
    e[:40, 2] = e[100:105, 5] = e[:60, 150:] = np.nan
    dof = np.linspace(3, 9, k)
    scores = pair_scores(e, variance, dof=dof, jobs=2)
    p_values, share = scores.p_value(), dof / np.isfinite(e).sum(axis=0)
    pairs = list(enumerate(itertools.combinations(range(k), 2)))
    for position, (a, b) in pairs[:: max(len(pairs) // 150, 1)]:
        used = (share[a] + share[b]) / 2
        rho, at_half, _ = reference.statistic(e[:, a], e[:, b], variance, 0.5, used)
        assert scores.n[position] == np.isfinite(e[:, a] + e[:, b]).sum()
        assert scores.rho[position] == pytest.approx(rho, abs=1e-12)
        assert (rho - 0.5) / scores.se_at(0.5)[position] == pytest.approx(at_half, rel=1e-9)
        assert p_values[position] == pytest.approx(
            reference.p_value(e[:, a], e[:, b], variance, 0, used), rel=1e-8
        )


def test_halves_follow_the_papers_formulas():
    e = heavy_residuals(2, 101, 2) + 0.3
    rho = np.mean([h[:, 0] @ h[:, 1] / np.sqrt((h**2).sum(axis=0).prod()) for h in (e[:50], e[50:])])
    scores = pair_scores(e, "gaussian", halves=True)
    margin = 1.959963984540054 * (1 - rho**2) / np.sqrt(101)
    np.testing.assert_allclose(np.ravel(scores.interval(0.05)), [rho - margin, rho + margin], atol=1e-12)
    np.testing.assert_allclose(scores.p_value(), scores.wald_p_value())


@given(
    seed=st.integers(0, 10_000),
    n=st.integers(30, 200),
    tails=st.sampled_from([1, 2, 5]),
    variance=st.sampled_from(["robust", "hac"]),
    alpha=st.sampled_from([0.01, 0.05, 0.3]),
)
def test_intervals_agree_with_the_test(seed, n, tails, variance, alpha):
    e = heavy_residuals(seed, n, 6, tails)
    scores = pair_scores(e, variance)
    low, high = scores.interval(alpha)
    assert ((low >= -1) & (low <= scores.rho) & (scores.rho <= high) & (high <= 1)).all()
    assert (((low > 0) | (high < 0)) == (scores.p_value() < alpha)).all()
    for end in (low[0], high[0]):
        if abs(end) < 1:
            assert reference.p_value(e[:, 0], e[:, 1], variance, end) == pytest.approx(alpha, rel=1e-5)


@pytest.mark.parametrize("variance", VARIANCES)
def test_strength_test_generalises_the_plain_test(variance):
    scores = pair_scores(heavy_residuals(3, 300, 8), variance)
    np.testing.assert_allclose(scores.strength_p_value(0.0), scores.p_value())
    assert (scores.strength_p_value(0.3)[np.abs(scores.rho) < 0.3] > 0.5).all()


def test_strength_test_holds_its_level_at_the_boundary():
    rng = np.random.default_rng(4)
    p_values = []
    for _ in range(600):
        x, noise = rng.standard_normal((2, 300)) / np.sqrt(rng.chisquare(6, 300))
        e = np.column_stack([x, -0.3 * x + np.sqrt(0.91) * noise])
        p_values.append(pair_scores(e, "hac").strength_p_value(0.3)[0])
    assert 0.025 < np.mean(np.array(p_values) <= 0.05) < 0.075


def test_tiny_p_values_keep_their_digits():
    e = heavy_residuals(5, 1000, 2, tails=30)
    e[:, 1] += e[:, 0]
    assert 0 < pair_scores(e, "gaussian").p_value()[0] < 1e-30


@pytest.mark.parametrize("variance", ["robust", "hac"])
def test_partial_scores_equal_regressing_each_pair_on_the_rest(variance):
    e, k = heavy_residuals(6, 250, 6), 6
    result = partial_scores(e, variance, np.zeros(k))
    weights = (1 - np.diag(e @ np.linalg.pinv(e)) * (k - 2) / k) ** -0.5
    for position, (a, b) in enumerate(itertools.combinations(range(k), 2)):
        u, v = (reference.ols_residuals(e[:, c], np.delete(e, [a, b], axis=1)) for c in (a, b))
        rho, at_third, _ = reference.statistic(u, v, variance, 0.3, weights=weights)
        assert result.scores.rho[position] == pytest.approx(rho, abs=1e-10)
        assert (rho - 0.3) / result.scores.se_at(0.3)[position] == pytest.approx(at_third, rel=1e-8)
        np.testing.assert_allclose(
            result.products(np.array([position]))[0],
            u * v / np.sqrt(np.mean(u**2) * np.mean(v**2)),
            atol=1e-9,
        )
