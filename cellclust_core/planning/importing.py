"""Turn files and options into a scenario, with its notes and warnings.

The app, the command line and the library all import through `import_scenario`. They differ only in how they
collect the options, and in how they word a note's options: as controls, flags or keywords.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from cellclust_core.common.errors import InputError
from cellclust_core.common.notes import Note, names_of
from cellclust_core.io.input_file import LABELS, STATIONS, USERS, InputFile
from cellclust_core.io.labels import OPTION, labels_from_file
from cellclust_core.io.positions.assemble import by_kind
from cellclust_core.io.positions.points import Positions
from cellclust_core.io.reader import Content
from cellclust_core.io.signals.measured import Signals
from cellclust_core.maps.places import in_words
from cellclust_core.methods import OWN
from cellclust_core.model.provenance import Provenance
from cellclust_core.planning.fitting import fitted
from cellclust_core.planning.matching import matched_to_own_clusters
from cellclust_core.planning.plan import Plan, Request
from cellclust_core.scenario import Scenario
from cellclust_core.settings import Settings


@dataclass(eq=False)
class Imported:
    """The outcome of an import.

    After an error it still shows how far the import got.
    """

    scenario: Scenario | None = None
    """The imported scenario.

    If only the clusters file was rejected, it lacks those clusters.
    """
    error: InputError | None = None
    failed: str | None = None
    """The role of the file that the error is about, if it is about one file."""
    plan: Plan | None = None
    """The plan that turned a list of positions into a network, or None for other kinds of file."""
    file_notes: dict[str, list[Note]] = field(default_factory=dict)
    """The notes on reading each file, by its role."""
    notes: list[Note] = field(default_factory=list)
    """The notes on what was chosen, generated and assumed after the files were read."""

    @property
    def all_notes(self) -> list[Note]:
        return [*(note for notes in self.file_notes.values() for note in notes), *self.notes]

    @property
    def warnings(self) -> list[Note]:
        return [note for note in self.all_notes if note.doubt]

    def result(self) -> Scenario:
        """Return the scenario, or raise the error."""
        if self.error:
            raise self.error
        assert self.scenario is not None
        return self.scenario


def import_scenario(
    files: Mapping[str, InputFile], request: Request, start: Settings | Scenario, side: str = "left"
) -> Imported:
    """Make a scenario from files, which are keyed by role.

    Bad input is reported in the result.

    `start` contains the default settings, which the request or a plan may override. If there is no stations'
    file, `start` is instead the scenario to which the clusters are added. `side` is the side of Compare that
    shows the clusters.
    """
    result = Imported()
    try:
        if isinstance(start, Scenario):
            scenario = _saved(start, request, result.notes)
        else:
            scenario = _network(files, request, start, result)
            scenario = _with_warnings(scenario, result.warnings)
        if request.labels_column is not None and result.plan is None:
            raise InputError("Only a list of stations can contain a column of clusters. Give a labels file.")
        if LABELS in files:
            result.scenario, result.failed, notes = scenario, LABELS, list[Note]()
            labels = labels_from_file(files[LABELS], scenario, notes)
            result.failed, result.file_notes[LABELS] = None, notes
            # A note about an unused column of clusters no longer applies.
            result.notes[:] = [note for note in result.notes if OPTION not in note.options]
            scenario = _with_warnings(scenario.with_labels(labels, side), notes)
        if LABELS in files or request.labels_column is not None:
            scenario = matched_to_own_clusters(scenario, result.notes)
        result.scenario = scenario
    except InputError as error:
        result.error = error.with_traceback(None)
    return result


def own_clusters_first(scenario: Scenario) -> Scenario:
    """Put the user's clusters on the left, which is the side that `evaluate` and `solve` score by default."""
    left = scenario.settings.left
    return scenario if left == OWN else scenario.replace(left=OWN, right=left)


def _network(
    files: Mapping[str, InputFile], request: Request, settings: Settings, result: Imported
) -> Scenario:
    main = _read(files[STATIONS], result, USERS in files)
    users = _read(files[USERS], result, True) if USERS in files else None
    if users is not None and not isinstance(users, Positions):
        raise InputError("The users' file contains signals or a scenario, not positions.")
    if users is not None and not isinstance(main, Positions):
        result.notes.append(Note("The first file has its own users, so the users file is not used."))
        del result.file_notes[USERS]
    if isinstance(main, Scenario):
        return _saved(main, request, result.notes)
    if isinstance(main, Signals):
        provenance = Provenance((files[STATIONS].name,), "; ".join(main.words))
        scenario = Scenario(
            settings.replace(**request.given).without(OWN), main.network, "imported", provenance
        )
    else:
        names = tuple(files[role].name for role in (STATIONS, USERS) if role in files)
        scenario = _planned(main, users, names, Plan(request, dict(vars(settings)), result.notes), result)
    if request.has_budget:
        result.notes[:] = [note for note in result.notes if note.options != ("clusters",)]
        return scenario
    # Users who walk reach further stations, so a simulation takes any M up to the number of stations.
    if request.users_move and scenario.settings.clusters <= len(scenario.network.station_ids):
        return scenario
    return fitted(scenario, result.notes, request.given, request.most_links)


def _read(file: InputFile, result: Imported, one_of_two: bool) -> Content:
    result.failed = file.role
    content = file.read()
    result.failed = None
    notes = result.file_notes[file.role] = [] if isinstance(content, Scenario) else list(content.notes)
    if isinstance(content, Positions):
        whose = f"the {file.role}s' " if one_of_two else "the "
        notes.append(Note(f"Read {whose}positions from {names_of(content.columns['position'])}."))
    return content


def _saved(scenario: Scenario, request: Request, notes: list[Note]) -> Scenario:
    """Return a saved scenario with the request's settings applied to it."""
    notes += map(Note, scenario.notes)
    suggested = tuple(each for each in scenario.provenance.suggested if each[0] not in request.given)
    provenance = replace(scenario.provenance, suggested=suggested)
    return replace(scenario, settings=scenario.settings.replace(**request.given), provenance=provenance)


def _planned(
    main: Positions, users: Positions | None, names: tuple[str, ...], plan: Plan, result: Imported
) -> Scenario:
    result.plan = plan
    plan.stations, plan.users = by_kind(main, users, result.notes)
    network = plan.make(plan.stations, plan.users, names)
    result.notes[:0] = [*plan.sheet_notes, *plan.questions]
    if network.origin:
        result.notes.append(Note(f"The network lies at {in_words(network.origin)}."))
    scenario = Scenario(Settings(**plan.settings), network, "imported", plan.provenance)
    return scenario.with_labels(plan.labels(), "left")


def _with_warnings(scenario: Scenario, notes: Iterable[Note]) -> Scenario:
    """Record the warnings in the scenario, where they stay until the user resolves them."""
    doubts = tuple(dict.fromkeys([*scenario.provenance.doubts, *(note.text for note in notes if note.doubt)]))
    return replace(scenario, provenance=replace(scenario.provenance, doubts=doubts))
