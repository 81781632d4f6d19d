"""The sidebar's widgets for the chosen model, on Compare and Live network."""

import streamlit as st

from cellclust.workspace.state import Workspace
from cellclust_app.common.setting_widgets import SettingWidgets
from cellclust_core.model.choice import MODELS
from cellclust_core.model.network import Network
from cellclust_core.model.provenance import assumed_stations
from cellclust_core.settings import Settings


def model_controls(workspace: Workspace, widgets: SettingWidgets) -> None:
    """Show the widgets for the chosen model's main settings. Compare has sliders above the maps instead."""
    if not isinstance(workspace.scenario.network, Network):
        return
    # With one container, the elements that follow stay in place, and an open expander stays open.
    with st.container():
        settings = workspace.settings
        if settings.model != Settings.model:
            st.caption(f"**{MODELS[settings.model]}.** Other models are under More settings.")
        first, *others = settings.model_class.main_settings
        widgets.show(first)
        for name, column in zip(others, st.columns(len(others)), strict=True):
            with column:
                widgets.show(name)


def more_model_controls(workspace: Workspace, widgets: SettingWidgets) -> None:
    """Show the choice of model and the model's remaining settings, for "More settings"."""
    network = workspace.scenario.network
    with st.container():
        if isinstance(network, Network):
            lacking = assumed_stations(network.sectors, len(network.stations))
            left_out = (
                "model",
                *workspace.settings.model_class.main_settings,
                *(name for name, flags in lacking.items() if not flags.any()),
            )
            widgets.show(
                "model", *(name for name in workspace.settings.values("signal") if name not in left_out)
            )
