"""Widgets whose values are stored outside Streamlit, so that they survive a page switch and follow Undo.

When something other than its widget changes a value, the widget gets a new key. A late report from the
browser about the old widget then cannot be mistaken for a new choice.

Callbacks would be simpler, but a callback is lost when a second change interrupts its rerun.
"""

import secrets
import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import streamlit as st

from cellclust.workspace.view import View

_ABSENT = object()


def fresh_key(name: str) -> str:
    """Return a new widget key.

    The key is random, because a browser still has its widgets' values after the server restarts.
    """
    return f"{name}-{secrets.token_hex(6)}"


@dataclass
class _Binding:
    key: str
    shown: Any
    store: Callable[[Any], object]


class Bindings:
    def __init__(self) -> None:
        self._bound: dict[str, _Binding] = {}
        self._lock = threading.RLock()

    def key(self, name: str, value: Any, store: Callable[[Any], object]) -> str:
        """Return the key for a widget that shows `value`.

        `store` is called with the new value when the visitor changes the widget. It must not use Streamlit.
        """
        with self._lock:
            if name not in self._bound or self._bound[name].shown != value:
                self._bound[name] = _Binding(fresh_key(name), value, store)
            self._bound[name].store = store
            return self._bound[name].key

    def take_changes(self) -> None:
        """Pass what the visitor changed to each `store`. Call it before anything is drawn."""
        given = [(bound, st.session_state.get(bound.key, _ABSENT)) for bound in list(self._bound.values())]
        with self._lock:
            for bound, value in given:
                if value is not _ABSENT and value != bound.shown:
                    bound.shown = value
                    bound.store(value)


def view_bindings() -> Bindings:
    """Return the bindings of this visitor's widgets for page values."""
    return st.session_state.setdefault("view bindings", Bindings())


def view_key(view: View, name: str) -> str:
    """Return the key for a widget that stands for a page value. The widget must start at `view[name]`."""
    return view_bindings().key(f"value-{name}", view[name], partial(view.set, name))
