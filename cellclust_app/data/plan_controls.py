"""The Data page's controls for the suggested plan: whether to have one, and each of its choices."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from cellclust.workspace.limits import MAX_USERS
from cellclust_app.common.setting_widgets import setting_widget
from cellclust_app.data.draft import Draft
from cellclust_app.data.options import group_control
from cellclust_app.data.previewing import Area, Preview
from cellclust_core.common.limits import MAX_COORDINATE_M
from cellclust_core.io.positions.points import Positions
from cellclust_core.io.positions.window import Window
from cellclust_core.io.sectors.groups import Choice
from cellclust_core.model.choice import model_class
from cellclust_core.planning.plan import Plan

_ANGLES = {"latitude": 90.0, "longitude": 180.0}


def choose(draft: Draft, plan: Plan, **options: Any) -> None:
    """Change the options for reading the sector sheet, without turning the suggested plan on or off."""
    # A frequency that the visitor typed belongs to one band, so drop it when the band changes.
    given = {
        name: value for name, value in draft.area.given.items() if name != "ghz" or "band" not in options
    }
    sectors = replace(draft.area.sectors, **options)
    draft.area = replace(draft.area, suggest=plan.suggests, sectors=sectors, given=given)


def plan_choices(draft: Draft, plan: Plan) -> None:
    def toggle(suggest: bool) -> None:
        draft.area = replace(draft.area, suggest=suggest)

    def reset() -> None:
        draft.area = Area(suggest=draft.area.suggest, labels_column=draft.area.labels_column)

    with st.container(horizontal=True, vertical_alignment="center"):
        help = (
            "Takes one operator and band, and fits the radio model, the users, M and a cap to the sites. "
            "Without it, the settings stay as they are on Compare. Your own choices apply either way."
        )
        st.toggle("Suggest a plan", plan.suggests, draft.widgets.key("suggest", plan.suggests, toggle), help)
        if replace(draft.area, suggest=None, labels_column=None) != Area():
            st.button("Reset my choices", on_click=reset, type="tertiary")
    if plan.selection is None:
        return
    choices = {"operator": plan.selection.operators, "band": plan.selection.bands}
    if offered := {option: choice for option, choice in choices.items() if len(choice.counts) > 1}:
        for place, (option, choice) in zip(st.columns([3, 2][: len(offered)]), offered.items(), strict=True):
            with place:
                _group_control(draft, plan, option, choice)


def _group_control(draft: Draft, plan: Plan, option: str, choice: Choice) -> None:
    def store(name: str) -> None:
        assert plan.selection is not None
        if option == "operator":
            choose(draft, plan, operator=name, band=None)
        else:
            choose(draft, plan, operator=plan.selection.operators.chosen, band=name)

    several = option == "operator" and plan.selection and len(plan.selection.bands.counts) > 1
    group_control(
        draft.widgets, f"{option.title()} (stations{' in all bands' if several else ''})", choice, store
    )


def setting_controls(draft: Draft, plan: Plan) -> None:
    def store(name: str, value: Any) -> None:
        draft.area = replace(draft.area, suggest=plan.suggests, given=draft.area.given | {name: value})

    rows = [("model", "dist_max" if model_class(plan.settings["model"]).has_range else "ghz")]
    sizes = ("clusters", "max_stations")
    for row in [*rows, sizes] if plan.suggests or draft.area.given.keys() & sizes else rows:
        for place, name in zip(st.columns(2, vertical_alignment="bottom"), row, strict=True):
            with place:
                setting_widget(draft.widgets, plan.settings, name, partial(store, name))


def area_controls(draft: Draft, preview: Preview, stations: Positions) -> None:
    def store(**changes: Any) -> None:
        draft.area = replace(draft.area, **changes)

    def key(name: str, value: Any, **also: Any) -> str:
        return draft.widgets.key(name, value, lambda given: store(**{name: given}, **also))

    left, right, _ = st.columns(3, vertical_alignment="bottom")
    if preview.users is None:
        count = len(preview.scenario.network.user_ids) if preview.scenario else draft.area.users
        left.number_input("Users to generate", 1, MAX_USERS, count, 100, key=key("users", count))
    cropping = preview.window is not None
    right.toggle("Crop to a square", cropping, key("crop", cropping, window=None))
    if (window := preview.window) is None:
        return

    def move(at: int, value: float) -> None:
        now = draft.area.window or window
        values = [*now.centre, now.side_m]
        values[at] = value
        store(crop=True, window=Window((values[0], values[1]), values[2]))

    far = MAX_COORDINATE_M
    fields = [(f"Centre {axis} (m)", -far, far, 100.0, "%.0f") for axis in "xy"]
    if stations.geographic:
        fields = [(f"Centre {axis} (°)", -most, most, 0.01, "%.4f") for axis, most in _ANGLES.items()]
    fields.append(("Side (m)", 1.0, 700_000.0, 500.0, "%.0f"))
    for at, (place, value) in enumerate(zip(st.columns(3), (*window.centre, window.side_m), strict=True)):
        label, low, high, step, digits = fields[at]
        place.number_input(
            label, low, high, value, step, digits, draft.widgets.key(label, value, partial(move, at))
        )
