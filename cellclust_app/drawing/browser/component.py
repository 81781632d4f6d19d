"""The Python side of the component. Its JavaScript is in web/."""

import functools
import hashlib
from pathlib import Path
from typing import Any

import orjson
import plotly
import streamlit as st
from streamlit.components.v1 import declare_component

from cellclust_app.drawing.browser.gestures import Inbox
from cellclust_app.drawing.style import Figure

PLOTLY_JS = Path(plotly.__file__).parent / "package_data" / "plotly.min.js"
_WEB = Path(__file__).parent / "web"
_LOADER = """
export default function (component) {
  const { pathname, origin } = window.location;
  const folder = (name) => `${origin}${pathname.replace(/[^/]*$/, "")}component/${name}/`;
  import(`${folder(component.data.code)}main.js`).then((main) =>
    main.update(component, folder(component.data.code), folder(component.data.plotly)),
  );
}
"""


@functools.cache
def _fingerprint() -> str:
    """Part of the files' address, so that no browser keeps those of another release."""
    return hashlib.sha256(b"".join(file.read_bytes() for file in sorted(_WEB.iterdir()))).hexdigest()[:12]


def mount(kind: str, spec: Any, key: str, height: int | None = None, **small: Any) -> None:
    """`spec` is sent as text, by which the browser sees that a figure is as it was."""
    # Declaring a folder as an old-style component makes Streamlit serve it.
    code = declare_component(f"web_{_fingerprint()}", path=_WEB).name
    library = declare_component(f"plotly_{plotly.__version__}", path=PLOTLY_JS.parent).name
    text = spec if isinstance(spec, str) else to_json(spec)
    st.components.v2.component("cellclust_plot", js=_LOADER, isolate_styles=False)(
        key=key,
        data={"kind": kind, "key": key, "code": code, "plotly": library, "spec": text, **small},
        height=height or "content",
        on_gestures_change=lambda: None,
    )


def to_json(spec: Any) -> str:
    """NaN and infinity become null, which Plotly draws as a gap."""
    return orjson.dumps(spec, lambda array: array.tolist(), orjson.OPT_SERIALIZE_NUMPY).decode()


def show_chart(figure: Figure | str, *, key: str, height: int = 320, inbox: Inbox | None = None) -> None:
    """With an `inbox`, a click on a point of the chart arrives there as a "pick"."""
    mount("chart", figure, key, height, **(inbox.address(key) if inbox else {}))


def show_map(
    figure: Figure | str, *, key: str, label: str = "Map", inbox: Inbox | None = None, tool: str = "pick"
) -> None:
    """A figure from `map_figure`. Maps with the same `inbox` share their zoom, and send it their gestures.

    A click is a "pick", unless `tool` is "toolbar": then the toolbar with that inbox decides.
    """
    mount("map", figure, key, None, label=label, **(inbox.address(key) | {"tool": tool} if inbox else {}))


def show_toolbar(inbox: Inbox, *, key: str, can_undo: bool, can_redo: bool, editable: bool = True) -> None:
    mount("toolbar", "", key, **inbox.address(key), canUndo=can_undo, canRedo=can_redo, editable=editable)
