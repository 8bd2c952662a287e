import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from residnet.arrays import descending, pair_matrix, pair_values, pairs_reordered

NEARLY_TIED = [0.0, 5e-324, 0.5, np.nextafter(0.5, 1), np.nextafter(0.5, 0), np.inf, np.nan]


@given(st.lists(st.floats(0, 1) | st.sampled_from(NEARLY_TIED), max_size=70))
def test_descending_is_the_stable_order(values):
    values = np.array(values, dtype=float)
    assert descending(values).tolist() == np.argsort(-values, kind="stable").tolist()


@given(st.integers(2, 9).flatmap(lambda k: st.permutations(range(k))))
def test_reordered_pairs_are_those_of_the_reordered_matrix(order):
    values = np.arange(len(order) * (len(order) - 1) / 2)
    reordered = pair_matrix(values, len(order))[np.ix_(order, order)]
    assert values[pairs_reordered(np.array(order))].tolist() == pair_values(reordered).tolist()
