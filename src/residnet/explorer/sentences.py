"""What the explorer says about a scene. A sentence may end in pairs that can be clicked."""

import re
from dataclasses import dataclass, field

import numpy as np

from residnet.arrays import Floats, Ints, pair_position
from residnet.errors import listing
from residnet.explorer.study import Scene, Study
from residnet.fit.result import Fit
from residnet.monitor.between_fits import pairs_between, stories_between
from residnet.network.pair_table import pair_table
from residnet.network.result import fit_of
from residnet.network.views import VIEWS, in_view
from residnet.structure.findings import findings

MOST_PAIRS, MOST_STORIES = 3, 3
Listed = list[tuple[str, str, str]]


@dataclass(frozen=True)
class Sentence:
    """``topic`` is "window", "pair", "factors", "pin" or "story". ``pairs`` are (a, b, figures)."""

    topic: str
    text: str
    pairs: Listed = field(default_factory=list)

    def __str__(self) -> str:
        return " ".join([self.text, ", ".join(f"{a}–{b} {figures}" for a, b, figures in self.pairs)]).strip()


def sentences(study: Study, scene: Scene) -> list[Sentence]:
    if scene.network is None:
        return []
    fit, choice = fit_of(scene.network), scene.choice
    said = [_window(fit)]
    if choice.pair:
        said.append(_pair(fit, choice.pair, fit_of(scene.before) if scene.before else None))
    if scene.earlier:
        said += _switch(scene, fit_of(scene.earlier), fit)
    if choice.pinned:
        said += _pin(study, scene, fit)
    return said


def only_in(fit: Fit, other: Fit, view: str) -> Ints:
    """The links that ``other`` lacks, those whose correlation differs most there first."""
    links, value = np.flatnonzero(in_view(fit, view) & ~in_view(other, view)), VIEWS[view][1]
    return links[np.argsort(-np.abs(fit.pairs[value][links] - other.pairs[value][links]), kind="stable")]


def position_of(fit: Fit, pair: tuple[str, str]) -> int:
    i, j = fit.stocks.get_indexer(pair)
    return int(pair_position(i, j, len(fit.stocks)))


def _window(fit: Fit) -> Sentence:
    leaders = _listed(fit, findings(fit).leaders, fit.pairs["rho"])
    return Sentence(
        "window",
        f"{fit.pairs['edge'].sum():,} of {np.isfinite(fit.pairs['rho']).sum():,} pairs are linked in these "
        f"{len(fit.dates):,} {fit.spacing.unit}s{', led by' if leaders else '.'}",
        leaders,
    )


def _pair(fit: Fit, pair: tuple[str, str], before: Fit | None) -> Sentence:
    at, name = position_of(fit, pair), "–".join(pair)
    row = pair_table(fit, np.array([at])).iloc[0]
    if np.isnan(row["rho"]):
        return Sentence("pair", f"{name} is not tested in this window: {row['reason']}.")
    text, prefix = f"{name} is {_number(row['rho'])}", "typical_" * fit.adaptive
    if fit.adaptive:
        text += f", and {_number(row['typical_rho'])} on typical {fit.spacing.unit}s"
    text += (
        f" ({_number(row[prefix + 'ci_low'])} to {_number(row[prefix + 'ci_high'])}): "
        f"{'a' if row['edge'] else 'no significant'} link, adjusted {_p(row['p_adjusted'])}."
    )
    if before and np.isfinite((change := pairs_between(before, fit)).p_adjusted[at]):
        text += (
            f" In the pin, {_number(change.before[at])}: "
            f"{'a' if change.changed[at] else 'no significant'} change, {_p(change.p_adjusted[at])}."
        )
    return Sentence("pair", text)


def _switch(scene: Scene, earlier: Fit, fit: Fit) -> list[Sentence]:
    now, then, view = scene.choice.factors, scene.choice.earlier_factors or (), scene.choice.view
    switched = " and ".join(
        f"{listing([name for name in these if name not in those])} {state}"
        for these, those, state in ((now, then, "on"), (then, now, "off"))
        if set(these) - set(those)
    )
    values = [own.pairs[VIEWS[view][1]] for own in (earlier, fit)]
    said: list[Sentence] = []
    for links, one, many in (
        (only_in(earlier, fit, view), "link goes", "links go"),
        (only_in(fit, earlier, view), "link appears", "links appear"),
    ):
        if len(links):
            text = f"{f'With {switched}, ' * (not said)}{len(links):,} {one if len(links) == 1 else many}:"
            said.append(Sentence("factors", text, _listed(fit, links, *values)))
    return said or [Sentence("factors", f"With {switched}, the same links stay.")]


def _pin(study: Study, scene: Scene, fit: Fit) -> list[Sentence]:
    rows = f"{study.spacing.unit}s"
    if scene.against is None:
        return [Sentence("pin", f"Move the window off the pin: a test of change needs separate {rows}.")]
    against = " to ".join(study.span(scene.against))
    if scene.against != scene.choice.pinned:
        against += f" (the pin, less the window's {rows})"
    if scene.before is None:
        return [Sentence("pin", f"No test against {against}. {scene.pin_problem}")]
    before = fit_of(scene.before)
    change, stories = pairs_between(before, fit), stories_between(before, fit)[:MOST_STORIES]
    if not (tested := np.isfinite(change.p_adjusted).sum()):
        return [Sentence("pin", f"No test against {against}: there are too few {rows}. Widen the dates.")]
    changed = np.flatnonzero(change.changed)
    changed = changed[np.argsort(-np.abs(change.difference[changed]), kind="stable")]
    count = f"Against {against}, {len(changed):,} of {tested:,} pairs changed{':' if len(changed) else '.'}"
    if stories and not len(changed):
        count = f"Against {against}, no pair changed significantly by itself, but groups did:"
    largest = _listed(fit, changed, change.before, change.after)
    told = [Sentence("story", re.sub(r"(?<= )-(?=0\.)", "−", story.sentence)) for story in stories]
    return [Sentence("pin", count, largest), *told]


def _listed(fit: Fit, pairs: Ints, *values: Floats) -> Listed:
    (first, second), names = fit.pair_ends, fit.stocks
    return [
        (names[first[at]], names[second[at]], " → ".join(_number(own[at]) for own in values))
        for at in pairs[:MOST_PAIRS]
    ]


def _number(value: float) -> str:
    return "untested" if np.isnan(value) else f"{value:z.2f}".replace("-", "−")


def _p(value: float) -> str:
    return "p < 0.001" if value < 0.001 else f"p = {value:.2g}"
