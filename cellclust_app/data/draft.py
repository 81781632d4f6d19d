"""An import in the making. The visitor's scenario is not touched until its preview is accepted."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from cellclust_app.common.bindings import Bindings
from cellclust_app.common.workspace import Workspace
from cellclust_app.data.upload import Upload
from cellclust_core.common.errors import InputError
from cellclust_core.io.common.notes import Note, counted
from cellclust_core.io.positions.assemble import (
    TooWideError,
    assemble,
    by_kind,
    range_advice,
    separate_pieces,
    usual_user_count,
    with_generated_users,
)
from cellclust_core.io.positions.points import Positions
from cellclust_core.io.positions.window import Window, densest_window
from cellclust_core.io.signals.matrix import Signals
from cellclust_core.methods import METHODS
from cellclust_core.model.network import MeasuredNetwork, Network
from cellclust_core.scenario import MAX_STATIONS, Scenario, Settings


@dataclass(frozen=True)
class Area:
    """What to make of positions once they are read. None stands for the usual."""

    crop: bool | None = None
    """None crops only where the whole would be refused."""
    window: Window | None = None
    users: int | None = None
    reach_m: float | None = None


@dataclass(eq=False)
class Preview:
    """What accepting would give. It holds either `scenario` or `error`."""

    scenario: Scenario | None = None
    error: InputError | None = None
    notes: list[Note] = field(default_factory=list)
    stations: Positions | None = None
    users: Positions | None = None
    """As read, before any crop."""
    window: Window | None = None
    links: int | None = None


@dataclass(eq=False)
class Draft:
    uploads: dict[str, Upload] = field(default_factory=dict)
    """By role: "station" for the main file, whatever it holds, and "user"."""
    area: Area = Area()
    widgets: Bindings = field(default_factory=Bindings)
    in_uploader: dict[str, str | None] = field(default_factory=dict)
    """The token of the file that each of the Data page's uploaders held when it was last looked at."""
    _made: tuple[tuple[Any, ...], Preview] | None = None

    def put(self, role: str, upload: Upload | None) -> None:
        if self.uploads.get(role) is upload:
            return
        self.uploads.pop(role, None)
        self.uploads |= {role: upload} if upload else {}
        self._made = None
        if role == "station":
            self.area = Area()

    def preview(self, settings: Settings) -> Preview | None:
        """None while the main file is missing, or any file has an error."""
        for upload in list(self.uploads.values()):
            upload.read()
        if "station" not in self.uploads or any(upload.error for upload in self.uploads.values()):
            return None
        key = (settings, self.area, *(upload.content for upload in self.uploads.values()))
        made = self._made
        if made is None or made[0] != key:
            preview = Preview()
            try:
                preview.scenario = self._scenario(settings, preview)
            except InputError as error:
                preview.error = error.with_traceback(None)
            made = self._made = key, preview
        return made[1]

    def _scenario(self, settings: Settings, preview: Preview) -> Scenario:
        main = self.uploads["station"].content
        users = self.uploads["user"].content if "user" in self.uploads else None
        if users is not None and not isinstance(users, Positions):
            raise InputError(
                "The users file holds signals or a scenario, not positions. Give it as the first file."
            )
        if users is not None and not isinstance(main, Positions):
            preview.notes.append(Note("The first file has its own users, so the users file is not used."))
        if isinstance(main, Scenario):
            return main
        network: Network | MeasuredNetwork
        if isinstance(main, Signals):
            network, settings = main.network, _without_positions(settings, preview.notes)
        else:
            assert main is not None
            preview.stations, preview.users = by_kind(main, users, preview.notes)
            settings = replace(settings, dist_max=self.area.reach_m or settings.dist_max)
            network = self._placed(preview.stations, settings, preview)
        W = Scenario(settings, network, "imported").signal()
        preview.links, heard = W.nnz, np.count_nonzero(np.diff(W.indptr))
        if heard == 0:
            preview.notes.append(Note(f"No user is within {settings.dist_max:g} m of a station."))
        elif settings.clusters > heard:
            settings = replace(settings, clusters=max(min(2, int(heard)), int(heard) // 5))
            text = f"With {counted(int(heard), 'station')} in range of users, M becomes {settings.clusters}."
            preview.notes.append(Note(text))
        if heard and settings.clusters <= (pieces := separate_pieces(W)) > 1:
            text = f"No link joins the network's {pieces:,} pieces, so tinf can be 0 up to M = {pieces:,}."
            way = "Raise the range, crop, or raise M." if isinstance(network, Network) else "Raise M."
            preview.notes.append(Note(f"{text} {way}"))
        return Scenario(settings, network, "imported")

    def _placed(self, stations: Positions, settings: Settings, preview: Preview) -> Network:
        area, notes = self.area, preview.notes
        if area.crop:
            preview.window = area.window or densest_window(stations.values, stations.geographic)
        try:
            network = assemble(stations, preview.users, preview.window, notes, MAX_STATIONS)
        except TooWideError as error:
            if area.crop is not None:
                raise
            notes.append(Note(f"{error} So they are cropped to their busiest place.", ("crop",)))
            preview.window = error.window
            network = assemble(stations, preview.users, preview.window, notes, MAX_STATIONS)
        if preview.users is None:
            count = area.users or usual_user_count(len(network.stations))
            network = with_generated_users(network, count, settings.dist_max, settings.seed, notes)
        notes += range_advice(network, settings.dist_max)
        return network


def draft_of(workspace: Workspace) -> Draft:
    return workspace.kept("import", Draft)


def _without_positions(settings: Settings, notes: list[Note]) -> Settings:
    """`settings` with methods that a measured matrix allows."""
    for side, other in (("left", "right"), ("right", "left")):
        method = METHODS[getattr(settings, side)]
        if method.needs_positions:
            usual = next(name for name in (Settings.left, Settings.right) if name != getattr(settings, other))
            changes: dict[str, Any] = {side: usual}
            settings = replace(settings, **changes)
            notes.append(Note(f"{method.title} clustering needs positions, so {usual} takes its place."))
    return settings
