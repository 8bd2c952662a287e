"""The style sheet, Plotly and the page's JavaScript modules, as text to put inside one file."""

import base64
import re
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path

from markupsafe import Markup

# A module in a data URL has no folder, so its neighbours go by bare names, through an import map.
_NEIGHBOUR = re.compile(r'(?<=from ")\.\.?/(?:[a-z]+/)?([a-z_]+\.js)(?=")')
_SCRIPT_FOLDERS = ("core", "figures", "panels", "pages")


def style_sheet() -> Markup:
    """report.css, and then those of single sections."""
    folder = files("residnet.report") / "static"
    sheets = sorted(folder.iterdir(), key=lambda sheet: (sheet.name != "report.css", sheet.name))
    return Markup("".join(sheet.read_text(encoding="utf-8") for sheet in sheets))


def plotly_script() -> Markup:
    """Read from Plotly's folder, since importing Plotly costs more than the rest of a small page."""
    spec = find_spec("plotly")
    path = Path(str(spec and spec.origin)).parent / "package_data" / "plotly.min.js"
    if path.exists():
        return Markup(path.read_text(encoding="utf-8"))
    from plotly.offline import get_plotlyjs

    return Markup(get_plotlyjs())


def import_map(entry: str) -> dict[str, dict[str, str]]:
    """The module ``entry`` and all that it imports, each as a data URL named residnet/<file>."""
    imports, waiting = {}, [entry]
    while waiting:
        name = waiting.pop()
        if f"residnet/{name}" not in imports:
            source = _script(name)
            waiting += _NEIGHBOUR.findall(source)
            source = _NEIGHBOUR.sub(r"residnet/\1", source) + f"//# sourceURL={name}\n"
            encoded = base64.b64encode(source.encode()).decode()
            imports[f"residnet/{name}"] = f"data:text/javascript;charset=utf-8;base64,{encoded}"
    return {"imports": imports}


def _script(name: str) -> str:
    scripts = files("residnet.report") / "scripts"
    (path,) = (path for folder in _SCRIPT_FOLDERS if (path := scripts / folder / name).is_file())
    return path.read_text(encoding="utf-8")
