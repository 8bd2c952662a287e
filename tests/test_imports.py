"""Imports run one way. Those inside functions and under TYPE_CHECKING count too."""

import ast
from graphlib import CycleError, TopologicalSorter

import pytest

from tests.helpers import ROOT

SOURCE = ROOT / "src" / "residnet"
# Each part may import only those before it.
PARTS = (
    *("errors", "arrays", "heap", "parallel", "settings", "storage"),
    *("tables", "prices", "holdings", "learners"),
    *("inference", "fit", "diagnostics", "structure", "monitor", "risk", "briefing", "network", "report"),
    *("explorer", "skfolio", "config", "runs", "simulation", "cli", "__main__"),
)
KNOW_NO_TICKERS = ("learners", "inference")


class WithoutDrawing(ast.NodeTransformer):
    """A result draws itself on request, through an import of `report` inside the method."""

    def visit_FunctionDef(self, node):
        if node.name.startswith("plot_") or node.name == "to_html":
            node.body = [s for s in node.body if not getattr(s, "module", "").startswith("residnet.report")]
        return node


def import_graph(source):
    paths = {
        ".".join(path.relative_to(source).with_suffix("").parts).removesuffix(".__init__"): path
        for path in source.rglob("*.py")
        if path != source / "__init__.py"
    }
    graph = {}
    for module, path in paths.items():
        names = set()
        for node in ast.walk(WithoutDrawing().visit(ast.parse(path.read_text(encoding="utf-8")))):
            if isinstance(node, ast.ImportFrom):
                assert not node.level, f"{path} has a relative import"
                names |= {f"{node.module}.{alias.name}" for alias in node.names}
            elif isinstance(node, ast.Import):
                names |= {alias.name for alias in node.names}
        own = {name.removeprefix("residnet.") for name in names if name.startswith("residnet.")}
        graph[module] = {name if name in paths else name.rpartition(".")[0] for name in own - {"__version__"}}
        assert "" not in graph[module], f"{path} imports a public name from the package's front"
    return graph


def part_of(module):
    return module.partition(".")[0]


def upward(graph):
    rank = {module: PARTS.index(part_of(module)) for module in graph}
    return [(module, other) for module in graph for other in graph[module] if rank[other] > rank[module]]


@pytest.fixture(scope="module")
def graph():
    return import_graph(SOURCE)


def test_no_import_runs_upwards(graph):
    assert upward(graph) == []


def test_no_modules_import_each_other_in_a_circle(graph):
    assert set(TopologicalSorter(graph).static_order()) == set(graph)


def test_the_statistics_know_no_tickers(graph):
    used = {
        part_of(other) for module in graph if part_of(module) in KNOW_NO_TICKERS for other in graph[module]
    }
    assert not used & {"tables", "prices", "holdings"}


def test_the_check_sees_hidden_imports(tmp_path):
    (tmp_path / "fit").mkdir()
    (tmp_path / "fit" / "a.py").write_text("if TYPE_CHECKING:\n    from residnet.fit import b")
    (tmp_path / "fit" / "b.py").write_text(
        "def f():\n    from residnet.fit.a import x\n    import residnet.cli"
    )
    (tmp_path / "cli.py").touch()
    graph = import_graph(tmp_path)
    assert upward(graph) == [("fit.b", "cli")]
    with pytest.raises(CycleError):
        TopologicalSorter(graph).prepare()
