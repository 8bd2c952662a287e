"""Run the notebooks again and keep their outputs, as readers with no kernel see them."""

import os
import tempfile
from pathlib import Path

import nbformat
from nbclient import NotebookClient

WIDGET = "application/vnd.jupyter.widget-view+json"


def refreshed(path: Path) -> nbformat.NotebookNode:
    """A widget is left as its still picture, since JupyterLab shows an error for one whose kernel is gone."""
    notebook = nbformat.read(path, as_version=4)
    with tempfile.TemporaryDirectory() as folder:
        client = NotebookClient(notebook, record_timing=False, store_widget_state=False)
        client.execute(cwd=folder, env=os.environ.copy())
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            output.get("data", {}).pop(WIDGET, None)
    return notebook


if __name__ == "__main__":
    for path in Path(__file__).parent.glob("*.ipynb"):
        nbformat.write(refreshed(path), path)
