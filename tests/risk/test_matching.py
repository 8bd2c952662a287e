import pandas as pd
import pytest

import residnet
from residnet import DataError
from residnet.network.result import fit_of
from residnet.risk.matching import match
from tests.helpers import simulated_returns


@pytest.fixture(scope="module")
def fit():
    returns, factors = simulated_returns()
    returns.columns = ["BRK-B", "JPM.N", "DG", "SAP.DE", "DTE"]
    return fit_of(residnet.estimate_network(returns, factors))


def test_a_ticker_is_found_however_it_is_spelled(fit):
    assert match(fit, {"BRKB": 0.5, "jpm": 0.5}).weights.to_dict() == {"BRK-B": 0.5, "JPM.N": 0.5}


def test_small_values_in_a_table_are_still_fractions(fit):
    table = pd.DataFrame({"stock": ["DG", "DTE"], "value": [0.6, 0.3]})
    assert match(fit, table).weights.to_dict() == {"DG": 0.6, "DTE": 0.3}


def test_a_namesake_is_not_matched_until_rename_says_so(fit):
    table = pd.DataFrame({"Exchange": ["XPAR", "XETR"], "Weight": [0.5, 0.5]}, ["DG", "SAP"])
    held = match(fit, table)
    assert held.weights.to_dict() == {"SAP.DE": 0.5} and list(held.left_out.index) == ["DG.PA"]
    assert match(fit, table, rename={"DG.PA": "DG"}).left_out.empty


def test_a_name_keeps_a_namesake_apart(fit):
    table = pd.DataFrame({"ticker": ["DTE", "DG"], "name": ["Deutsche Telekom AG", "Dollar General"]})
    held = match(fit, table.assign(value=1000), names={"DTE": "DTE Energy", "DG": "Dollar General Corp"})
    assert held.weights.to_dict() == {"DG": 0.5} and "another company's" in " ".join(held.notes)


def test_a_table_keeps_its_currencies_apart_as_a_file_does(fit):
    table = pd.DataFrame({"ticker": ["DG", "SAP.DE"], "value": [750, 200], "currency": ["USD", "EUR"]})
    with pytest.raises(DataError, match="cannot be added together"):
        match(fit, table)
    held = match(fit, table, currency="USD", rates={"EUR": 1.25})
    assert held.weights.to_dict() == {"DG": 0.75, "SAP.DE": 0.25} and held.capital == 1000


def test_it_says_when_the_exchange_rate_may_be_missing_from_the_risk(fit):
    table = pd.DataFrame({"ticker": ["DG", "DTE"], "value": [1, 2], "currency": "USD"})
    assert not match(fit, table).notes
    assert (
        "trade in EUR, and the amounts are in USD" in match(fit, table[:1].assign(ticker="SAP.DE")).notes[0]
    )


def test_stand_ins_spare_cash_and_options(fit):
    table = pd.DataFrame({"ticker": ["DG", "VTSAX", "Cash", "DG 17JAN27 90 C"], "quantity": 1, "value": 250})
    held = match(fit, table, proxies={"*": "MKT"})
    assert held.weights.to_dict() == {"DG": 0.25, "MKT": 0.25} and len(held.left_out) == 2
    with pytest.raises(DataError, match="`proxies` names SPY"):
        match(fit, table, proxies={"VTSAX": "SPY"})
