"""The widgets that choose a sweep, and what it is ranked by."""

from typing import Any

import streamlit as st

from cellclust_app.common.shell import show_error
from cellclust_app.experiments import desk as page
from cellclust_app.experiments.desk import OWN, PREVIEW, READY_MADE, Desk
from cellclust_app.experiments.form import Form
from cellclust_app.experiments.panels import held_fixed
from cellclust_core.common.errors import InputError
from cellclust_core.common.limits import MAX_SEED
from cellclust_core.experiments.plan import LAYOUTS, VARIABLES
from cellclust_core.experiments.ranking import DEFAULT_RANKING, RANKINGS
from cellclust_core.methods import METHODS
from cellclust_core.model.radio import BANDWIDTH_RANGE_MHZ
from cellclust_core.scoring.rates import MAX_ANTENNAS

_RANGES: dict[str, tuple[Any, Any, Any]] = {
    "stations": (1, page.MAX_STATIONS, 10),
    "users": (1, page.MAX_USERS, 50),
    "clusters": (1, page.MAX_STATIONS, 1),
    "alpha": (0.5, 6.0, 0.5),
    "max_stations": (0, page.MAX_STATIONS, 1),
}


def top_row(desk: Desk) -> str:
    """A button for each sweep that can be shown. Returns what the methods are ranked by."""
    with st.container(horizontal=True, vertical_alignment="center"):
        for name in desk.sweeps:
            kind: Any = "primary" if name == desk.name else "secondary"
            st.button(name, type=kind, on_click=desk.open, args=(name,), help=_about(name))
        st.space("stretch")
        st.markdown("Rank by", width="content")
        rank_by = st.segmented_control(
            "Rank by",
            RANKINGS,
            default=DEFAULT_RANKING,
            required=True,
            format_func=lambda name: RANKINGS[name].noun,
            label_visibility="collapsed",
            key="sweep-ranking",
            persist_state="session",
        )
    return rank_by or DEFAULT_RANKING


def _about(name: str) -> str | None:
    if name not in READY_MADE:
        return None
    sweep = READY_MADE[name]
    source = "Figure 2 of the paper, on fewer networks" if name == PREVIEW else f"{name} of the paper"
    return f"{source}: {held_fixed(sweep)}, M = 1 to {sweep.values[-1]}."


def _number(form: Form, name: str, label: str, low: Any, high: Any, step: Any = 1, **more: Any) -> None:
    st.number_input(label, low, high, form.entries[name], step, key=form.key(name), **more)


def _one_of(form: Form, name: str, label: str, titles: dict[str, str]) -> None:
    index = list(titles).index(form.entries[name])
    st.selectbox(label, titles, index, titles.__getitem__, key=form.key(name))


def _fixed_settings(form: Form, rank_by: str) -> None:
    methods = [METHODS[name] for name in form.entries["methods"]]
    for name, allowed in _RANGES.items():
        if name != form.entries["vary"]:
            _number(form, name, VARIABLES[name] + " (0 for none)" * (name == "max_stations"), *allowed)
    _one_of(form, "layout", "Layout", {name: name.capitalize() for name in LAYOUTS})
    if any(method.uses_restarts for method in methods):
        help = "The paper's set-up has 1. Compare's default of 10 is the stronger opponent."
        _number(form, "restarts", "k-means restarts", 1, page.MAX_RESTARTS, help=help)
    if rank_by != "tinf" or any(method.uses_rates for method in methods):
        _number(form, "antennas", "Antennas per station", 1, MAX_ANTENNAS)
        low, high = BANDWIDTH_RANGE_MHZ
        _number(form, "bandwidth_mhz", "Bandwidth (MHz)", low, high, 5.0, format="%g")
    _number(form, "seed", "First seed", 0, MAX_SEED - page.MAX_SAMPLES)


def _run_form(desk: Desk) -> None:
    sweep = desk.form.sweep(desk.job.sweep)
    desk.run(desk.name if sweep == desk.job.sweep else OWN, sweep)


def _differs(desk: Desk) -> bool:
    try:
        return desk.form.sweep(desk.job.sweep) != desk.job.sweep
    except InputError:
        return True


def sidebar(desk: Desk) -> None:
    """The settings of the sweep on show, to change and run again."""
    form = desk.form
    st.subheader("The sweep", anchor=False)
    st.pills(
        "Methods",
        METHODS,
        selection_mode="multi",
        default=form.entries["methods"],
        format_func=lambda name: METHODS[name].title,
        key=form.key("methods"),
    )
    _one_of(form, "vary", "Vary", VARIABLES)
    values = f"values {form.entries['vary']}"
    help = "A list (5, 10, 20), a range (1..20) or a range with a step (1..4:0.5)."
    st.text_input("Values", form.entries[values], key=form.key(values), help=help)
    _number(form, "samples", "Samples (random networks)", 1, page.MAX_SAMPLES, 10)
    with st.container():
        if st.button("Run this sweep", width="stretch"):
            try:
                _run_form(desk)
            except InputError as error:
                show_error(error)
        st.caption("Changed, and not run yet." if _differs(desk) else "The charts show these settings.")
    with st.expander("What stays fixed", expanded=True):
        _fixed_settings(form, st.session_state.get("sweep-ranking") or DEFAULT_RANKING)
