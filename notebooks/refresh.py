"""Run the notebooks again and keep their outputs, as readers with no kernel see them."""

import base64
import io
import os
import tempfile
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from PIL import Image

WIDGET = "application/vnd.jupyter.widget-view+json"


def refreshed(path: Path) -> nbformat.NotebookNode:
    """Widgets are dropped, since their kernel is gone. Their still pictures stay."""
    notebook = nbformat.read(path, as_version=4)
    with tempfile.TemporaryDirectory() as folder:
        client = NotebookClient(
            notebook, record_timing=False, store_widget_state=False, coalesce_streams=True
        )
        client.execute(cwd=folder, env=os.environ.copy())
    for cell in notebook.cells:
        if "outputs" in cell:
            cell.outputs = [output for output in cell.outputs if WIDGET not in output.get("data", {})]
        for output in cell.get("outputs", []):
            if "image/png" in output.get("data", {}):
                output.data["image/png"] = _with_fewer_colours(output.data["image/png"])
    return notebook


def _with_fewer_colours(png: str) -> str:
    """A third of the size, in every commit that refreshes it."""
    picture = Image.open(io.BytesIO(base64.b64decode(png))).convert("RGB")
    picture.quantize(kmeans=1).save(smaller := io.BytesIO(), "png")
    return base64.b64encode(smaller.getvalue()).decode()


if __name__ == "__main__":
    for path in Path(__file__).parent.glob("*.ipynb"):
        nbformat.write(refreshed(path), path)
