import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from residnet.inference.crossfit import cross_fit
from residnet.inference.folds import splits
from residnet.settings import Settings


@given(start=st.integers(-(10**9), 10**9), folds=st.integers(2, 12), seed=st.integers(0, 2**32 - 1))
def test_folds_partition_the_rows_and_stay_put_when_the_window_moves(start, folds, seed):
    keys = start + 86_400 * np.arange(301)
    earlier, later = (
        {frozenset(k[test]) - {keys[0], keys[-1]} for _, test in splits(k, folds, seed, 0)}
        for k in (keys[:-1], keys[1:])
    )
    assert earlier == later
    assert sum(map(len, earlier)) == 299
    assert all(not set(train) & set(test) for train, test in splits(keys, folds, seed, 0))


@pytest.mark.parametrize("settings", [Settings(), Settings.of(learners=["linear", "lasso"], folds="halves")])
def test_a_rows_own_value_never_reaches_its_prediction(settings):
    rng = np.random.default_rng(0)
    z = rng.standard_normal((200, 2))
    y = (z[:, 0] * z[:, 1] + 0.3 * rng.standard_normal(200))[:, None]
    changed = y.copy()
    changed[17] += 5
    before, after = (cross_fit(values, z, np.arange(200), settings).residuals for values in (y, changed))
    assert after[17] - before[17] == pytest.approx(5, abs=1e-10)


def test_repeats_reduce_the_dependence_on_the_seed():
    rng = np.random.default_rng(1)
    y, z = rng.standard_normal((150, 3)), rng.standard_normal((150, 4))

    def spread(repeats):
        settings = [Settings.of(learners="linear", folds=2, repeats=repeats, seed=seed) for seed in range(5)]
        return np.std([cross_fit(y, z, np.arange(150), s).residuals for s in settings], axis=0).mean()

    assert 0 < spread(9) < 0.5 * spread(1)


def test_a_target_with_small_gaps_keeps_its_own_ols_and_nearly_its_own_blend():
    rng = np.random.default_rng(2)
    z, keys = rng.standard_normal((900, 2)), np.arange(900)
    y = (z[:, 0] * np.sin(keys / 150) + 0.3 * z[:, 1] ** 2)[:, None] + rng.standard_normal((900, 3))
    y[rng.random(y.shape) < 0.05] = y[:400, 2] = np.nan
    together = cross_fit(y, z, keys, Settings())
    for target, rows in enumerate(np.isfinite(y).T):
        alone = cross_fit(y[rows, target, None], z[rows], keys[rows], Settings())
        np.testing.assert_allclose(
            together.linear_residuals[rows, target], alone.linear_residuals[:, 0], atol=1e-9
        )
        assert np.std(together.residuals[rows, target] - alone.residuals[:, 0]) < 0.15
    assert (np.isnan(together.residuals) == np.isnan(y)).all()
