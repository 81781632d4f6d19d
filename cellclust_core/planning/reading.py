"""The library's way in for files."""

import os
import warnings
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from cellclust_core.common.errors import InputError, InputWarning
from cellclust_core.common.notes import ChoiceError, Note, printable
from cellclust_core.io.common.options import ReadOptions, TableOptions
from cellclust_core.io.labels import OPTION, from_table, open_labels
from cellclust_core.io.positions.points import Positions
from cellclust_core.io.positions.window import Window
from cellclust_core.io.reader import Content, file_bytes, interpret, open_file
from cellclust_core.io.sectors.options import FOR_LOGS, SectorOptions
from cellclust_core.io.signals.measured import Signals
from cellclust_core.io.tables.opening import Opening
from cellclust_core.methods import OWN
from cellclust_core.planning.fitting import fitted
from cellclust_core.planning.matching import matched_to_own_clusters
from cellclust_core.planning.plan import Plan, Request
from cellclust_core.scenario import Scenario
from cellclust_core.settings import Settings

File = str | os.PathLike[str]


def read_scenario(
    path: File, users: File | int | None = None, suggest: bool | None = None, **keywords: Any
) -> Scenario:
    """Read any file that the app takes: positions, a sector sheet, measured signals or a saved scenario.

    Parameters
    ----------
    path : str or path
    users : str, path or int, optional
        A file of the users' positions, or how many to generate. Without any, they are generated.
    suggest : bool, optional
        Whether to fit the model, a crop, M and a cap to a list of sites. By default that is done as in the
        app: unless the files make sense as they stand.
    **keywords
        Settings, as for `generate_scenario`, which no suggestion changes. Also the flags of `cellclust solve`
        that say how to read a file, such as `sheet="Cells"`, `operator="Orange"`, `filter={"mcc": "262"}` or
        `crop=(lat, lon, side_m)`. For the users' file they begin with `users_`. Your own clusters come
        from `labels_column`, or from the file `labels`, and are then what `evaluate` scores by default. They
        also set M and the cap, where those would be suggested.

    Returns
    -------
    Scenario
        Its `notes` say what was chosen and assumed. A doubt also gives an `InputWarning`.

    Examples
    --------
    >>> generate_scenario(stations=30).save("plan.json")
    >>> read_scenario("plan.json", clusters=5)
    <Scenario: 30 stations, 200 users, generated; clusters=5>
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"read_scenario takes the path of a file, not {type(path).__name__}.")
    notes: list[Note] = []
    paths = {"": path} | ({"users_": users} if isinstance(users, str | os.PathLike) else {})
    sectors, crop = _options(SectorOptions, "", keywords), keywords.pop("crop", None)
    roles = {"": None if users is None else "station", "users_": "user"}
    main, *others = (
        _read(file, prefix, keywords, sectors, roles[prefix], notes) for prefix, file in paths.items()
    )
    if isinstance(main, Signals) and main.choices:
        sectors = replace(sectors, **{name: getattr(SectorOptions, name) for name in FOR_LOGS})
    labels, column = keywords.pop("labels", None), keywords.pop("labels_column", None)
    column = None if column is None else str(column)
    if labels is not None and not isinstance(labels, str | os.PathLike):
        raise InputError("labels is the path of a file. For an array, use evaluate(scenario, labels=...).")
    if not all(isinstance(each, Positions) for each in others):
        raise InputError("The users' file holds signals or a scenario, not positions.")
    if not isinstance(main, Positions) and (
        users is not None or crop is not None or sectors != SectorOptions()
    ):
        raise InputError("users, crop and a sheet's options apply only to a file of positions.")
    for name in keywords.keys() & {"layout", "stations", "side"}:
        raise InputError(f"{name} does not apply to a network from a file.")
    if crop is not None and np.shape(crop) != (3,):
        raise InputError("crop must be a centre and a side in metres: (lat, lon, side_m) or (x, y, side_m).")
    request = Request(
        suggest,
        sectors,
        keywords,
        crop=True if crop is not None else False if suggest is False else None,
        window=None if crop is None else Window((crop[0], crop[1]), crop[2]),
        users=None if others else users,  # type: ignore[arg-type]
        labels_column=column if labels is None else None,
    )
    plan = Plan(request, dict(vars(Settings().replace(**keywords))), notes)
    files = tuple(printable(Path(file).name, 80) for file in paths.values())
    scenario = plan.scenario(main, others[0] if others else None, files)  # type: ignore[arg-type]
    if plan.users is not None and request.users is not None:
        raise InputError("No users can be generated: the file has its own.")
    if not isinstance(main, Scenario):
        scenario = fitted(scenario, notes, keywords)
    if labels is not None:
        scenario = with_labels_file(scenario, os.fspath(labels), column, notes)
    for question in (*plan.questions, *(note for note in notes if note.doubt)):
        warnings.warn(f"{question.text} Pass {question.options[0]}=.", InputWarning, stacklevel=2)
    return replace(scenario, notes=tuple(note.text for note in (*notes, *plan.sheet_notes, *plan.questions)))


def with_labels_file(scenario: Scenario, path: str, column: str | None, notes: list[Note]) -> Scenario:
    """With those clusters on its left side. A note on a column that was passed over no longer holds."""
    notes[:] = [note for note in notes if OPTION not in note.options]
    try:
        labels = from_table(open_labels(file_bytes(path), scenario.network), scenario.network, column, notes)
    except InputError as error:
        asked = error.options if isinstance(error, ChoiceError) and OPTION in error.options else ()
        raise ChoiceError(f"{printable(path, 200)}: {error}", *asked) from None
    return matched_to_own_clusters(scenario.with_labels(labels).replace(left=OWN), notes)


def _read(
    path: File,
    prefix: str,
    keywords: dict[str, Any],
    sheet: SectorOptions,
    role: str | None,
    notes: list[Note],
) -> Content:
    opening = Opening(_options(TableOptions, prefix, keywords), "user" if prefix else "station")
    try:
        content = interpret(
            open_file(file_bytes(os.fspath(path)), opening),
            _options(ReadOptions, prefix, keywords),
            sheet,
            role,
        )
    except InputError as error:
        asked = error.options if isinstance(error, ChoiceError) else ()
        way = f" Settle it with {', '.join(f'{prefix}{name}=' for name in asked)}." if asked else ""
        raise InputError(f"{printable(os.fspath(path), 200)}: {error}{way}") from None
    notes += () if isinstance(content, Scenario) else content.notes
    return content


def _options(kind: Any, prefix: str, keywords: dict[str, Any]) -> Any:
    """Takes those of `keywords` that belong to `kind`. A flag that may repeat takes one value or several."""

    def several(value: Any) -> tuple[str, ...]:
        return tuple(map(str, value)) if isinstance(value, list | tuple) else (str(value),)

    given: dict[str, Any] = {}
    for option in fields(kind):
        if (value := keywords.pop(prefix + option.name, None)) is None:
            continue
        if option.name == "filter":
            if not isinstance(value, dict):
                raise InputError('filter must name columns and their values, as in {"mcc": "262"}.')
            value = tuple((str(column), several(values)) for column, values in value.items())
        elif option.default == ():
            value = several(value)
        elif option.type == str | None:
            value = str(value)
        given[option.name] = value
    return kind(**given)
