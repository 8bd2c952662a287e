import numpy as np
import pytest

from residnet.diagnostics.data_warnings import SUSPECT, review
from tests.helpers import simulated_returns


@pytest.mark.parametrize(("fall", "is_alert"), [(0.5, True), (0.47, False), (0.62, False), (0.05, True)])
def test_a_real_crash_is_no_alert_but_a_split_or_a_wild_jump_is(fall, is_alert):
    returns, factors = simulated_returns()
    returns.iloc[200, 0] = np.log(fall)
    alerts, _ = review(returns, factors, None)
    assert [alert.startswith(f"{SUSPECT}S0") for alert in alerts] == [True] * is_alert


@pytest.mark.parametrize(("dirty", "held", "alerts"), [(8, [], 0), (8, ["S0"], 1), (30, [], 30)])
def test_a_few_dirty_stocks_among_hundreds_are_no_alert_unless_held(dirty, held, alerts):
    returns, factors = simulated_returns(days=200, stocks=200)
    returns.iloc[100, :dirty] = np.log(20)
    found, warnings = review(returns, factors, None, held)
    assert len(found) == alerts and len(found) + len(warnings) == dirty
