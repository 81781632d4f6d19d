"""Widgets that stand for settings, and follow them when undo, an example or a file changes them."""

from collections import Counter
from dataclasses import fields
from typing import Any

import streamlit as st

from cellclust_app.workspace import Workspace
from cellclust_core.errors import InputError
from cellclust_core.scenario import Settings

_ALLOWED = {setting.name: setting.metadata for setting in fields(Settings)}


class BoundWidgets:
    """A setting that changes behind its widget's back gets a widget with a new key.

    What a browser still reports of the old widget then cannot pass for a new choice.
    """

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._shown: dict[str, Any] = {}
        self._renewals: Counter[str] = Counter()

    @classmethod
    def read(cls, workspace: Workspace) -> "BoundWidgets":
        """Take what the visitor changed into the workspace. Call it before anything is drawn."""
        self = workspace.kept("setting widgets", lambda: cls(workspace))
        given = {name: st.session_state.get(self._key(name)) for name in tuple(self._shown)}
        with workspace.lock:
            changed = {name: value for name, value in given.items() if value not in (None, self._shown[name])}
            self._shown.update(changed)
            try:
                workspace.change(**changed)
            except InputError as error:
                workspace.notices.append(str(error))
        return self

    def _key(self, name: str) -> str:
        return f"{name}-{self._renewals[name]}"

    def bind(self, name: str) -> dict[str, Any]:
        """The `key` and `value` of the widget for a setting."""
        with self._workspace.lock:
            value = getattr(self._workspace.settings, name)
            if self._shown.setdefault(name, value) != value:
                self._shown[name] = value
                self._renewals[name] += 1
            return {"key": self._key(name), "value": value}

    def _ranged(self, name: str) -> dict[str, Any]:
        return self.bind(name) | {"min_value": _ALLOWED[name]["low"], "max_value": _ALLOWED[name]["high"]}

    def number(self, name: str, label: str, help: str, step: float = 1, **more: Any) -> None:
        shape: dict[str, Any] = {"format": "%g"} if isinstance(step, float) else {}
        st.number_input(label, help=help, step=step, **self._ranged(name) | shape | more)

    def slider(self, name: str, label: str, help: str, step: float, **more: Any) -> None:
        st.slider(label, help=help, step=step, format="%g", **self._ranged(name) | more)

    def choice(self, name: str, label: str, titles: dict[str, str], **more: Any) -> None:
        bound, options = self.bind(name), list(_ALLOWED[name]["choices"])
        index = options.index(bound["value"])
        st.selectbox(label, options, index, format_func=titles.__getitem__, key=bound["key"], **more)
