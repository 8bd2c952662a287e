"""A JupyterLab of its own on loopback, and the means to work the explorer in it. The tests use it too."""

import json
import os
import secrets
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import nbformat
from playwright.sync_api import Browser, Locator, Page

PATIENCE_SECONDS = 180
# Lab asks other hosts for news, updates and extensions, unless it is told not to.
OFFLINE = {
    "LabApp": {
        "news_url": None,
        "check_for_updates_class": "jupyterlab.NeverCheckForUpdate",
        "extension_manager": "readonly",
        "expose_app_in_browser": True,
    },
    "ServerApp": {
        "ip": "127.0.0.1",
        "port": 0,
        "open_browser": False,
        "allow_root": True,
        "tornado_settings": {"page_config_data": {"buildCheck": False, "buildAvailable": False}},
        "jpserver_extensions": {"jupyter_lsp": False, "jupyter_server_terminals": False},
    },
}
SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "extensionmanager-extension/plugin": {"enabled": False},
    "notebook-extension/tracker": {"windowingMode": "none"},
}
NOTEBOOK = "window.jupyterapp?.shell.currentWidget"
IDLE = f"() => {NOTEBOOK}?.sessionContext?.session?.kernel?.status === 'idle'"
EVALUATE = f"""async expression => {{
  const {{ kernel }} = {NOTEBOOK}.sessionContext.session;
  const request = {{ code: "", silent: true, user_expressions: {{ value: expression }} }};
  return (await kernel.requestExecute(request).done).content.user_expressions.value;
}}"""


@contextmanager
def jupyter_lab(folder: Path) -> Iterator[str]:
    """Serve ``folder``, which also holds all that Jupyter stores. It yields an address with {} for a file."""
    homes = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    own, token = folder / "jupyter", secrets.token_hex()
    for name, values in SETTINGS.items():
        path = own / "lab" / "user-settings" / "@jupyterlab" / f"{name}.jupyterlab-settings"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(values), encoding="utf-8")
    (own / "jupyter_server_config.json").write_text(json.dumps(OFFLINE), encoding="utf-8")
    environment = os.environ | dict.fromkeys(homes, str(own)) | {"JUPYTER_TOKEN": token}
    with (own / "log.txt").open("w") as log:
        server = subprocess.Popen(
            [sys.executable, "-m", "jupyterlab"], cwd=folder, env=environment, stdout=log, stderr=log
        )
    try:
        yield f"http://127.0.0.1:{_port(server, own)}/lab/tree/{{}}?reset&token={token}"
    finally:
        server.terminate()
        server.wait(PATIENCE_SECONDS)


def _port(server: subprocess.Popen[bytes], own: Path) -> int:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while server.poll() is None and time.monotonic() < deadline:
        try:
            return json.loads((own / f"jpserver-{server.pid}.json").read_text(encoding="utf-8"))["port"]
        except (OSError, ValueError):
            time.sleep(0.1)
    raise RuntimeError(f"JupyterLab did not start:\n{(own / 'log.txt').read_text(encoding='utf-8')}")


def write_notebook(path: Path, *cells: str) -> None:
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)), metadata=kernel)
    nbformat.write(notebook, path)


def new_page(browser: Browser) -> Page:
    page = browser.new_page(viewport={"width": 1400, "height": 1100})
    page.set_default_timeout(1000 * PATIENCE_SECONDS)
    return page


def run_notebook(page: Page, address: str) -> None:
    page.goto(address)
    page.wait_for_function(IDLE)
    page.evaluate("() => window.jupyterapp.commands.execute('notebook:run-all-cells')")


def in_kernel(page: Page, expression: str) -> object:
    """The value of a Python expression, which JSON must be able to hold."""
    answer = page.evaluate(EVALUATE, f"__import__('json').dumps({expression}).encode().hex()")
    if answer["status"] != "ok":
        raise RuntimeError(f"{answer['ename']}: {answer['evalue']}")
    return json.loads(bytes.fromhex(answer["data"]["text/plain"].strip("'")))


def settled(explorer: Locator) -> None:
    explorer.and_(explorer.page.locator("[aria-busy=false]")).wait_for()


def drag(explorer: Locator, start: float, end: float) -> None:
    """Along the strip, from one share of its width to another."""
    track, mouse = explorer.locator(".track"), explorer.page.mouse
    box = track.bounding_box()
    y = box["y"] + box["height"] / 2
    mouse.move(box["x"] + start * box["width"], y)
    mouse.down()
    mouse.move(box["x"] + end * box["width"], y, steps=2)
    mouse.up()
