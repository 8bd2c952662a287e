import re

import nbformat
import pytest
from nbclient import NotebookClient

from tests.helpers import ROOT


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


def test_links_between_the_pages_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
            target = page.parent / path if path else page
            assert target.exists(), f"{page.name}: {path}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
                slugs = [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
                assert anchor in slugs, f"{page.name}: {path}#{anchor}"
