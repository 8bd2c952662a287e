"""The notebook and the manual. `make docs` checks the manual's own links."""

import re
import shutil
import subprocess
import sys

import nbformat
import pytest

from notebooks.refresh import refreshed
from tests.helpers import ROOT

NOTEBOOK = ROOT / "notebooks" / "explore_windows.ipynb"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCKS = {
    page.name: "\n".join(re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL))
    for page in PAGES
}
# The others read the files of a user's own run.
EXAMPLES = {name: code for name, code in BLOCKS.items() if "import residnet" in code}


def pictured(notebook):
    """The text that stands beside each picture."""
    outputs = [output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])]
    return [data["text/plain"] for data in outputs if "image/png" in data]


def test_the_notebook_runs_and_its_story_holds(monkeypatch):
    monkeypatch.setenv("JUPYTER_PREFER_ENV_PATH", "1")
    notebook = refreshed(NOTEBOOK)
    _, market, with_value = texts = pictured(notebook)
    assert len(pictured(nbformat.read(NOTEBOOK, as_version=4))) == len(texts)
    in_2021 = notebook.cells[-2].outputs[0]["text"]
    for text, counted in (
        (market + with_value, "are linked"),
        (market + with_value, "changed"),
        (in_2021, "changed"),
    ):
        before, after = map(int, re.findall(rf"(\d+) of 190 pairs {counted}", text))
        assert before > 20 and after < before / 2
    assert ": a change" in market and "changed: KO–PEP" in with_value


@pytest.mark.parametrize("page", EXAMPLES)
def test_the_python_examples_run(page):
    names = {"__name__": "guide"}
    exec(EXAMPLES[page], names)
    assert "residnet" in names


def test_the_site_fails_on_a_broken_link_or_anchor_and_loads_from_no_other_host(tmp_path):
    shutil.copytree(ROOT / "docs" / "site", tmp_path / "docs" / "site")
    settings = (ROOT / "mkdocs.yml").read_text(encoding="utf-8")
    (tmp_path / "mkdocs.yml").write_text(re.sub(r"^nav:\n(  .*\n)+", "", settings, flags=re.MULTILINE))
    (tmp_path / "LICENSE").write_text("MIT")
    (tmp_path / "README.md").write_text("[a](docs/index.md#one-two) [b](docs/index.md#three) [c](LICENSE)")
    (tmp_path / "docs" / "index.md").write_text("# One, two\n[d](../LICENSE) [e](../gone.py) [f](lost.md)")
    built = subprocess.run([sys.executable, "-m", "mkdocs", "build"], capture_output=True, text=True)
    broken = re.findall(r"WARNING .* contains a link '(?:.*/)?(\S+)',", built.stderr)
    assert built.returncode == 1 and sorted(broken) == ["gone.py", "index.md#three", "lost.md"]
    page = (tmp_path / "site" / "index.html").read_text(encoding="utf-8")
    loaded = re.findall(r'<(?:script|link|img)[^>]* (?:src|href)="([^"]+)', page)
    assert loaded and all((tmp_path / "site" / url).is_file() for url in loaded)
