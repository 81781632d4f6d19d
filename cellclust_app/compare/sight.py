"""Which parts of the page the visitor can see, so that no work is done for the others."""

import time
from pathlib import Path

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

ZONES = ("shares", "charts")
_SCRIPT = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")


def zone(name: str) -> DeltaGenerator:
    """page.css keeps room for it while it has no charts."""
    container = st.container(key=f"zone-{name}")
    container.empty()  # The browser leaves out a container with nothing in it.
    return container


def zones_in_sight() -> list[str]:
    reported = ((st.session_state.get("sight") or {}).get("view") or {}).get("zones", ())
    return sorted(name for name in ZONES if name in reported)


def watch_zones(busy: bool) -> None:
    """Call it after the zones. A change of sight reruns this fragment, and so does a short wait if `busy`."""
    # The browser looks again only when the data differs.
    data = {"zones": ZONES, "seen": zones_in_sight(), "busy": busy and time.time()}
    st.components.v2.component("cellclust_sight", js=_SCRIPT, isolate_styles=False)(
        key="sight", data=data, on_view_change=lambda: None
    )
