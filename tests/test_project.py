import ast
import re

import nbformat
import pytest
from nbclient import NotebookClient

from tests.helpers import ROOT

BASICS = {"errors", "arrays", "parallel", "settings", "storage", "__version__"}
MAY_IMPORT = {
    "prices": set(),
    "learners": set(),
    "inference": {"learners"},
    "network": {"learners", "inference"},
    "report": {"network"},
    "runs": {"config", "prices", "network"},
}


def imported(path, lazy):
    """The parts of residnet that a module imports; with ``lazy``, inside its functions too."""
    tree = ast.parse(path.read_text(encoding="utf-8"))
    return {
        f"{node.module}.{alias.name}".split(".")[1]
        for node in (ast.walk(tree) if lazy else tree.body)
        if isinstance(node, ast.ImportFrom) and node.module.startswith("residnet")
        for alias in node.names
    }


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_data_flows_one_way(layer):
    for path in (ROOT / "src" / "residnet" / layer).rglob("*.py"):
        # A result draws itself on request, through an import inside the method.
        assert imported(path, lazy=layer != "network") <= BASICS | MAY_IMPORT[layer] | {layer}, path


def test_the_main_job_never_imports_the_simulation():
    for path in (ROOT / "src" / "residnet").glob("*.py"):
        assert "simulation" not in imported(path, lazy=path.stem not in ("cli", "pair_test")), path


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


@pytest.mark.parametrize(("page", "pairs"), [("README.md", 6), ("docs/python.md", 190)])
def test_the_python_examples_run(page, pairs):
    guide = (ROOT / page).read_text(encoding="utf-8")
    names = {"__name__": "guide"}
    exec("\n".join(re.findall(r"```python\n(.*?)```", guide, re.DOTALL)), names)
    assert len(names["net"].pairs) == pairs
