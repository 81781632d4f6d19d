"""The Data page's controls for how antennas, operators and bands are read from a sector sheet."""

from typing import Any

import streamlit as st

from cellclust_app.common.markdown import plain
from cellclust_app.data.draft import Draft
from cellclust_app.data.plan_controls import choose
from cellclust_app.data.previewing import Preview
from cellclust_core.common.notes import Note
from cellclust_core.io.common.options import NO_COLUMN
from cellclust_core.io.sectors.options import COMBINED, QUANTITIES, UNITS
from cellclust_core.planning.plan import Plan

_ASSUMED = {1: "omnidirectional", 3: "three assumed sectors"}
_AUTOMATIC = ""


def _doubts(preview: Preview) -> dict[str, Note]:
    return {question.options[0].removesuffix("_unit"): question for question in preview.questions}


def unit_questions(draft: Draft, preview: Preview) -> None:
    """Ask for each unit that cannot be told from the values."""
    if preview.plan is not None:
        for quantity, question in _doubts(preview).items():
            st.warning(plain(question.text))
            _unit_control(draft, preview.plan, quantity, "(choose)")


def sheet_controls(draft: Draft, preview: Preview) -> None:
    if preview.stations is None or preview.plan is None or not preview.plan.reads_sheet:
        return
    plan, columns = preview.plan, preview.stations.table.titles
    with st.expander("Change the antennas' columns and units"):
        for quantity in QUANTITIES:
            left, right = st.columns(2, vertical_alignment="bottom")
            with left:
                _column_control(draft, plan, quantity, columns)
            with right:
                if quantity == "operator":
                    _assumed_control(draft, plan)
                elif quantity in UNITS and quantity not in _doubts(preview):
                    _unit_control(draft, plan, quantity, "(automatic)")


def change_column(draft: Draft, plan: Plan, option: str, value: Any) -> None:
    choose(draft, plan, **{option: value})


def _column_control(draft: Draft, plan: Plan, quantity: str, columns: tuple[str, ...]) -> None:
    option, chosen = f"{quantity}_column", list(draft.area.sectors.columns(quantity))
    offered = list(dict.fromkeys([NO_COLUMN, *columns, *chosen]))

    def store(names: list[str]) -> None:
        names = names[-1:] if NO_COLUMN in names else names
        change_column(draft, plan, option, tuple(name for name in names if name))

    def title(name: str) -> str:
        return {_AUTOMATIC: "(automatic)", NO_COLUMN: "(none)"}.get(name, name)

    if quantity in COMBINED:
        label = "Tilt columns, which add up" if quantity == "tilt" else "Operator columns"
        key = draft.widgets.key(option, chosen, store)
        st.multiselect(label, offered, chosen, title, key, placeholder="(automatic)")
        return
    shown, offered = chosen[0] if chosen else _AUTOMATIC, [_AUTOMATIC, *offered]
    key = draft.widgets.key(option, shown, lambda name: store([name]))
    st.selectbox(f"{quantity.title()} column", offered, offered.index(shown), title, key)


def _unit_control(draft: Draft, plan: Plan, quantity: str, unset: str) -> None:
    option, titles = f"{quantity}_unit", {_AUTOMATIC: unset, **UNITS[quantity]}
    shown, offered = draft.area.sectors.unit(quantity) or _AUTOMATIC, list(titles)
    key = draft.widgets.key(
        f"{option} {unset}", shown, lambda unit: change_column(draft, plan, option, unit or None)
    )
    st.selectbox(f"{quantity.title()} is in", offered, offered.index(shown), titles.__getitem__, key)


def _assumed_control(draft: Draft, plan: Plan) -> None:
    shown, offered = draft.area.sectors.assume_sectors or 1, list(_ASSUMED)
    key = draft.widgets.key("assumed", shown, lambda count: choose(draft, plan, assume_sectors=count))
    st.selectbox("A site with no azimuth is", offered, offered.index(shown), _ASSUMED.__getitem__, key)
