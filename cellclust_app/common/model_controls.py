"""The sidebar's widgets for the link model, on Compare and Live network."""

import streamlit as st

from cellclust.workspace.state import Workspace
from cellclust_app.common.setting_widgets import SettingWidgets
from cellclust_core.model.network import Network
from cellclust_core.model.provenance import assumed_stations


def model_controls(workspace: Workspace, widgets: SettingWidgets, has_sliders: bool = False) -> None:
    """Show the choice of model and the model's settings.

    The main settings are left out if the page `has_sliders` for them above its maps.
    """
    network, settings = workspace.scenario.network, workspace.settings
    # With one container, the elements that follow stay in place, and an open expander stays open.
    with st.container():
        if isinstance(network, Network):
            lacking = assumed_stations(network.sectors, len(network.stations))
            left_out = (
                "model",
                *(settings.model_class.main_settings if has_sliders else ()),
                *(name for name, flags in lacking.items() if not flags.any()),
            )
            widgets.show("model", *(name for name in settings.values("signal") if name not in left_out))
