"""The widgets that start a sweep."""

from typing import Any

import streamlit as st

from cellclust_app.common.shell import show_error
from cellclust_app.experiments import desk as page
from cellclust_app.experiments.desk import OWN, READY_MADE, Desk
from cellclust_app.experiments.panels import held_fixed
from cellclust_core.common.errors import InputError
from cellclust_core.common.limits import MAX_SEED
from cellclust_core.experiments.plan import DEFAULT_METHODS, VARIABLES, Setup, custom_sweep
from cellclust_core.experiments.values import USUAL_VALUES, parse_values
from cellclust_core.methods import METHODS
from cellclust_core.model.layouts import LAYOUTS

_RANGES: dict[str, tuple[Any, Any, Any]] = {
    "stations": (1, page.MAX_STATIONS, 10),
    "users": (1, page.MAX_USERS, 50),
    "clusters": (1, page.MAX_STATIONS, 1),
    "alpha": (0.5, 6.0, 0.5),
    "max_stations": (0, page.MAX_STATIONS, 1),
}


def _kept(name: str) -> dict[str, Any]:
    return {"key": f"sweep-{name}", "persist_state": "session"}


def ready_made(desk: Desk) -> None:
    """One button for each ready-made sweep."""
    with st.container(horizontal=True, vertical_alignment="center"):
        for name, sweep in READY_MADE.items():
            st.button(
                name,
                type="primary" if name == desk.name else "secondary",
                on_click=desk.run,
                args=(name, sweep),
            )
        st.caption(
            "  \n".join(
                f"{name} of the paper: {held_fixed(sweep)}, M = 1 to {sweep.values[-1]}."
                for name, sweep in list(READY_MADE.items())[1:]
            )
        )


def _fixed_settings(vary: str) -> dict[str, Any]:
    settings = {
        name: st.number_input(
            VARIABLES[name] + " (0 for none)" * (name == "max_stations"),
            low,
            high,
            getattr(Setup, name),
            step,
            **_kept(name),
        )
        for name, (low, high, step) in _RANGES.items()
        if name != vary
    }
    return settings | {
        "layout": st.selectbox("Layout", LAYOUTS, format_func=str.capitalize, **_kept("layout")),
        "restarts": st.number_input(
            "k-means restarts",
            1,
            page.MAX_RESTARTS,
            Setup.restarts,
            help="For spectral and geographic. The paper's figures use 1; 10 is the stronger opponent.",
            **_kept("restarts"),
        ),
    }


def own_sweep(desk: Desk) -> None:
    """The settings of a sweep, and the button that runs it."""
    st.subheader(OWN, anchor=False)
    methods = st.pills(
        "Methods",
        METHODS,
        selection_mode="multi",
        default=DEFAULT_METHODS,
        format_func=lambda name: METHODS[name].title,
        **_kept("methods"),
    )
    vary = st.selectbox("Vary", VARIABLES, format_func=VARIABLES.__getitem__, **_kept("vary"))
    values = st.text_input(
        "Values",
        USUAL_VALUES[vary],
        help="A list (5, 10, 20), a range (1..20) or a range with a step (1..4:0.5).",
        **_kept(f"values-{vary}"),
    )
    samples = st.number_input("Samples (random networks)", 1, page.MAX_SAMPLES, 20, 10, **_kept("samples"))
    launch = st.container()
    with st.expander("What stays fixed", expanded=True):
        settings = _fixed_settings(vary)
        seed = st.number_input("First seed", 0, MAX_SEED - page.MAX_SAMPLES, 0, **_kept("seed"))
    with launch:
        if st.button("Run this sweep", width="stretch"):
            chosen = tuple(name for name in METHODS if name in methods)
            try:
                desk.run(OWN, custom_sweep(chosen, vary, parse_values(values), samples, seed, **settings))
            except InputError as error:
                show_error(error)
