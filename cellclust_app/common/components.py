"""Streamlit components whose JavaScript is a folder of plain modules.

The folder's main.js must export `update`.
"""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import plotly
import streamlit as st
from streamlit.components.v1 import declare_component

import cellclust
from cellclust_app.common.streamlit_internals import server

_LOADER = """
export default function (mounted) {
  const component = { ...mounted, data: mounted.data[0] };
  const folder = (name) => new URL(`component/${name}/`, window.location.href).href;
  const [code, plotly] = [folder(component.data.code), folder(component.data.plotly)];
  import(`${code}main.js`).then((main) => main.update(component, code, plotly));
  for (const [name, files] of Object.entries(component.data.preload ?? {})) {
    for (const file of files) {
      const use = file.endsWith(".js") ? { rel: "modulepreload" } : { rel: "preload", as: "style" };
      document.head.append(Object.assign(document.createElement("link"), use, { href: folder(name) + file }));
    }
  }
}
"""


class Component(NamedTuple):
    function: Callable[..., Any]
    code: Path
    folders: dict[str, str]
    """The names under which the code and each library are served."""

    def mount(self, data: dict[str, Any], **options: Any) -> Any:
        # Streamlit would search a dict for data frames, and import pandas to do so. It leaves a list alone.
        return self.function(data=[data | self.folders], **options)

    def files(self) -> dict[str, list[str]]:
        """Return a value for `preload` in any component's data, which fetches this one's code at once.

        Otherwise the browser learns of each module only when the one that imports it has arrived.
        """
        return {self.folders["code"]: sorted(file.name for file in self.code.iterdir())}


_by_server: WeakKeyDictionary[object, dict[str, Component]] = WeakKeyDictionary()


def declared(name: str, code: Path, **libraries: tuple[str, Path]) -> Component:
    """Return the component whose JavaScript is in the folder `code`.

    A library is given as its version and its folder. Declaring a component is slow, so each server does it
    only once.
    """
    known = _by_server.setdefault(server(), {})
    if name not in known:
        # The fingerprint is part of the files' URL, so that no browser uses cached files of another release.
        fingerprint = hashlib.sha256(b"".join(file.read_bytes() for file in sorted(code.iterdir())))
        folders = {"code": (fingerprint.hexdigest()[:12], code), **libraries}
        # Declaring a folder as an old-style component makes Streamlit serve it.
        served = {
            role: declare_component(f"{role}_{version}", path=path).name
            for role, (version, path) in folders.items()
        }
        known[name] = Component(
            st.components.v2.component(name, js=_LOADER, isolate_styles=False), code, served
        )
    return known[name]


def plot_component() -> Component:
    """Return the component that draws all maps and charts."""
    library = plotly.__version__, Path(plotly.__file__).parent / "package_data"
    return declared("cellclust_plot", Path(cellclust.__file__).parent / "web", plotly=library)
