import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from residnet.inference import blocks
from residnet.inference.blocks import pair_stretch, row_terms, terms_stretch
from residnet.inference.change import block_test


def plain_stretch(x, y, length):
    """One pair, block by block: (rows, rho, variance, dof)."""
    count = round(len(x) / length)
    block = np.searchsorted(np.arange(1, count + 1) * len(x) // count, np.arange(len(x)), side="right")
    both = np.isfinite(x + y)
    u, v = x[both] / np.linalg.norm(x[both]), y[both] / np.linalg.norm(y[both])
    rho, rows = u @ v, np.bincount(block[both])
    sums = np.bincount(block[both], (u * v - rho * (u * u + v * v) / 2) / (1 - rho**2))
    effective = rows.sum() ** 2 / (rows @ rows)
    return both.sum(), rho, both.sum() * (sums @ sums) * effective / (effective - 1), effective - 1


def change_at(x, split, alpha=0.05, **options):
    return block_test(pair_stretch(x[:split], 10), pair_stretch(x[split:], 10), alpha, 0.0, **options)


@given(seed=st.integers(0, 10_000), rows=st.integers(90, 140), tile=st.sampled_from([50, 250_000]))
def test_tiles_agree_with_one_pair_at_a_time_despite_gaps(seed, rows, tile):
    rng = np.random.default_rng(seed)
    x = rng.standard_normal((rows, 7)) + rng.standard_normal((rows, 1))
    x[: rng.integers(40), 1] = x[rng.random(rows) < 0.2, 4] = np.nan
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(blocks, "CELLS_PER_TILE", tile)
        found = np.array(pair_stretch(x, 10))
    a, b = np.triu_indices(7, 1)
    np.testing.assert_allclose(
        found.T, [plain_stretch(x[:, i], x[:, j], 10) for i, j in zip(a, b, strict=True)]
    )
    np.testing.assert_allclose(terms_stretch(row_terms(x[:, a], x[:, b]), 10), found)


@given(seed=st.integers(0, 10_000), alpha=st.sampled_from([0.5, 0.05, 0.001]), stocks=st.integers(2, 6))
def test_the_interval_agrees_with_the_test_and_swapping_the_stretches_only_turns_the_sign(
    seed, alpha, stocks
):
    rng = np.random.default_rng(seed)
    x = rng.standard_normal((200, stocks))
    x[140:, :2] += rng.uniform(0, 2) * rng.standard_normal((60, 1))
    change, swapped = change_at(x, 140, alpha), change_at(np.roll(x, 60, axis=0), 60)
    low, high = change.interval()
    assert (((low > 0) | (high < 0)) == (change.p_value < alpha)).all()
    np.testing.assert_allclose([swapped.p_value, -swapped.difference], [change.p_value, change.difference])


def test_the_p_values_are_close_to_those_of_permuting_the_blocks():
    rng = np.random.default_rng(0)
    x = rng.standard_normal((600, 12)) + rng.standard_normal((600, 1)) * np.repeat(
        rng.random((60, 12)), 10, axis=0
    )
    a, b = np.triu_indices(12, 1)
    sums = row_terms(x[:, a], x[:, b])[:3].reshape(3, 60, 10, -1).sum(axis=2)
    recent = np.arange(60) >= 45
    chosen = np.array([recent, *(rng.permutation(recent) for _ in range(4000))]) * 1.0
    after, before = (np.arctanh(xy / np.sqrt(xx * yy)) for xy, xx, yy in (chosen @ sums, (1 - chosen) @ sums))
    permuted = (np.abs(after - before) >= np.abs(after - before)[0]).mean(axis=0)
    assert np.abs(change_at(x, 450, alike=False).p_value - permuted).max() < 0.03


@pytest.mark.parametrize(("rows", "recent"), [(750, 126), (252, 126), (90, 30)])
def test_the_level_holds_far_in_the_tail(rows, recent):
    p = change_at(np.random.default_rng(4).standard_normal((rows, 500)), rows - recent).p_value
    assert 0.04 < np.mean(p < 0.05) < 0.055 and 0.4e-3 < np.mean(p < 1e-3) < 1.2e-3


def test_shared_turbulence_in_the_short_stretch_alone_is_no_change():
    rng = np.random.default_rng(5)
    x = rng.standard_normal((750, 200))
    x[-126:] *= np.exp(0.4 * rng.standard_normal((126, 1)))
    assert np.mean(change_at(x, 624).p_value < 0.01) < 0.013


def test_a_lone_pair_has_uniform_p_values():
    rng = np.random.default_rng(6)
    draws = (rng.standard_normal((250, 2)) + rng.standard_normal((250, 1)) for _ in range(400))
    p = [change_at(x, 150).p_value[0] for x in draws]
    assert stats.kstest(p, "uniform").pvalue > 0.01


def test_the_level_holds_for_late_listings_and_gaps():
    rng = np.random.default_rng(7)
    x = rng.standard_normal((750, 400)) + 0.5 * rng.standard_normal((750, 1))
    x[np.arange(750)[:, None] < rng.integers(590, size=400) * (np.arange(400) % 2)] = np.nan
    x[:, ::3][rng.random(x[:, ::3].shape) < 0.3] = np.nan
    p = change_at(x, 624).p_value
    p = p[np.isfinite(p)]
    assert len(p) > 70_000 and 0.035 < np.mean(p < 0.05) < 0.06 and np.mean(p < 1e-3) < 1.3e-3
