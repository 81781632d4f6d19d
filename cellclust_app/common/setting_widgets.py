"""Widgets for settings, built from the settings' declarations."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import streamlit as st

from cellclust.workspace.limits import SPANS
from cellclust.workspace.state import Workspace
from cellclust_app.common.bindings import Bindings
from cellclust_core.common.errors import InputError
from cellclust_core.model.propagation import DEPLOYMENTS
from cellclust_core.settings import SETTINGS, Settings, kind_of

_SLIDERS = ("alpha", "shadowing_db", "indoor_share")


def setting_widget(
    bindings: Bindings,
    values: Mapping[str, Any],
    name: str,
    store: Callable[[Any], object],
    span: tuple[float, float] | None = None,
    **more: Any,
) -> None:
    """Show the widget for the setting `name`, with the value `values[name]`.

    For some settings, None means the model's usual value. The widget then shows that value.
    """
    setting = SETTINGS[name]
    usual = getattr(DEPLOYMENTS[values["model"]], name) if getattr(Settings, name) is None else None
    value: Any = usual if values[name] is None else values[name]

    def take(given: Any) -> None:
        if given is not None or usual is not None:
            store(None if given == usual else given)

    shared: dict[str, Any] = {"key": bindings.key(name, value, take), "help": setting.help, **more}
    if choices := setting.choices:
        options = list(choices)
        st.selectbox(setting.label, options, options.index(value), choices.__getitem__, **shared)
    elif kind_of(name) is bool:
        st.toggle(setting.label, value, **shared)
    else:
        low, high = span or SPANS[name]
        widget: Any = st.slider if name in _SLIDERS else st.number_input
        digits = "%g" if kind_of(name) is float else "%d"
        widget(setting.label, low, high, min(value, high), setting.step, digits, **shared)


class SettingWidgets:
    """The widgets for the settings of the visitor's scenario.

    They follow the scenario when Undo, an example or a file changes it.
    """

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._bindings = Bindings()
        self._changed: dict[str, Any] = {}

    @classmethod
    def read(cls, workspace: Workspace) -> "SettingWidgets":
        """Apply the visitor's changes to the workspace as one Undo step, and return the widgets.

        Call this before anything is drawn.
        """
        self = workspace.stored("setting widgets", lambda: cls(workspace))
        self._bindings.take_changes()
        with workspace.lock:
            try:
                workspace.change(**{name: self._changed.pop(name) for name in tuple(self._changed)})
            except InputError as error:
                workspace.notices.append(str(error))
        return self

    def show(self, *names: str, **more: Any) -> None:
        for name in names:
            store = partial(self._changed.__setitem__, name)
            setting_widget(self._bindings, vars(self._workspace.settings), name, store, **more)
