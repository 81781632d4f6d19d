"""The library's function for reading a scenario from files."""

import os
import warnings
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from cellclust_core.common.errors import InputError, InputWarning
from cellclust_core.common.notes import ChoiceError, printable
from cellclust_core.io.common.options import OPTIONS, options_from
from cellclust_core.io.input_file import LABELS, STATIONS, USERS, InputFile
from cellclust_core.io.labels import FILE_OPTIONS, OPTION
from cellclust_core.io.positions.points import Positions
from cellclust_core.io.positions.window import Window
from cellclust_core.io.reader import Content
from cellclust_core.io.sectors.options import FOR_LOGS, OPTION_NAMES, SectorOptions
from cellclust_core.io.signals.measured import Signals
from cellclust_core.planning.importing import import_scenario, own_clusters_first
from cellclust_core.planning.plan import Request
from cellclust_core.scenario import Scenario
from cellclust_core.settings import Settings

_PREFIXES = {STATIONS: "", USERS: "users_", LABELS: "labels_"}

File = str | os.PathLike[str]


def read_scenario(
    path: File, users: File | int | None = None, suggest: bool | None = None, **keywords: Any
) -> Scenario:
    """Read any file that the app takes: positions, a sector sheet, measured signals or a saved scenario.

    Parameters
    ----------
    path : str or path
        The file to read.
    users : str, path or int, optional
        A file of the users' positions, or the number of users to generate. If no file contains users, they
        are generated.
    suggest : bool, optional
        Whether to fit the model, a crop, M and a cap to a list of sites. By default that is done as in the
        app, which suggests them unless the files are usable as they are.
    **keywords
        Settings, as for `generate_scenario`, which no suggestion changes. Also the flags of `cellclust solve`
        that say how to read a file, such as `sheet="Cells"`, `operator="Orange"`, `filter={"mcc": "262"}` or
        `crop=(lat, lon, side_m)`. For the users' file they begin with `users_`. Your own clusters come
        from `labels_column`, or from the file `labels`, and are then what `evaluate` scores by default. They
        also set M and the cap, where those would be suggested. `labels_id_column` names that file's ids.

    Returns
    -------
    Scenario
        Its `notes` say what was chosen and assumed. A doubtful choice also gives an `InputWarning`.

    Examples
    --------
    >>> generate_scenario(stations=30).save("plan.json")
    >>> read_scenario("plan.json", clusters=5)
    <Scenario: 30 stations, 200 users, generated; clusters=5>
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"read_scenario takes the path of a file, not {type(path).__name__}.")
    labels, column, crop = (keywords.pop(name, None) for name in ("labels", OPTION, "crop"))
    if labels is not None and not isinstance(labels, str | os.PathLike):
        raise InputError("labels is the path of a file. For an array, use evaluate(scenario, labels=...).")
    if crop is not None and np.shape(crop) != (3,):
        raise InputError("crop must be a centre and a side in metres: (lat, lon, side_m) or (x, y, side_m).")
    given = {STATIONS: path, USERS: users, LABELS: labels}
    paths = {role: os.fspath(each) for role, each in given.items() if isinstance(each, str | os.PathLike)}
    sheet = _taken(keywords, "", OPTION_NAMES)
    files = {}
    for role, each in paths.items():
        own = _taken(keywords, _PREFIXES[role], FILE_OPTIONS if role == LABELS else OPTIONS)
        files[role] = InputFile.at(each, role, own | sheet | {OPTION: column}, users is not None)
    for name in keywords.keys() & {"layout", "stations", "side"}:
        raise InputError(f"{name} does not apply to a network from a file.")
    request = Request(
        suggest,
        options_from(SectorOptions, sheet),
        keywords,
        crop=True if crop is not None else False if suggest is False else None,
        window=None if crop is None else Window((crop[0], crop[1]), crop[2]),
        users=None if USERS in files else users,  # type: ignore[arg-type]
        labels_column=None if column is None or LABELS in files else str(column),
    )
    imported = import_scenario(files, request, Settings().replace(**keywords))
    if imported.error and imported.failed:
        raise InputError(_explained(imported.error, paths[imported.failed], imported.failed))
    if not isinstance(main := files[STATIONS].content, Positions):
        _refuse_idle_options(main, users is not None or crop is not None, sheet)
    scenario = imported.result()
    if imported.plan and imported.plan.users is not None and request.users is not None:
        raise InputError("No users can be generated: the file has its own.")
    for role, notes in (*imported.file_notes.items(), (STATIONS, imported.notes)):
        for note in (note for note in notes if note.doubt):
            way = f" Pass {_keyword(note.options[0], role)}." if note.options else ""
            warnings.warn(note.text + way, InputWarning, stacklevel=2)
    scenario = own_clusters_first(scenario) if LABELS in files else scenario
    return replace(scenario, notes=tuple(note.text for note in imported.all_notes))


def _taken(keywords: dict[str, Any], prefix: str, names: Iterable[str]) -> dict[str, Any]:
    """Remove these options from the keywords, and return those that are set."""
    return {name: value for name in names if (value := keywords.pop(prefix + name, None)) is not None}


def _refuse_idle_options(main: Content | None, for_positions: bool, sheet: dict[str, Any]) -> None:
    is_log = isinstance(main, Signals) and main.choices
    if for_positions or sheet.keys() - set(FOR_LOGS if is_log else ()):
        raise InputError("users, crop and a sheet's options apply only to a file of positions.")


def _keyword(option: str, role: str) -> str:
    return f"{_PREFIXES[role] if option in OPTIONS else ''}{option}="


def _explained(error: InputError, path: str, role: str) -> str:
    asked = error.options if isinstance(error, ChoiceError) else ()
    keywords = [_keyword(name, role) for name in asked if role != LABELS or name in (*FILE_OPTIONS, OPTION)]
    way = f" Resolve it with {', '.join(keywords)}." if keywords else ""
    return f"{printable(path, 200)}: {error}{way}"
