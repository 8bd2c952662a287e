import numpy as np
import pytest
from causallearn.utils.RCIT.RCIT import RCIT
from scipy import stats
from scipy.spatial.distance import pdist

from residnet.arrays import standardise
from residnet.inference import kernel_tests
from residnet.simulation.models import draw


def columns(n, rho, replication=0):
    data = draw("1", n, [rho], seed=2, replication=replication)
    return data.observed[:, :1], data.observed[:, 1:], data.z


@pytest.mark.parametrize("name", ["RCIT", "RCoT"])
@pytest.mark.parametrize("rho", [0.0, 0.15])
def test_equal_to_causal_learn_given_the_same_random_frequencies(name, rho, monkeypatch):
    x, y, z = columns(600, rho)
    ours = kernel_tests.KERNEL_TESTS[name](x, y, z, np.random.default_rng(5))
    # Replay our draws (x, y, z) in the order that causal-learn asks for them (z, x, y).
    rng, shapes = np.random.default_rng(5), [(1, 5), (7 if name == "RCIT" else 1, 5), (6, 100)]
    draws = [(rng.standard_normal(shape).T, rng.random((shape[1], 1))) for shape in shapes]
    normals, uniforms = map(iter, zip(draws[2], draws[0], draws[1], strict=True))
    monkeypatch.setattr(np.random, "normal", lambda size: next(normals))
    monkeypatch.setattr(np.random, "uniform", lambda size: next(uniforms))
    p_value, statistic = RCIT(rcit=name == "RCIT").compute_pvalue(x, y, z)
    # causal-learn standardises with n - 1, and a ridge of 1e-10 magnifies rounding.
    assert ours[0] == pytest.approx(statistic, rel=0.005)
    assert ours[1] == pytest.approx(p_value, abs=0.003)


def test_low_rank_hsic_equals_the_full_kernel_matrices():
    x, y, z = columns(300, 0.2)
    centre = np.eye(300) - 1 / 300
    k, m = (centre @ np.exp(-((s - s.T) ** 2) / np.median(pdist(s)) ** 2) @ centre for s in (x, y))
    assert kernel_tests.rhsic(x, y, z, np.random.default_rng(0))[0] == pytest.approx(
        (k * m).sum() / 300, rel=1e-6
    )


@pytest.mark.parametrize("replication", range(4))
def test_hsics_limiting_law_agrees_with_permutations(replication, monkeypatch):
    x, y, z = map(standardise, columns(600, 0.06, replication))
    shortcut = kernel_tests.rhsic(x, y, z, np.random.default_rng(0))[1]
    monkeypatch.setattr(kernel_tests, "MOST_ROWS_TO_PERMUTE", 600)
    permuted = kernel_tests.rhsic(x, y, z, np.random.default_rng(0))[1]
    assert shortcut == pytest.approx(permuted, abs=0.003 + 3 * np.sqrt(permuted * (1 - permuted) / 1000))


def test_equal_weights_give_the_chi_square_tail():
    assert kernel_tests.weighted_chi_square_tail(np.full(6, 2.0), 25.0) == pytest.approx(
        stats.chi2(6).sf(12.5), rel=1e-3
    )
