"""The widget: it turns the browser's requests into screens, and hands out the results on show."""

import base64
import gzip
import re
import threading
from functools import cache
from importlib.resources import files
from os import PathLike
from pathlib import Path
from typing import Any

import anywidget
import traitlets

from residnet.errors import DataError
from residnet.explorer.screen import as_json, outline_of, screen_of
from residnet.explorer.study import Choice, Scene, Study
from residnet.network.comparison import Comparison, compare_networks
from residnet.network.result import Network, relabelled
from residnet.report.assets import plotly_script

_KEEP: Any = ...
_FOLDER = files("residnet.explorer")


def _module() -> str:
    """anywidget loads a single module, so the scripts are joined, less their imports of each other."""
    paths = sorted((_FOLDER / "scripts").iterdir(), key=lambda path: path.name)
    joined = "".join(path.read_text(encoding="utf-8") for path in paths if path.name.endswith(".js"))
    return re.sub(r"^import .*;$", "", joined, flags=re.MULTILINE)


@cache
def _packed_plotly() -> bytes:
    return gzip.compress(plotly_script().encode(), compresslevel=1)


class Explorer(anywidget.AnyWidget):
    """The widget that `explore` returns."""

    _esm = _module()
    _css = (_FOLDER / "static" / "explorer.css").read_text(encoding="utf-8")
    _html = traitlets.Unicode((_FOLDER / "static" / "explorer.html").read_text(encoding="utf-8")).tag(
        sync=True
    )
    _outline = traitlets.Unicode().tag(sync=True)
    _screen_json = traitlets.Unicode().tag(sync=True)

    def __init__(self, study: Study, choice: Choice) -> None:
        scene = _readable(study.scene(choice))
        super().__init__(_outline=as_json(outline_of(study)))
        self._study = study
        # JupyterLab may deliver the browser's requests on a thread of their own, while a cell runs.
        self._turn = threading.Lock()
        self._show(scene)
        self.on_msg(self._answer)

    @property
    def network(self) -> Network:
        """The network on show: what `estimate_network` gives for these dates and factors.

        It raises `DataError` while the window is too short, or its dates cannot be read.
        """
        scene = self._scene
        if scene.network is None:
            raise DataError(f"The explorer shows no network. {scene.problem}")
        return relabelled(scene.network, warnings=list(scene.network.warnings))

    @property
    def comparison(self) -> Comparison | None:
        """What `compare_periods` gives from the pin to the window on show; None if there is no test."""
        scene = self._scene
        if scene.before is None:
            return None
        comparison = compare_networks(relabelled(scene.before), self.network)
        comparison.warnings[:] = self._screen.warnings
        return comparison

    def select(
        self,
        *,
        start: Any = _KEEP,
        end: Any = _KEEP,
        factors: Any = _KEEP,
        pinned: Any = _KEEP,
        pair: Any = _KEEP,
        view: str = _KEEP,
    ) -> "Explorer":
        """Do in code what the controls do. Whatever is not given stays as it is.

        Parameters
        ----------
        start, end : str, date or None
            The window, as for `estimate_network`.
        factors : list of str
            Those to leave on.
        pinned : str, (start, end), True or None
            The period to test against, such as "2018:2019"; True pins the window itself. Where the pin
            overlaps the window, its longest stretch outside the window is used.
        pair : (str, str) or None
            Two tickers, whose path the strip shows.
        view : {"residual", "direct", "strong", "backbone"}
            The links to draw, as for `Network.links`.

        Returns
        -------
        Explorer
            The same widget.

        Examples
        --------
        >>> import residnet
        >>> returns = residnet.log_returns(residnet.sample_prices())
        >>> explorer = residnet.explore(returns[["JPM", "BAC", "XOM"]], returns[["SP500"]])
        >>> explorer.select(start="2020", end="2020", pinned="2019").comparison.before.span
        ('2019-01-02', '2019-12-31')
        """
        given = {"start": start, "end": end, "factors": factors, "pinned": pinned, "pair": pair, "view": view}
        change = {name: value for name, value in given.items() if value is not _KEEP}
        with self._turn:
            self._show(_readable(self._study.scene(self._study.changed(self._scene.choice, change))))
        return self

    def to_html(self, path: str | PathLike[str]) -> Path:
        """Write the report of the network on show.

        Parameters
        ----------
        path : str or path
            The file to write.

        Returns
        -------
        Path
        """
        return self.network.to_html(path)

    def _answer(self, _widget: Any, request: dict[str, Any], _buffers: Any) -> None:
        if "change" not in request:
            # On request and not as state, which would put 5 MB into every widget and many saved notebooks.
            self.send({"plotly": True}, [_packed_plotly()])
            return
        with self._turn:
            choice = self._scene.choice
            try:
                choice = self._study.changed(choice, request["change"])
                self._show(self._study.scene(choice), request["id"])
            except Exception as error:
                # The browser waits for an answer before it asks again.
                self._show(
                    Scene(choice, problem=DataError(f"{type(error).__name__}: {error}")), request["id"]
                )
                raise

    def _show(self, scene: Scene, answers: str | None = None) -> None:
        self._scene, self._screen = scene, screen_of(self._study, scene)
        self._screen_json = as_json(vars(self._screen) | {"answers": answers})

    def __repr__(self) -> str:
        said = [str(sentence) for sentence in self._screen.sentences] or [self._screen.problem]
        return "\n".join([f"Explorer, {' to '.join(self._screen.dates)}", *said])

    def _repr_mimebundle_(self, **keywords: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        from residnet.explorer.still import WIDTH, still

        data, _ = super()._repr_mimebundle_(**keywords) or ({}, {})
        picture = base64.b64encode(still(self._screen)).decode()
        return data | {"text/plain": repr(self), "image/png": picture}, {"image/png": {"width": WIDTH}}

    def _ipython_display_(self) -> None:
        """The picture is an output of its own, which the widget hides once it is live.

        In one output, JupyterLab would prefer the widget even when its kernel is gone, and show an error.
        """
        from IPython.display import display

        live, metadata = self._repr_mimebundle_()
        display({kind: live.pop(kind) for kind in ("image/png", "text/plain")}, raw=True, metadata=metadata)
        display(live | {"text/plain": "Run this cell in Jupyter to explore."}, raw=True)


def _readable(scene: Scene) -> Scene:
    """In code, dates that make no sense are an error. In the browser they are a message, to type over."""
    if scene.problem and scene.rows is None:
        raise scene.problem
    return scene
