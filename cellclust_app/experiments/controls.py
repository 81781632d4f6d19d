"""The widgets that choose a sweep, and what it is ranked by."""

from functools import partial
from typing import Any

import streamlit as st

from cellclust.figures.sweep_panels import held_fixed
from cellclust.workspace.limits import SWEEP_SAMPLES, SWEEP_SETS, SWEEP_SPANS
from cellclust.workspace.view import View
from cellclust_app.common.bindings import view_key
from cellclust_app.common.markdown import plain
from cellclust_app.common.setting_widgets import setting_widget
from cellclust_app.common.shell import show_error
from cellclust_app.experiments.form import Form
from cellclust_app.experiments.visitor_sweeps import OWN, PREVIEW, READY_MADE, VisitorSweeps
from cellclust_core.common.errors import InputError
from cellclust_core.experiments.plan import FIXED, VARIABLES
from cellclust_core.experiments.ranking import RANKINGS
from cellclust_core.methods import METHODS, traits_of
from cellclust_core.methods.custom import OFFERED
from cellclust_core.settings import SETTINGS, names

_FIRST = ("stations", "users", "clusters", "layout", "side", "model")


def top_row(visitor: VisitorSweeps, values: View) -> None:
    """Show a button for each available sweep, and the choice of ranking."""
    with st.container(horizontal=True, vertical_alignment="center", key="sweep-choice"):
        for name in visitor.sweeps:
            kind: Any = "primary" if name == visitor.name else "secondary"
            st.button(name, type=kind, on_click=visitor.open, args=(name,), help=_about(name))
        st.space("stretch")
        with st.container(horizontal=True, vertical_alignment="center", width="content"):
            st.markdown("Rank by", width="content")
            st.segmented_control(
                "Rank by",
                RANKINGS,
                default=values["rank_by"],
                required=True,
                format_func=lambda name: RANKINGS[name].plain_noun.capitalize(),
                label_visibility="collapsed",
                key=view_key(values, "rank_by"),
            )


def _about(name: str) -> str | None:
    if name not in READY_MADE:
        return None
    sweep = READY_MADE[name]
    source = "Figure 2 of the paper, on fewer networks" if name == PREVIEW else f"{name} of the paper"
    return f"{source}: {held_fixed(sweep)}, M = 1 to {sweep.values[-1]}."


def _number(
    form: Form, name: str, label: str, low: Any, high: Any, step: Any = 1, help: str | None = None
) -> None:
    st.number_input(label, low, high, form.entries[name], step, key=form.key(name), help=help)


def _one_of(form: Form, name: str, label: str, titles: dict[str, str]) -> None:
    index = list(titles).index(form.entries[name])
    st.selectbox(label, titles, index, titles.__getitem__, key=form.key(name))


def _fixed_settings(form: Form, rank_by: str) -> None:
    entries = form.entries
    # A thorough run can take minutes, and cannot be split into scheduling slots.
    left_out = {entries["vary"], "effort"}
    if rank_by == "tinf" and not any(traits_of(name).uses_rates for name in entries["methods"]):
        left_out.update(names("rates"))
    for name in dict.fromkeys([*_FIRST, *names("signal"), *FIXED]):
        applies = any(
            SETTINGS[name].applies(entries["model"], method) for method in entries["methods"] or [None]
        )
        # A cap that is set stays visible, so that the visitor can remove it if it blocks the sweep.
        if name not in left_out and (applies or (name == "max_stations" and entries[name])):
            setting_widget(
                form.bindings, entries, name, partial(entries.__setitem__, name), SWEEP_SPANS[name]
            )


def _run_form(visitor: VisitorSweeps) -> None:
    sweep = visitor.form.sweep(visitor.job.sweep)
    visitor.run(visitor.name if sweep == visitor.job.sweep else OWN, sweep)


def sidebar(visitor: VisitorSweeps, rank_by: str) -> None:
    """Show the current sweep's settings, which the visitor can change and run again."""
    form = visitor.form
    st.pills(
        "Methods",
        [*METHODS, *OFFERED],
        selection_mode="multi",
        default=form.entries["methods"],
        format_func=lambda name: METHODS[name].title if name in METHODS else plain(name),
        key=form.key("methods"),
    )
    _one_of(form, "vary", "Vary", VARIABLES)
    values = f"values {form.entries['vary']}"
    help = "A list (5, 10, 20), a range (1..20) or a range with a step (1..4:0.5)."
    st.text_input("Values", form.entries[values], key=form.key(values), help=help)
    _number(form, "samples", "Samples (random networks)", 1, SWEEP_SAMPLES, 10)
    help = (
        "No two sets share a network, so a student can enter the end of their student number. "
        f"A set's first seed is {SWEEP_SAMPLES:,} times its number."
    )
    _number(form, "set", "Set of networks", 0, SWEEP_SETS - 1, help=help)
    with st.container():
        if st.button("Run this sweep", width="stretch"):
            try:
                _run_form(visitor)
            except InputError as error:
                show_error(error)
        begun = visitor.job.running or visitor.job.runs_done
        shown = "The charts show these settings." if begun else "Not run yet."
        unchanged = form.describes(visitor.job.sweep, visitor.job.sweep)
        st.caption(shown if unchanged else "Changed, and not run yet.")
    with st.expander("More settings"):
        _fixed_settings(form, rank_by)
