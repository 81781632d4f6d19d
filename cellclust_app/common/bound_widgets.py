"""Widgets that stand for settings, and follow them when undo, an example or a file changes them."""

from dataclasses import fields
from functools import partial
from typing import Any

import streamlit as st

from cellclust_app.common.bindings import Bindings
from cellclust_app.common.workspace import Workspace
from cellclust_core.common.errors import InputError
from cellclust_core.scenario import Settings

_ALLOWED = {setting.name: setting.metadata for setting in fields(Settings)}
_OPTIONAL = {setting.name for setting in fields(Settings) if setting.default is None}


class BoundWidgets:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._bindings = Bindings()
        self._changed: dict[str, Any] = {}

    @classmethod
    def read(cls, workspace: Workspace) -> "BoundWidgets":
        """Take what the visitor changed into the workspace, as one step. Call it before anything is drawn."""
        self = workspace.kept("setting widgets", lambda: cls(workspace))
        self._bindings.take_changes()
        with workspace.lock:
            changed = {name: self._changed.pop(name) for name in tuple(self._changed)}
            try:
                workspace.change(
                    **{
                        name: value
                        for name, value in changed.items()
                        if value is not None or name in _OPTIONAL
                    }
                )
            except InputError as error:
                workspace.notices.append(str(error))
        return self

    def bind(self, name: str) -> dict[str, Any]:
        """The `key` and `value` of the widget for a setting."""
        value = getattr(self._workspace.settings, name)
        key = self._bindings.key(name, value, partial(self._changed.__setitem__, name))
        return {"key": key, "value": value}

    def _ranged(self, name: str) -> dict[str, Any]:
        return self.bind(name) | {"min_value": _ALLOWED[name]["low"], "max_value": _ALLOWED[name]["high"]}

    def number(self, name: str, label: str, help: str, step: float = 1, **more: Any) -> None:
        shape: dict[str, Any] = {"format": "%g"} if isinstance(step, float) else {}
        st.number_input(label, help=help, step=step, **self._ranged(name) | shape | more)

    def optional_number(self, name: str, label: str, help: str, usual: float) -> None:
        """For a setting whose None stands for `usual`. It shows that value, and goes back to None on it."""

        def store(value: float | None) -> None:
            self._changed[name] = None if value == usual else value

        value = getattr(self._workspace.settings, name)
        value = usual if value is None else value
        low, high = _ALLOWED[name]["low"], _ALLOWED[name]["high"]
        st.number_input(label, low, high, value, 1.0, "%g", self._bindings.key(name, value, store), help)

    def slider(self, name: str, label: str, help: str, step: float, **more: Any) -> None:
        st.slider(label, help=help, step=step, format="%g", **self._ranged(name) | more)

    def choice(self, name: str, label: str, titles: dict[str, str], **more: Any) -> None:
        bound, options = self.bind(name), list(_ALLOWED[name]["choices"])
        index = options.index(bound["value"])
        st.selectbox(
            label,
            options,
            index,
            format_func=lambda option: titles.get(option, option.capitalize()),
            key=bound["key"],
            **more,
        )
