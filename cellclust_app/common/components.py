"""Streamlit components whose JavaScript is a folder of plain modules.

The folder's main.js must export `update`.
"""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

import streamlit as st
from streamlit.components.v1 import declare_component

from cellclust_app.common.streamlit_internals import server

_LOADER = """
export default function (component) {
  const folder = (role) => new URL(`component/${component.data[role]}/`, window.location.href).href;
  import(`${folder("code")}main.js`).then((main) => main.update(component, folder("code"), folder("plotly")));
}
"""
Declared = tuple[Callable[..., Any], dict[str, str]]
_by_server: WeakKeyDictionary[object, dict[str, Declared]] = WeakKeyDictionary()


def declared(name: str, code: Path, **libraries: tuple[str, Path]) -> Declared:
    """Return the component, and the names under which `code` and each library are served.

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
        known[name] = st.components.v2.component(name, js=_LOADER, isolate_styles=False), served
    return known[name]
