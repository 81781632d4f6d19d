"""Computation of the network that the Data page's files and choices give, within the app's limits."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from cellclust.workspace.limits import MAX_LINKS, MAX_STATIONS, check_scenario
from cellclust.workspace.view import as_text
from cellclust_app.data.upload import Upload, fallbacks
from cellclust_core.common.errors import OUT_OF_MEMORY, InputError
from cellclust_core.common.notes import ChoiceError, Note, counted
from cellclust_core.io.input_file import LABELS, STATIONS, USERS
from cellclust_core.io.positions.points import Positions
from cellclust_core.io.positions.window import METRES_PER_DEGREE, Window
from cellclust_core.io.sectors.options import SectorOptions
from cellclust_core.model.network import Network
from cellclust_core.planning.importing import Imported, import_scenario
from cellclust_core.planning.plan import Request
from cellclust_core.scenario import Scenario
from cellclust_core.scoring.reach import heard_stations
from cellclust_core.settings import SETTINGS, Settings

_ELSEWHERE_M = 50_000.0


@dataclass(frozen=True)
class Area:
    """The choices of how to turn the positions that were read into a network.

    None stands for the default, as in `Request`.
    """

    crop: bool | None = None
    window: Window | None = None
    users: int | None = None
    suggest: bool | None = None
    sectors: SectorOptions = field(default_factory=SectorOptions)
    given: dict[str, Any] = field(default_factory=dict)
    """Settings that were chosen on the page."""
    labels_column: str | None = None


@dataclass(eq=False)
class Preview(Imported):
    """The result that accepting the import would give."""

    links: int | None = None
    suspended: str = ""
    """A message, if the chosen operator or band cannot be applied."""
    without_users: bool = False
    """Whether the users' file was left out, because it belongs to earlier stations."""

    @property
    def stations(self) -> Positions | None:
        return self.plan.stations if self.plan else None

    @property
    def users(self) -> Positions | None:
        return self.plan.users if self.plan else None

    @property
    def window(self) -> Window | None:
        return self.plan.window if self.plan else None

    @property
    def questions(self) -> list[Note]:
        return self.plan.questions if self.plan else []


def preview_of(uploads: dict[str, Upload], area: Area, settings: Settings) -> Preview:
    """Import files that have been read without error. `settings` are the visitor's own."""
    left_over = USERS in uploads and _is_left_over(uploads[USERS], uploads[STATIONS])
    files = {role: upload for role, upload in uploads.items() if not (left_over and role == USERS)}
    area = replace(area, labels_column=None) if LABELS in files else area
    preview = _attempt(files, area, settings)
    if isinstance(preview.error, ChoiceError) and preview.scenario is None:
        for without, message in fallbacks(vars(area.sectors)):
            other = _attempt(files, replace(area, sectors=replace(area.sectors, **without)), settings)  # type: ignore[arg-type]
            if other.scenario is not None:
                preview = replace(other, suspended=message)
                break
    return replace(preview, without_users=left_over)


def _is_left_over(users: Upload, main: Upload) -> bool:
    """Tell whether a users' file was uploaded for other stations, and lies nowhere near these."""
    users.came_with = users.came_with or main.token
    stations, points = main.content, users.content
    if users.came_with == main.token or not (
        isinstance(stations, Positions) and isinstance(points, Positions)
    ):
        return False
    if stations.geographic != points.geographic:
        return True
    gaps = KDTree(stations.values).query(points.values[:: 1 + len(points) // 1000])[0]
    return bool(np.min(gaps) * (METRES_PER_DEGREE if stations.geographic else 1) > _ELSEWHERE_M)


def _attempt(files: dict[str, Upload], area: Area, settings: Settings) -> Preview:
    request = Request(**vars(area), most_stations=MAX_STATIONS, most_links=MAX_LINKS)
    try:
        preview = Preview(**vars(import_scenario(files, request, settings)))
    except MemoryError:
        return Preview(error=InputError(OUT_OF_MEMORY))
    if (scenario := preview.scenario) is None:
        return preview
    try:
        check_scenario(scenario)
        if not isinstance(files[STATIONS].content, Scenario):
            _check_room(scenario, area.given)
            preview.notes += _notes_on_own_settings(settings, scenario, area.given)
            preview.links = scenario.W.nnz
    except InputError as error:
        return replace(preview, scenario=None, error=error.with_traceback(None), failed=None)
    if preview.plan and scenario.labels is not None:
        # The page's controls show the plan's values, which the user's clusters may have changed.
        preview.plan.settings |= dict(scenario.provenance.suggested)
    return preview


def _check_room(scenario: Scenario, given: Collection[str]) -> None:
    heard, clusters, cap = (
        heard_stations(scenario.W),
        scenario.settings.clusters,
        scenario.settings.max_stations,
    )
    if "clusters" in given and 0 < heard < clusters:
        raise InputError(
            f"M is {clusters:,}, but users hear only {counted(heard, 'station')}. Lower it below."
        )
    if 0 < clusters * cap < heard:
        raise InputError(
            f"{counted(clusters, 'cluster')} of at most {counted(cap, 'station')} have no room for the "
            f"{heard:,} that users hear. Raise M or the cap below."
        )


def _notes_on_own_settings(own: Settings, scenario: Scenario, given: Collection[str]) -> list[Note]:
    """Return a note that lists the visitor's earlier settings that also apply to this network, if any."""
    stages = ("clustering", "rates", *(["signal"] if isinstance(scenario.network, Network) else []))
    kept = {name: value for name, value in scenario.settings.values(*stages).items() if name not in given}
    said = [
        f"{SETTINGS[name].label}: {as_text(value)}"
        for name, value in own.changed().items()
        if kept.get(name) == value
    ]
    return [Note(f"Your own settings stay. {'; '.join(said)}.")] if said else []
