"""The style sheet, Plotly and the page's JavaScript modules, as text to put inside one file."""

import re
from graphlib import TopologicalSorter
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path

from markupsafe import Markup

_IMPORT = re.compile(r'^import \{([^}]*)\} from "\.\.?/(?:[a-z]+/)?([a-z_]+\.js)";$', re.MULTILINE)
_EXPORT = re.compile(r"^export (?=const |class |function |async function )", re.MULTILINE)
_RENAMED = re.compile(r"\s+as\s+")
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


def page_script(entry: str) -> Markup:
    """The module ``entry`` and all that it imports, as one inline script.

    Modules in ``data:`` or ``blob:`` URLs would need no rewriting, but most content security policies
    forbid those. Each runs in a scope of its own, and leaves in ``residnet[name]`` what others import.
    """
    sources: dict[str, str] = {}
    wanted: dict[str, set[str]] = {entry: set()}
    needs: dict[str, list[str]] = {}
    while unread := [name for name in wanted if name not in sources]:
        for name in unread:
            sources[name], needs[name] = _script(name), []
            for names, module in _IMPORT.findall(sources[name]):
                needs[name].append(module)
                wanted.setdefault(module, set()).update(
                    part.split()[0] for part in names.split(",") if part.strip()
                )
    scopes = [_scoped(name, sources[name], wanted[name]) for name in TopologicalSorter(needs).static_order()]
    return Markup("globalThis.residnet = {};\n" + "".join(scopes))


def _scoped(name: str, source: str, exports: set[str]) -> str:
    body = _IMPORT.sub(
        lambda line: f'const {{{_RENAMED.sub(": ", line[1])}}} = residnet["{line[2]}"];', source
    )
    body = f"{_EXPORT.sub('', body)}return {{ {', '.join(sorted(exports))} }};"
    return f'residnet["{name}"] = await (async () => {{\n{body}\n}})();\n'


def _script(name: str) -> str:
    scripts = files("residnet.report") / "scripts"
    (path,) = (path for folder in _SCRIPT_FOLDERS if (path := scripts / folder / name).is_file())
    return path.read_text(encoding="utf-8")
