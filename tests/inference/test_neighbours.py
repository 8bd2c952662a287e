import numpy as np
import pytest

from residnet.inference.components import unit_columns
from residnet.inference.conditional import conditional_scores
from residnet.inference.neighbours import NONE, choose_neighbourhoods
from tests import reference


@pytest.fixture(params=[0, 3], ids=["no drivers", "drivers"])
def chain(request):
    rng = np.random.default_rng(0)
    x = rng.standard_t(5, (200, 20))
    for column in range(1, 12):
        x[:, column] += 0.6 * x[:, column - 1]
    x += rng.standard_normal((200, 2)) @ rng.normal(0, 0.6, (2, 20))
    x[:120, 4] = x[50:55, 7] = np.nan
    present, x = np.isfinite(x), unit_columns(x)
    return x, present, np.linalg.svd(x)[2][: request.param].T


def test_selection_equals_refitting_every_candidate(chain):
    x, present, drivers = chain
    found = choose_neighbourhoods(x, present, drivers)
    assert (found.neighbours != NONE).sum() > 15
    for target in np.delete(np.arange(20), 7):
        rows = present[:, target]
        chosen, own_part = reference.neighbours(x[rows], drivers, target)
        assert [column for column in found.neighbours[target] if column != NONE] == chosen
        np.testing.assert_allclose(found.own_parts[rows, target], own_part, atol=1e-6)


@pytest.mark.parametrize("variance", ["adaptive", "hac", "robust", "gaussian"])
def test_conditional_scores_equal_a_regression_for_each_pair(chain, variance):
    x, present, drivers = chain
    pairs = np.transpose(np.triu_indices(20, 1))
    given = choose_neighbourhoods(x, present, drivers).of_both(pairs)
    scores = conditional_scores(x, present, pairs, given, drivers, variance, np.zeros(20))
    noise = drivers.T @ np.diag(np.mean(reference.ols_residuals(x, x @ drivers) ** 2, axis=0)) @ drivers
    for (a, b), others, rho, p_value in zip(pairs, given, scores.rho, scores.p_value(), strict=True):
        rows = present[:, a] & present[:, b]
        columns = sorted(set(others) - {NONE, a, b})
        regressors = np.column_stack([reference.drivers_without(x, drivers, [a, b]), x[:, columns]])[rows]
        u, v = (reference.ols_residuals(x[rows, side], regressors) for side in (a, b))
        used = regressors.shape[1] / rows.sum()
        tested = [
            reference.rescored(s, np.flatnonzero(rows)) if variance == "adaptive" else s for s in (u, v)
        ]
        plain, statistic, law = reference.statistic(*tested, variance, dof_share=used)
        slopes = np.linalg.lstsq(regressors, x[rows][:, [a, b]])[0][: drivers.shape[1]]
        expected = plain - slopes[:, 0] @ noise @ slopes[:, 1] / np.sqrt(np.mean(u**2) * np.mean(v**2))
        statistic *= expected / plain * (np.sqrt(1 - used) if variance == "gaussian" else 1)
        assert rho == pytest.approx(expected, abs=1e-7)
        assert p_value == pytest.approx(2 * law.sf(abs(statistic)), rel=1e-5)
