import ast
import re

import nbformat
import pytest
from nbclient import NotebookClient

import residnet
from tests.helpers import ROOT

SOURCE = ROOT / "src" / "residnet"
GROUND_FLOOR = {"errors", "arrays", "parallel", "settings", "storage"}
STATISTICS = {"learners", "inference", "risk", "network"}
MAY_IMPORT = {
    "prices": set(),
    "learners": set(),
    "inference": {"learners"},
    "risk": {"learners", "inference"},
    "network": {"prices", "learners", "inference", "risk"},
    "report": {"prices", "risk", "network"},
    "config": {"prices", "learners"},
    "runs": {"prices", "config", "report", *STATISTICS},
    "simulation": {"config", "report", "runs", *STATISTICS},
    "cli": {"prices", "config", "network", "runs", "simulation"},
}


def imported(tree):
    """The parts of residnet that a piece of code imports, inside its functions too."""
    names = [
        f"{node.module}.{alias.name}" if isinstance(node, ast.ImportFrom) else alias.name
        for node in ast.walk(tree)
        if isinstance(node, ast.Import | ast.ImportFrom)
        for alias in node.names
    ]
    return {name.split(".")[1] for name in names if name.startswith("residnet.")} - {"__version__"}


class WithoutDrawing(ast.NodeTransformer):
    """A result draws itself on request, through an import inside the method."""

    def visit_FunctionDef(self, node):
        return None if node.name.startswith("plot_") or node.name == "to_html" else node


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_data_flows_one_way(layer):
    for path in (SOURCE / layer).rglob("*.py"):
        tree = WithoutDrawing().visit(ast.parse(path.read_text(encoding="utf-8")))
        assert imported(tree) <= GROUND_FLOOR | MAY_IMPORT[layer] | {layer}, path


def test_only_the_ground_floor_lies_beside_the_packages():
    assert {path.stem for path in SOURCE.glob("*.py")} == GROUND_FLOOR | {"__init__", "__main__"}
    assert {path.parent.name for path in SOURCE.glob("*/__init__.py")} <= MAY_IMPORT.keys()
    for name in GROUND_FLOOR:
        assert imported(ast.parse((SOURCE / f"{name}.py").read_text(encoding="utf-8"))) <= GROUND_FLOOR


def test_the_notebook_runs_offline(monkeypatch, tmp_path):
    monkeypatch.setenv("JUPYTER_PREFER_ENV_PATH", "1")
    notebook = nbformat.read(ROOT / "notebooks" / "explore_windows.ipynb", as_version=4)
    NotebookClient(notebook, timeout=200, resources={"metadata": {"path": tmp_path}}).execute()
    kinds = [
        kind
        for cell in notebook.cells
        for output in cell.get("outputs", [])
        for kind in output.get("data", {})
    ]
    assert kinds.count("application/vnd.plotly.v1+json") >= 4 and "text/html" in kinds


@pytest.mark.parametrize(
    ("page", "pairs"),
    [("README.md", 6), ("docs/python.md", 190), ("docs/tutorial.md", 190), ("docs/risk.md", 190)],
)
def test_the_python_examples_run(page, pairs):
    guide = (ROOT / page).read_text(encoding="utf-8")
    names = {"__name__": "guide"}
    exec("\n".join(re.findall(r"```python\n(.*?)```", guide, re.DOTALL)), names)
    assert len(names["net"].pairs) == pairs


def test_the_reference_has_every_public_name():
    words = set(re.findall(r"`(\w+)", (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")))
    results = [residnet.Network, residnet.Windows, residnet.Comparison, residnet.TestResult]
    members = {name for result in results for name in (*dir(result), *result.__dataclass_fields__)}
    assert {name for name in (*residnet.__all__, *members) if not name.startswith("_")} - words == set()


def test_links_between_the_pages_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
            target = page.parent / path if path else page
            assert target.exists(), f"{page.name}: {path}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
                slugs = [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
                assert anchor in slugs, f"{page.name}: {path}#{anchor}"
