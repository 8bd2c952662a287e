"""Choose what a briefing says, and in which order."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from residnet.briefing.lines import SET_ASIDE, Line
from residnet.briefing.portfolio_lines import Portfolio, breach_lines, holding_line, return_line
from residnet.briefing.wording import change_sentence, move_sentence, on, percent, quiet_sentence, simple
from residnet.diagnostics.doubtful import wild_jumps
from residnet.errors import listing
from residnet.fit.result import Fit
from residnet.monitor.change_stories import ChangeStory
from residnet.monitor.moves import Move, by_importance, news_on

MOST_LINES = 10


def briefing_of(fit: Fit, record: Mapping[str, Any] | None = None) -> list[Line]:
    """A run's stored briefing, or else that of the last day. The most important line is first."""
    if record and "briefing" in record:
        return [Line.read(line) for line in record["briefing"]]
    return compose(fit, range(len(fit.dates))[-1:])


def compose(
    fit: Fit,
    rows: range,
    portfolio: Portfolio | None = None,
    changes: Sequence[ChangeStory] = (),
    data_alerts: Sequence[str] = (),
) -> list[Line]:
    """At most `MOST_LINES` on ``rows``: the news, and then the portfolio, the changes and the data."""
    today, news = fit.date_text(rows[-1]), _news(fit, rows, portfolio)
    rest = _bad_prices(fit, rows, told={ticker for line in news for ticker in line.tickers})
    if not any(line.date == today for line in news):
        set_aside = any(not news or line.date == today for line in rest)
        rest.insert(0, Line("quiet", quiet_sentence(fit, rows[-1:] if news else rows, set_aside), today))
    # A breach's line gives its own day's return.
    if portfolio and not (len(rows) == 1 and any(line.kind == "breach" for line in news)):
        rest.append(return_line(portfolio, rows))
    for story in changes:
        tickers = tuple(dict.fromkeys(story.sides[0] + story.sides[1]))
        rest.append(Line("change", change_sentence(fit, story), today, tickers))
    if warning := warning_line(data_alerts):
        rest.append(Line("warning", warning, today))
    return _fitted(news, MOST_LINES - len(rest), today) + rest


def warning_line(data_alerts: Sequence[str]) -> str | None:
    """The gravest of a run's alerts about its data, and a count of the others."""
    if len(data_alerts) < 2:
        return next(iter(data_alerts), None)
    others = len(data_alerts) - 1
    return f"{data_alerts[0]} The report has {others} more such warning{'s' * (others > 1)}."


def _news(fit: Fit, rows: range, portfolio: Portfolio | None) -> list[Line]:
    """The reader's own money, and then the largest move."""
    moves = by_importance(fit, [move for row in rows for move in news_on(fit, row)])
    lines = [_move_line(fit, move) for move in moves]
    if portfolio:
        own = {line.date: line for row in rows if (line := holding_line(portfolio, row))}
        for line in [line for line in lines if line.kind == "stock" and line.date in own]:
            # A held stock is told once, with what it did to the portfolio.
            if line.tickers[0] in (held := own[line.date]).tickers:
                own[line.date] = replace(held, alert=held.alert or line.alert)
                lines.remove(line)
        lines[:0] = [*own.values(), *breach_lines(portfolio, rows)]
    return lines


def _move_line(fit: Fit, move: Move) -> Line:
    return Line(move.kind, move_sentence(fit, move), fit.date_text(move.row), move.members, move.alert)


def _fitted(news: list[Line], room: int, today: str) -> list[Line]:
    """Alerts first, and among equals the latest day. One line counts what there is no room for."""
    kept, cut = set(news), list[Line]()
    if len(news) > room:
        # Every day's first line of each kind is kept before any day's second.
        firsts = set({(line.date, line.kind): line for line in reversed(news)}.values())
        ranked = sorted(news, key=lambda line: (not line.alert, line not in firsts, line.date != today))
        kept, cut = set(ranked[: room - 1]), ranked[room - 1 :]
    shown = sorted(
        (line for line in news if line in kept), key=lambda line: (line.alert, line.date), reverse=True
    )
    return [*shown, _more_line(cut)] if cut else shown


def _more_line(cut: list[Line]) -> Line:
    days, alerts = sorted({line.date for line in cut}), sum(line.alert for line in cut)
    among = f", {alerts} of them with an alert," if alerts else ""
    text = f"{len(cut)} more moves{among} are in the report, on {listing(days, 4)}."
    return Line("more", text, days[-1], alert=alerts > 0)


def _bad_prices(fit: Fit, rows: range, told: set[str]) -> list[Line]:
    """A jump that is as likely a bad price never leads, but a day that has one is not simply quiet."""
    wild = wild_jumps(fit)[rows.start : rows.stop]
    jumps = [(rows[place], s) for place, s in np.argwhere(wild).tolist() if fit.stocks[s] not in told]
    if not jumps:
        return []
    named = [
        f"{fit.stocks[s]} {percent(simple(fit, fit.returns[r, s], s), '+')} {on(fit, r)}" for r, s in jumps
    ]
    text = f"{SET_ASIDE} {listing(named, 3)}."
    return [Line("stock", text, fit.date_text(jumps[-1][0]), tuple(fit.stocks[[s for _, s in jumps]]))]
