import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from residnet.briefing.attribution import attribution_of
from residnet.briefing.compose import MOST_LINES, compose
from residnet.briefing.lines import Line, as_markdown
from residnet.briefing.portfolio_lines import Portfolio
from residnet.risk.matching import match
from residnet.risk.portfolio import risk_of
from tests.monitor.sectors import BANKS, CHIPS, LONERS, OILS, fitted, market

pytestmark = pytest.mark.filterwarnings("ignore::residnet.ResidnetWarning")
LAST, TODAY = "2020-12-31", range(299, 300)


def holding(fit, weights):
    held = match(fit, weights)
    return Portfolio(fit, held, risk_of(fit, held, {}))


@pytest.fixture(scope="module")
def shocked():
    table = market((LAST, OILS, -0.1), (LAST, "LONE0", -0.2))
    return table, fitted(table, sectors=dict.fromkeys(OILS, "Energy"))


def test_a_quiet_day_is_one_line_which_still_mentions_a_crash_of_the_market():
    (line,) = compose(fitted(market()), TODAY)
    assert line.text.startswith("2020-12-31 was quiet") and not line.alert and "MKT" not in line.text
    (line,) = compose(fitted(market((LAST, slice(None), -0.09)).assign(MKT=_crashed)), TODAY)
    assert "The factor MKT itself fell" in line.text


def _crashed(table):
    return table["MKT"] - 0.09 * (table.index == LAST)


def test_a_move_is_told_in_percent_and_against_its_usual_size(shocked):
    lines = {line.kind: line for line in compose(shocked[1], TODAY)}
    assert set(lines["group"].tickers) == set(OILS) and lines["group"].alert
    assert "(Energy) fell" in lines["group"].text
    assert re.fullmatch(
        r"LONE0 fell 18% beyond the factors on 2020-12-31\. "
        r"That is \d\d times its usual move, and its largest such fall in the window\.",
        lines["stock"].text,
    )


def test_a_stock_that_rose_by_less_than_the_market_did_not_fall():
    table = market((LAST, slice(None), 0.18), (LAST, OILS, -0.08))
    table.loc[LAST, "MKT"] += 0.18
    assert "lagged the factors by" in compose(fitted(table), TODAY)[0].text


@given(st.lists(st.floats(-1, 1).filter(lambda w: abs(w) > 1e-3), min_size=4, max_size=4))
def test_the_parts_add_up_to_the_portfolios_return(shocked, amounts):
    table, fit = shocked
    weights = table.iloc[0][["OIL0", "BANK1", "LONE0", "MKT"]] * 0 + amounts
    expected = np.expm1(table[weights.index]) @ weights
    np.testing.assert_allclose(attribution_of(fit, weights).parts.sum(axis=1), expected, atol=1e-12)


def test_each_shock_goes_to_its_own_part(shocked):
    split = holding(shocked[1], {"OIL0": 0.5, "LONE0": 0.25, "BANK0": 0.25}).split
    market_return = np.expm1(shocked[0]["MKT"].iloc[-1])
    np.testing.assert_allclose(split.parts[-1], [market_return, -0.048, -0.045], atol=0.008)


def test_a_holders_losses_lead_once_with_coverage_and_figures_that_add_up(shocked):
    fit = shocked[1]
    lines = compose(fit, TODAY, holding(fit, {"OIL0": 0.4, "LONE0": 0.4, "UNKNOWN": 0.2}))
    assert [(line.kind, line.alert) for line in lines] == [(k, True) for k in ("holding", "breach", "group")]
    assert lines[0].tickers == ("LONE0", "OIL0") and "the 80% that has prices" in lines[1].text
    text = compose(fit, range(298, 299), holding(fit, {"OIL0": 0.4, "LONE0": 0.4, "UNKNOWN": 0.2}))[1].text
    whole, *parts = (round(100 * float(figure)) for figure in re.findall(r"([-+]\d+\.\d\d)%", text))
    assert len(parts) == 3 and sum(parts) == whole and "the 80% that has prices" in text


def test_a_holding_that_fell_by_less_than_the_market_says_what_was_implied(shocked):
    table = market((LAST, slice(None), -0.18), (LAST, "LONE0", 0.12))
    table.loc[LAST, "MKT"] -= 0.18
    fit = fitted(table)
    text = compose(fit, TODAY, holding(fit, {"LONE0": 1.0}))[0].text
    assert re.search(r"LONE0 -\d\.\d% \(the factors implied -1\d%\)\. .* gained", text)
    assert "implied" not in compose(shocked[1], TODAY, holding(shocked[1], {"LONE0": 1.0}))[0].text


def test_a_small_holdings_large_move_is_news_though_others_moved_more():
    crashes = [(f"2020-{month:02}-{day}", "LONE1", -0.15) for month, day in enumerate([15, 14, 16, 15], 1)]
    fit = fitted(market(*crashes, (LAST, "LONE0", -0.07)))
    line = compose(fit, TODAY, holding(fit, {"LONE0": 0.002, "LONE1": 0.998}))[0]
    assert (line.kind, line.tickers) == ("holding", ("LONE0",))


def test_a_holding_with_no_price_is_named():
    table = market()
    table.loc[LAST, "LONE0"] = np.nan
    fit = fitted(table)
    assert "leaves out LONE0" in compose(fit, TODAY, holding(fit, {"LONE0": 0.1, "OIL0": 0.9}))[-1].text


def test_a_long_absence_fits_in_ten_lines_and_counts_the_rest():
    days = market().index[-60:-10:4]
    fit = fitted(market(*((day, group, 0.09) for day in days for group in (BANKS, CHIPS))))
    lines = compose(fit, range(230, 300), holding(fit, dict.fromkeys(LONERS, 0.25)), (), ["Stale.", "Lost."])
    assert len(lines) == MOST_LINES
    assert [line.kind for line in lines[-4:]] == ["more", "quiet", "portfolio", "warning"]
    dates = [line.date for line in lines[:-4]]
    assert dates == sorted(dates, reverse=True) and len(set(dates)) >= 5
    assert lines[-4].alert and "70 days since the last run" in lines[-2].text
    assert lines[-1].text == "Stale. The report has 1 more such warning."


def test_a_wild_jump_is_set_aside_and_a_likely_split_is_called_one():
    quiet, aside = compose(fitted(market((LAST, "LONE0", np.log(20)))), TODAY)
    assert "but for a doubtful price" in quiet.text and "bad price" in aside.text and not aside.alert
    assert "unadjusted split" in compose(fitted(market((LAST, "LONE0", np.log(0.5)))), TODAY)[0].text
    assert "split" not in compose(fitted(market((LAST, "LONE0", np.log(0.62)))), TODAY)[0].text


@given(st.lists(st.sampled_from([*"*_`[]()<>#!|~\\&-+\n ", "a", "1.", "&lt;", "<b>", "http://a.b", "\x1b"])))
def test_any_name_stays_text_in_markdown(pieces):
    markdown = pytest.importorskip("markdown_it").MarkdownIt("commonmark").enable("strikethrough")
    line = Line("stock", f"{''.join(pieces)} fell.", LAST)
    tokens = markdown.parse(as_markdown([line]))
    (inline,) = (token for token in tokens if token.type == "inline")
    assert len(tokens) == 7 and {child.type for child in inline.children} == {"text"}
    assert "".join(child.content for child in inline.children) == line.text.strip()
    assert "\x1b" not in line.text
