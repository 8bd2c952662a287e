"""Real prices lie on the side of each threshold that its comment claims."""

import numpy as np
import pandas as pd
import pytest

from residnet.prices.files import evidence
from residnet.prices.files import thresholds as limit
from residnet.prices.files.bracket import find_bracket


def test_a_year_of_a_stock_is_a_price_and_follows_no_other(shared):
    prices = pd.read_csv(shared / "paper_prices.csv", index_col=0, parse_dates=True).iloc[:, :12]
    for _, year in prices["2018":"2023"].groupby(lambda day: day.year):
        columns = year.to_numpy().T
        for own, other in zip(columns, np.roll(columns, 1, axis=0), strict=True):
            assert (
                evidence.is_price(own) and evidence.wanders(own, other) and not evidence.follows(own, other)
            )
            assert evidence.is_returns(evidence.moves(own))
            assert evidence.persistence(evidence.logs(own / other)) > limit.MEMORY
        assert find_bracket(columns.T, one_ticker=False) is None


@pytest.mark.parametrize("name", ["yahoo_website_AAPL.csv", "stooq_spy_us_d.csv", "cboe_VIX_History.csv"])
def test_real_bars_pass_the_strictest_thresholds(shared, name):
    bars = pd.read_csv(shared / "layouts" / name).iloc[-limit.RECENT_ROWS :, 1:5].to_numpy(float)
    bracket = find_bracket(bars, one_ticker=False)
    assert bracket.in_usual_order and bracket.close == 3 and bracket.restless and not bracket.rigid
    assert bracket.lead < limit.CLEAR_LEAD
