"""Widgets for the file reader's options."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

import streamlit as st

from cellclust_app.common.bindings import Bindings
from cellclust_app.common.markdown import plain
from cellclust_app.data.upload import Upload
from cellclust_core.common.notes import Note
from cellclust_core.io.common.options import CHOICES, NO_COLUMN, OPTIONS
from cellclust_core.io.positions.columns import PICK
from cellclust_core.io.sectors.groups import Choice
from cellclust_core.io.sectors.options import EVERY
from cellclust_core.io.sectors.splits import Split
from cellclust_core.io.signals.logs import LINK
from cellclust_core.io.signals.measured import Signals
from cellclust_core.io.tables.arrays import Array
from cellclust_core.io.tables.decoding import CODE_PAGES
from cellclust_core.io.tables.opening import file_names

_LABELS = {name: option.label for name, option in OPTIONS.items() if name not in ("filter", "swap")} | {
    "operator_column": "Operator columns",
    "frequency_column": "Carrier column",
    "technology_column": "Technology column",
}
_WORDS: dict[str | int, str] = {
    0: "no header",
    "matrix": "measured signals",
    "users-in-rows": "a user",
    "stations-in-rows": "a station",
    "long": "one link: station, user, signal",
    "dbm": "dBm",
    "linear": "linear power",
    "loss-db": "dB of path loss",
    "drops-first": "random drops, rows, columns",
    "drops-last": "rows, columns, random drops",
    "radio-map": "stations, and a radio map's rows and columns",
}
_FOR_TEXT = ("header_row", "separator", "encoding")
_FOR_POSITIONS = (*PICK, "id_column", "kind_column", "leave_out", "coordinates", "crs")
_FOR_MATRIX = ("orientation", "unit", "not_heard", "id_column", "leave_out", "keep", *LINK)
_FOR_LOGS = ("operator_column", "frequency_column", "technology_column")
_MAY_BE_NONE = ("id_column", "kind_column", "user_column", *_FOR_LOGS)
_LISTS: dict[str, Any] = {
    "encoding": ("utf-8", "utf-16", *CODE_PAGES),
    "header_row": range(101),
    **CHOICES,
}


def holds_matrix(upload: Upload) -> bool:
    said = upload.choices.get("content")
    if upload.content is not None or said:
        return isinstance(upload.content, Signals) or said == "matrix"
    return not {"orientation", "unit", "not_heard", *LINK}.isdisjoint([*upload.asked, *upload.choices])


def first_options(upload: Upload) -> list[str]:
    """Return the options that are always visible.

    These choose the part of the file to read, or are options that the reader has asked for.
    """
    wanted = [option for option, names in upload.parts.items() if len(names) > 1] + upload.asked
    if isinstance(upload.opened, Array) and upload.opened.values.ndim == 3:
        wanted += ["stack", "drop"]
    return [option for option in dict.fromkeys(wanted) if option in _LABELS]


def other_options(upload: Upload) -> list[str]:
    options: tuple[str, ...] = _FOR_TEXT[:1] if "sheet" in upload.parts else _FOR_TEXT
    if upload.table is not None and upload.table.geometry is not None:
        options = ("encoding",)
    if isinstance(upload.opened, Array):
        options = (
            "content",
            *(_FOR_POSITIONS[-2:] if upload.choices.get("content") == "positions" else _FOR_MATRIX[:3]),
        )
    elif "variable" in upload.parts or ("layer" in upload.parts and upload.table is None):
        options = ()
    elif upload.table is not None:
        options = (*(_FOR_MATRIX if holds_matrix(upload) else _FOR_POSITIONS), "content", "decimal", *options)
        if isinstance(upload.content, Signals) and upload.content.choices:
            options = (*_FOR_LOGS, *options)
    # Always show an option that has been set, so that the visitor can unset it.
    every = dict.fromkeys([*options, *(option for option in upload.choices if option in _LABELS)])
    return [option for option in every if option not in first_options(upload)]


def option_controls(upload: Upload, options: Sequence[str]) -> None:
    for start in range(0, len(options), 2):
        row = st.columns(2, vertical_alignment="bottom")
        for place, option in zip(row, options[start : start + 2], strict=False):
            with place:
                _control(upload, option)


def _control(upload: Upload, option: str) -> None:
    label, value = _LABELS[option], upload.choices.get(option)
    columns = upload.table.names if upload.table else ()
    if isinstance(upload.opened, Array):
        columns = ("column 1", "column 2")
    if option in _MAY_BE_NONE and NO_COLUMN not in columns:
        columns = (NO_COLUMN, *columns)

    pending = value is None and upload.error is not None and option in upload.asked

    def key(shown: Any, meant: Callable[[Any], Any]) -> str:
        # The browser sends back an entry's label, so a list whose first label changes needs a new widget.
        name = f"{option}-pending" if pending else option
        return upload.widgets.key(name, shown, lambda given: upload.choose(option, meant(given)))

    if option in ("crs", "not_heard"):
        text = value or ""
        st.text_input(
            label, text, 40, key(text, lambda given: given.strip() or None), placeholder="automatic"
        )
    elif option == "drop":
        st.number_input(label, 1, None, value, key=key(value, lambda given: given), placeholder="1")
    elif option in ("leave_out", "keep", *_FOR_LOGS):
        names = list(value or ())
        st.multiselect(
            label,
            columns,
            names,
            key=key(names, lambda given: tuple(given) or None),
            placeholder="(automatic)" if option in _FOR_LOGS else "none",
        )
    else:
        offered = ["", *(_LISTS | upload.parts).get(option, columns)]
        if isinstance(upload.opened, Array) and option == "orientation":
            offered.remove("long")
        shown = value if value in offered else ""
        words: dict[str | int, str] = {
            "": "(choose)" if pending else "(automatic)",
            **(_WORDS if option in _LISTS else {NO_COLUMN: "(none)"}),
            **(dict(zip(offered[1:], file_names(offered[1:]), strict=True)) if option == "member" else {}),
        }
        st.selectbox(
            label,
            offered,
            offered.index(shown),
            lambda choice: words.get(choice, str(choice)),
            key(shown, lambda given: None if given == "" else given),
        )


def group_control(widgets: Bindings, label: str, choice: Choice, store: Callable[[str], object]) -> None:
    """Draw a list from which to pick one operator, band or carrier."""

    def title(name: str) -> str:
        return "All, as one network" if name == EVERY else f"{name} ({choice.counts[name]:,})"

    names = [*choice.counts, EVERY]
    # The browser sends back an entry's label, so a list whose counts change needs a new widget.
    key = widgets.key(f"group{hash((label, *choice.counts.items()))}", choice.chosen, store)
    st.selectbox(label, names, names.index(choice.chosen), title, key)


def log_controls(upload: Upload, operators: Choice, carriers: Choice) -> None:
    def store_carrier(name: str) -> None:
        upload.choose("operator", operators.chosen if operators.counts else None)
        upload.choose("band", name)

    if len(operators.counts) > 1:
        group_control(upload.widgets, "Operator (readings)", operators, partial(upload.choose, "operator"))
    if len(carriers.counts) > 1:
        group_control(upload.widgets, "Carrier (readings)", carriers, store_carrier)


def split_controls(upload: Upload, notes: Iterable[Note], use: Callable[[str, tuple[str]], object]) -> None:
    """Ask about each column that may contain an operator or a band.

    `use` is called with the option and the column if the visitor gives the column one of those roles.
    """
    answers = {"": "(choose)", "operator_column": "The operator", "frequency_column": "The band"}
    answers["leave_out"] = "Something else"

    def store(column: str, option: str) -> None:
        if option == "leave_out":
            upload.choose(option, (*upload.choices.get(option, ()), column))
        elif option:
            use(option, (column,))

    for note in notes:
        if isinstance(note, Split):
            key = upload.widgets.key(f"split {note.column}", "", partial(store, note.column))
            st.warning(plain(note.text))
            st.selectbox("What is that column?", ["", *note.options], 0, answers.__getitem__, key)


def swap_control(upload: Upload, geographic: bool) -> None:
    on = upload.choices.get("swap", False)
    label = "Swap latitude and longitude" if geographic else "Swap x and y"
    st.toggle(label, on, upload.widgets.key("swap", on, lambda given: upload.choose("swap", given or None)))


def filter_controls(upload: Upload, columns: Sequence[str]) -> None:
    """Draw the controls that filter rows. A chosen column filters nothing until a value is chosen too."""
    picked: dict[str, tuple[str, ...]] = upload.choices.get("picked", {})

    def store(new: dict[str, tuple[str, ...]]) -> None:
        upload.choose("picked", new or None)
        upload.choose("filter", {name: values for name, values in new.items() if values} or None)

    def store_columns(names: list[str]) -> None:
        store({name: upload.choices.get("picked", {}).get(name, ()) for name in names})

    def store_values(name: str, values: list[str]) -> None:
        now = upload.choices.get("picked", {})
        store({other: tuple(values) if other == name else now[other] for other in now})

    key = upload.widgets.key("filter", list(picked), store_columns)
    st.multiselect("Filter by", columns, list(picked), key=key, placeholder="A column, such as the operator")
    for name, values in picked.items():
        counts = upload.common_values(name)
        st.multiselect(
            f"Keep the rows where {plain(name)} is",
            list(dict.fromkeys([*counts, *values])),
            list(values),
            format_func=partial(_with_count, counts),
            accept_new_options=True,
            placeholder="Anything",
            key=upload.widgets.key(f"filter {name}", list(values), partial(store_values, name)),
        )


def _with_count(counts: dict[str, int], value: str) -> str:
    return f"{value or 'empty'} ({counts[value]:,})" if value in counts else value
