"""The API pages are made from the docstrings, so each public name needs a whole one that runs."""

import doctest
import inspect
import re
from functools import cached_property

import griffe
import pytest

import residnet
from residnet.explorer.widget import Explorer
from tests.helpers import ROOT

EXPORTED = {name: getattr(residnet, name) for name in residnet.__all__} | {"Explorer": Explorer}


def own_members(kind):
    """Those that residnet defines, on the class or on a base."""
    bases = [base for base in reversed(kind.__mro__) if base.__module__.startswith("residnet")]
    members = {name: member for base in bases for name, member in vars(base).items()}
    return {
        name: member
        for name, member in members.items()
        if not name.startswith("_") and (inspect.isroutine(member) or isinstance(member, property))
    }


PUBLIC = EXPORTED | {
    f"{owner}.{name}": member
    for owner, kind in EXPORTED.items()
    if inspect.isclass(kind)
    for name, member in own_members(kind).items()
}


def faults(thing):
    if not (thing.__doc__ or "").strip():
        return ["no docstring"]
    sections = griffe.Docstring(inspect.cleandoc(thing.__doc__)).parse("numpy", warnings=False)
    named = {
        name.strip(" *")
        for section in sections
        if section.kind.value in ("parameters", "other parameters", "attributes")
        for entry in section.value
        for name in entry.name.split(",")
    }
    if inspect.isclass(thing):
        fields = [name for name in vars(thing).get("__annotations__", ()) if not name.startswith("_")]
        return [f"no entry under Attributes for {name}" for name in fields if name not in named]
    if isinstance(thing, property | cached_property):
        return []
    signature = inspect.signature(getattr(thing, "__func__", thing))
    arguments = [name for name in signature.parameters if name not in ("self", "cls")]
    found = [f"no entry under Parameters for {name}" for name in arguments if name not in named]
    found += [f"{name} is no argument" for name in sorted(named - set(arguments))]
    gives = any(section.kind.value in ("returns", "yields") for section in sections)
    return found + ["no Returns"] * (signature.return_annotation is not None and not gives)


def test_every_public_name_has_a_whole_docstring():
    assert {name: found for name, thing in PUBLIC.items() if (found := faults(thing))} == {}
    assert {"Network.risk", "Network.pairs", "Explorer.select"} < set(PUBLIC)


def test_the_check_finds_what_is_missing():
    def half_done(a, b) -> int:
        """Add.

        Parameters
        ----------
        a, c : int
            Numbers.
        """

    assert faults(half_done) == ["no entry under Parameters for b", "c is no argument", "no Returns"]


def test_the_api_pages_hold_every_exported_name():
    pages = "".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs" / "api").glob("*.md"))
    assert sorted(re.findall(r"^::: \S*\.(\w+)", pages, re.MULTILINE)) == sorted(
        [*EXPORTED, "ResidnetCovariance"]
    )


@pytest.fixture(scope="module")
def sample():
    return residnet.sample_prices()


@pytest.mark.parametrize("name", [name for name, thing in PUBLIC.items() if ">>>" in (thing.__doc__ or "")])
def test_the_examples_run(name, sample, monkeypatch):
    if name != "sample_prices":
        monkeypatch.setattr(residnet, "sample_prices", sample.copy, raising=False)
    test = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, {}, name, None, 0)
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS)
    assert runner.run(test).failed == 0
