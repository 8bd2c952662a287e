"""What the explorer says about a scene. A sentence may end in pairs that can be clicked."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from residnet.arrays import pair_position
from residnet.errors import listing
from residnet.explorer.study import Scene, Study
from residnet.network.comparison import Comparison
from residnet.network.pair_table import pair_table
from residnet.network.result import Network, fit_of
from residnet.network.views import VIEWS
from residnet.structure.findings import findings

MOST_PAIRS = 4


@dataclass(frozen=True)
class Sentence:
    """``topic`` is "window", "factors", "pin" or "pair". ``pairs`` are (a, b, the figures beside them)."""

    topic: str
    text: str
    pairs: list[tuple[str, str, str]] = field(default_factory=list)

    def __str__(self) -> str:
        return " ".join([self.text, ", ".join(f"{a}–{b} {figures}" for a, b, figures in self.pairs)]).strip()


def sentences(study: Study, scene: Scene) -> list[Sentence]:
    network, choice = scene.network, scene.choice
    if network is None:
        return []
    said = [_window(network)]
    if scene.earlier:
        said += _switch(scene, scene.earlier, network)
    if choice.pinned:
        said.append(_pin(study, scene))
    if choice.pair:
        said.append(_pair(network, choice.pair, scene.comparison))
    return said


def only_in(network: Network, other: Network, view: str) -> pd.DataFrame:
    """The links that ``other`` lacks, with its correlation as ``other``, the largest difference first."""
    links, fit = network.links(view), fit_of(other)
    ends = [fit.stocks.get_indexer(links[side]) for side in "ab"]
    kept = pd.MultiIndex.from_frame(other.links(view)[["a", "b"]])
    table = links[["a", "b", "value"]].assign(
        other=fit.pairs[VIEWS[view][1]][pair_position(*ends, len(fit.stocks))]
    )
    table = table[~pd.MultiIndex.from_frame(links[["a", "b"]]).isin(kept)]
    return table.iloc[np.argsort(-np.abs(table["value"] - table["other"]).to_numpy(), kind="stable")]


def tested_columns(network: Network) -> tuple[str, str, str]:
    """Of a comparison: before, after and the change, in the correlation that is tested."""
    if fit_of(network).adaptive:
        return "typical_before", "typical_after", "typical_change"
    return "rho_before", "rho_after", "change"


def _window(network: Network) -> Sentence:
    fit = fit_of(network)
    leaders = pair_table(fit, findings(fit).leaders[:MOST_PAIRS])
    return Sentence(
        "window",
        f"{fit.pairs['edge'].sum():,} of {np.isfinite(fit.pairs['rho']).sum():,} pairs are linked in these "
        f"{len(fit.dates):,} {fit.spacing.unit}s{', led by' if len(leaders) else '.'}",
        [(row.a, row.b, _number(row.rho)) for row in leaders.itertuples()],
    )


def _switch(scene: Scene, earlier: Network, network: Network) -> list[Sentence]:
    choice, said = scene.choice, []
    now, then = choice.factors, choice.earlier_factors or ()
    switched = " and ".join(
        f"{listing([name for name in these if name not in those])} {state}"
        for these, those, state in ((now, then, "on"), (then, now, "off"))
        if set(these) - set(those)
    )
    gone, new = only_in(earlier, network, choice.view), only_in(network, earlier, choice.view)
    for links, verb, columns in ((gone, "go", ("value", "other")), (new, "appear", ("other", "value"))):
        if len(links):
            count = (
                f"1 link {verb}{'es' if verb == 'go' else 's'}"
                if len(links) == 1
                else f"{len(links):,} links {verb}"
            )
            said.append(Sentence("factors", f"With {switched}, {count}:", _moves(links, *columns)))
    return said or [Sentence("factors", f"With {switched}, the same links stay.")]


def _pin(study: Study, scene: Scene) -> Sentence:
    comparison, rows = scene.comparison, f"{study.spacing.unit}s"
    if scene.against is None:
        return Sentence(
            "pin", f"Move the window off the pin to see what changed: the test needs separate {rows}."
        )
    against = " to ".join(study.span(scene.against))
    if scene.against != scene.choice.pinned:
        against += f" (the pin, cut to share no {rows} with this window)"
    if comparison is None:
        return Sentence("pin", f"No test against {against}. {scene.pin_problem}")
    before, after, change = tested_columns(comparison.after)
    changed = comparison.pairs[comparison.pairs["changed"]].sort_values(change, key=abs, ascending=False)
    tested = comparison.pairs[change].count()
    return Sentence(
        "pin",
        f"Against {against}, {len(changed):,} of {tested:,} pairs changed by more than chance"
        + f" on typical {rows}" * fit_of(comparison.after).adaptive
        + (":" if len(changed) else "."),
        _moves(changed, before, after),
    )


def _pair(network: Network, pair: tuple[str, str], comparison: Comparison | None) -> Sentence:
    fit, name = fit_of(network), "–".join(pair)
    i, j = fit.stocks.get_indexer(pair)
    row = pair_table(fit, np.array([pair_position(i, j, len(fit.stocks))])).iloc[0]
    if np.isnan(row["rho"]):
        return Sentence("pair", f"{name} is not tested in this window: {row['reason']}.")
    text, prefix = f"{name} is {_number(row['rho'])} in this window", "typical_" * fit.adaptive
    if fit.adaptive:
        text += f", and {_number(row['typical_rho'])} on typical {fit.spacing.unit}s"
    text += (
        f" ({_number(row[prefix + 'ci_low'])} to {_number(row[prefix + 'ci_high'])}): "
        f"{'a' if row['edge'] else 'no significant'} link (adjusted p = {row['p_adjusted']:.2g})."
    )
    if comparison:
        pairs, before = comparison.pairs, tested_columns(network)[0]
        then = pairs[pairs["a"].isin(pair) & pairs["b"].isin(pair)].iloc[0]
        if np.isfinite(then["p_adjusted"]):
            verdict = "a" if then["changed"] else "no"
            text += (
                f" In the pin it is {_number(then[before])}: "
                f"{verdict} significant change (adjusted p = {then['p_adjusted']:.2g})."
            )
    return Sentence("pair", text)


def _moves(pairs: pd.DataFrame, before: str, after: str) -> list[tuple[str, str, str]]:
    rows = pairs.head(MOST_PAIRS).to_dict("records")
    return [(row["a"], row["b"], f"{_number(row[before])} → {_number(row[after])}") for row in rows]


def _number(value: float) -> str:
    return "untested" if np.isnan(value) else f"{value:z.2f}".replace("-", "−")
