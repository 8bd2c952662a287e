"""Night after night through the command line."""

import json
import logging
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

from residnet.runs import history, main_job, memory
from tests.helpers import cli
from tests.monitor.sectors import BANKS, CHIPS, OILS, market, prices
from tests.runs.mailbox import TOKEN, listening

OUT, SHOCK = Path("reports"), "2020-12-23"
RUN = ["run", "--prices", "p.csv", "--stocks", "all", "--factors", "MKT", "--learners", "linear"]


@pytest.fixture(autouse=True)
def oil_shock(in_empty_folder, monkeypatch):
    monkeypatch.delenv("RESIDNET_NOTIFY", raising=False)
    prices(market((SHOCK, OILS, -0.1))).to_csv("p.csv")


@pytest.fixture
def no_page(monkeypatch):
    """The page takes most of a small run's time."""
    monkeypatch.setattr("residnet.runs.outputs.network_page", lambda *_: "")


@pytest.fixture
def mailbox(monkeypatch):
    pytest.importorskip("apprise")
    with listening() as box:
        monkeypatch.setenv("RESIDNET_NOTIFY", box.url)
        yield box


def night(day, *flags):
    assert cli(*RUN, "--end", day, *flags) == 0
    return json.loads((OUT / "run.json").read_text())


def kinds(record):
    return [line["kind"] for line in record["briefing"]]


def test_one_briefing_is_on_the_terminal_in_markdown_in_the_record_and_on_the_page(capsys):
    record = night(SHOCK)
    ((line,), (move,)) = record["briefing"], record["moves"]
    assert (move["date"], set(move["members"]), move["alert"]) == (SHOCK, set(OILS), True)
    printed = capsys.readouterr()
    assert printed.out.startswith(f"Alert: {line['text']}\n") and not printed.err
    assert (OUT / "briefing.md").read_text() == f"- **Alert:** {line['text']}\n"
    assert line["text"].split(". That")[0] in (OUT / "report.html").read_text(encoding="utf-8")


@pytest.mark.usefixtures("no_page")
class TestNights:
    @pytest.mark.parametrize("lost", [".residnet", "history"])
    def test_a_missed_night_loses_no_news_and_a_repeat_says_the_same(self, lost, capsys):
        assert kinds(night("2020-12-22")) == ["quiet"]
        shutil.rmtree(OUT / lost)
        late = night("2020-12-28")
        assert kinds(late) == ["group", "quiet"] and late["moves"][0]["date"] == SHOCK
        assert night("2020-12-28")["briefing"] == late["briefing"]
        (line,) = night("2020-12-31")["briefing"]
        assert line["text"].startswith("The 3 days to 2020-12-31 were quiet")
        assert "gained" not in capsys.readouterr().out

    @pytest.mark.parametrize(("earlier", "start"), [("2020-03-31", "2020-06"), ("2019-12-20", "2019")])
    def test_a_run_from_before_the_window_or_over_a_year_ago_is_no_missed_night(self, earlier, start):
        night(earlier)
        assert night("2020-12-31", "--start", start)["briefing"][0]["text"].startswith("2020-12-31 was")

    def test_each_days_split_of_the_portfolio_is_recorded(self):
        Path("config.yaml").write_text("holdings: {OIL0: 0.6, BANK0: 0.4}")
        night("2020-12-22")
        days = night("2020-12-24")["portfolio_returns"]
        expected = np.expm1(market((SHOCK, OILS, -0.1)).loc[SHOCK:"2020-12-24", ["OIL0", "BANK0"]]) @ [
            0.6,
            0.4,
        ]
        np.testing.assert_allclose([d["factors"] + d["groups"] + d["stocks"] for d in days], expected)

    def test_a_significant_change_is_told_once_and_not_sent(self, mailbox):
        table = market(days=600)
        shared = table[BANKS].mean(axis=1) - table[CHIPS].mean(axis=1)
        table.loc["2020-07":, CHIPS] = table[CHIPS].add(shared, axis=0)
        prices(table).to_csv("p.csv")
        first = night("2020-12-28")
        assert any({*BANKS, *CHIPS} <= set(line["tickers"]) for line in first["briefing"])
        assert "change" in kinds(first) and night("2020-12-28")["briefing"] == first["briefing"]
        assert kinds(night("2020-12-29")) == ["quiet"] and not mailbox.messages

    def test_only_an_alert_is_sent_and_only_once(self, mailbox):
        for day in ("2020-12-22", SHOCK, SHOCK, "2020-12-24"):
            night(day)
        (message,) = mailbox.messages
        assert all(ticker in message["title"] and ticker in message["message"] for ticker in OILS)

    def test_an_unfinished_week_is_not_sent_again_each_night(self, mailbox):
        prices(market((SHOCK, OILS, -0.2), days=600)).to_csv("p.csv")
        for day in (SHOCK, "2020-12-24"):
            assert night(day, "--frequency", "weekly")["briefing"][0]["alert"]
        (message,) = mailbox.messages
        assert f"in the week to {SHOCK}" in message["message"]

    def test_a_failed_delivery_is_tried_again_for_that_url_alone(self, mailbox, capsys):
        with listening() as other:
            both, other.status = ["--notify", f"{mailbox.url}, {other.url}"], 500
            assert night(SHOCK, *both)["moves"]
            assert "not delivered to URL 2" in capsys.readouterr().err
            other.status = 200
            night("2020-12-24", *both)
            night("2020-12-28", *both)
        assert len(mailbox.messages) == 1 and other.messages == mailbox.messages

    def test_a_failed_run_is_sent_once(self, mailbox):
        for _ in range(2):
            assert cli(*RUN, "--stocks", "NOPE,OIL0") == 2
        Path("config.yaml").write_text("stocks: [")
        assert cli("run") == 2
        unknown, broken = mailbox.messages
        assert unknown["type"] == "failure" and "NOPE" in unknown["message"] and "YAML" in broken["message"]

    def test_a_crash_is_sent_without_its_details(self, mailbox, monkeypatch):
        monkeypatch.setattr(main_job, "load_inputs", lambda *_: {}["private"])
        with pytest.raises(KeyError):
            cli(*RUN)
        assert "KeyError" in mailbox.messages[0]["message"] and "private" not in str(mailbox.messages)

    def test_a_url_that_cannot_work_is_a_warning_on_a_quiet_night(self, mailbox, capsys, monkeypatch):
        night("2020-12-22", "--notify", f"nosuch://{TOKEN}")
        monkeypatch.setitem(sys.modules, "apprise", None)
        night("2020-12-22")
        printed = capsys.readouterr().err
        assert "does not understand" in printed and "residnet[notify]" in printed and TOKEN not in printed

    def test_names_stay_text_in_a_message(self, mailbox):
        names = {"OIL0": "<b>X</b>", "OIL1": "@everyone"}
        prices(market((SHOCK, OILS, -0.1))).rename(columns=names).to_csv("p.csv")
        night(SHOCK, "--notify", f"{mailbox.url}?format=html")
        (message,) = mailbox.messages
        assert "OIL2" in message["message"] and message["title"] == f"residnet: an alert on {SHOCK}"
        assert not any(markup in message["message"].lower() for markup in ("<b>", "@everyone"))

    @pytest.mark.parametrize(("stored", "words"), [("{", "is damaged"), ('{"format_version": 9}', "newer")])
    def test_a_memory_that_cannot_be_read_costs_no_alert(self, mailbox, capsys, stored, words):
        (OUT / memory.FILE).parent.mkdir(parents=True)
        (OUT / memory.FILE).write_text(stored)
        night(SHOCK)
        assert words in capsys.readouterr().err and len(mailbox.messages) == 1
        assert ((OUT / memory.FILE).read_text() == stored) == (words == "newer")

    def test_many_warnings_make_one_line_and_a_real_crash_none(self, capsys):
        prices(market(("2020-06-01", "LONE0", np.log(0.42)))).to_csv("p.csv")
        assert night("2020-12-31")["alerts"] == [] and not capsys.readouterr().err
        table = prices(market())
        table.loc["2020-06-01", [*BANKS, *OILS]] *= 100
        table.assign(FLAT=1.0).to_csv("p.csv")
        assert len(night("2020-12-31")["alerts"]) == 8
        (line,) = capsys.readouterr().err.splitlines()
        assert line.count("Suspect data") == 1 and "more notes" in line

    def test_a_trailing_window_is_counted_from_the_datas_end_and_called_stale(self, capsys):
        assert cli(*RUN, "--last", "1y") == 0
        record = json.loads((OUT / "run.json").read_text())
        assert record["data"]["first_price"] == record["settings"]["start"] == "2019-12-31"
        assert "Stale data: The data ends on 2020-12-31" in capsys.readouterr().err
        assert kinds(record) == ["quiet", "warning"]


def test_the_url_reaches_no_file_output_or_log(mailbox, capsys, caplog):
    caplog.set_level(logging.DEBUG)
    mailbox.status = 500
    Path("config.yaml").write_text(f"notify: {mailbox.url}")
    night(SHOCK, "--notify", mailbox.url)
    assert cli("redraw") == 0 and cli(*RUN, "--notify", mailbox.url, mailbox.url) == 2
    for slip in ("stocks:\n  notify: {}", "notify:{}: 1", "notfy: {}", "notify: [{}"):
        Path("config.yaml").write_text(slip.format(mailbox.url))
        assert cli("run") == 2
    printed = capsys.readouterr()
    assert "not delivered" in printed.err and TOKEN not in printed.out + printed.err + caplog.text
    files = [path for path in OUT.rglob("*") if path.is_file()]
    assert history.runs(OUT) and not [path for path in files if TOKEN.encode() in path.read_bytes()]
