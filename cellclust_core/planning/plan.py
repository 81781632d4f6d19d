"""Build a network and its settings from the positions in the user's files.

The files can be taken as they are, or Cellclust can suggest a plan. A suggested plan selects one operator and
one band, crops a large network, and chooses the link model, M and the cap, unless the user gave them. In both
cases, users are generated if the files have none.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from cellclust_core.common import limits
from cellclust_core.common.notes import Note, counted, names_of
from cellclust_core.io.labels import from_column, unused_labels
from cellclust_core.io.positions.assemble import TooWideError, assemble, cropped
from cellclust_core.io.positions.points import Positions
from cellclust_core.io.positions.window import Window, densest_window
from cellclust_core.io.sectors.options import SectorOptions
from cellclust_core.io.sectors.sense import is_too_high
from cellclust_core.io.sectors.sheet import ANTENNA, Sheet, doubtful_columns, read_sheet
from cellclust_core.io.sectors.stations import Selection, select
from cellclust_core.io.tables.table import distinct
from cellclust_core.maps.places import in_words
from cellclust_core.maps.projection import centre, to_metres
from cellclust_core.model.choice import MODELS, model_class
from cellclust_core.model.labels import Labels
from cellclust_core.model.network import Network
from cellclust_core.model.propagation import DEPLOYMENTS
from cellclust_core.model.provenance import SUGGESTED, Provenance, assumed_stations
from cellclust_core.model.radio import GHZ_RANGE
from cellclust_core.model.sites import (
    fitting_model,
    fitting_range_m,
    length_text,
    range_advice,
    spacing_m,
    spacing_text,
    too_far_apart_m,
)
from cellclust_core.model.users import USERS_A_STATION, UserPlacement, usual_user_count
from cellclust_core.planning.cropping import needed_crop
from cellclust_core.planning.sizing import sized
from cellclust_core.scenario import Scenario
from cellclust_core.settings import SETTINGS, Settings

_HANDFUL = 10
_WIDE_CELLS_M, _WIDE_CELLS_TILT_DEG = 750.0, 6.0
"""Site spacing above which a smaller downtilt is assumed, and that downtilt.

3GPP's 12° is meant for sites 500 m apart, and puts a null of the antenna just below the horizon.
"""
_USUAL_GHZ = {"gsm": 0.9, "cdma": 0.85, "umts": 2.1, "lte": 1.8}
"""Frequency to assume if a sheet names none, keyed by its technology."""


@dataclass(frozen=True)
class Request:
    """The user's choices for an import.

    Everything else is inferred from the files.
    """

    suggest: bool | None = False
    """Whether to suggest a plan.

    With None, one is suggested unless the files are usable as they are.
    """
    sectors: SectorOptions = field(default_factory=SectorOptions)
    given: Mapping[str, Any] = field(default_factory=dict)
    """Settings that no suggestion may change."""
    crop: bool | None = None
    """Whether to crop the network.

    With None, it is cropped if it exceeds the limits or, in a suggested plan, would give a poor first result.
    """
    window: Window | None = None
    users: int | None = None
    """Number of users to generate."""
    labels_column: str | None = None
    """The column of the stations' file that contains the user's own clusters."""
    has_budget: bool = False
    """Whether a tinf budget will choose M."""
    users_move: bool = False
    """Whether the network is for a simulation of moving users."""
    most_stations: int = limits.MAX_STATIONS
    most_links: int = limits.MAX_LINKS


@dataclass(eq=False)
class Plan:
    """The choices that turn positions into a network and its settings.

    `make` fills in the fields step by step, so after an error they still show how far it got.
    """

    request: Request
    settings: dict[str, Any]
    """The settings so far, keyed by the field names of `Settings`."""
    notes: list[Note] = field(default_factory=list)
    """Notes on what was chosen, generated and assumed."""
    suggests: bool = False
    sheet: Sheet | None = None
    selection: Selection | None = None
    """The sectors selected from the sheet, or None if each row is its own station."""
    window: Window | None = None
    provenance: Provenance = field(default_factory=Provenance)
    stations: Positions | None = None
    users: Positions | None = None
    """The users as read from the file.

    Like `stations`, they are not cropped.
    """

    def labels(self) -> Labels | None:
        """Return the clusters in the column that the request names, for the network that `make` made."""
        stations = self.selection.points if self.selection else self.stations
        assert stations is not None and self.stations is not None
        if (column := self.request.labels_column) is None:
            self.notes += unused_labels(stations)
            return None
        users = self.users
        if self.window:
            stations = cropped(stations, self.window, "station", [])
            users = users and cropped(users, self.window, "user", [])
        return from_column(stations, users, self.stations.table, column, self.notes)

    @property
    def questions(self) -> list[Note]:
        """Warnings about the sheet's columns whose unit is unclear."""
        return self.sheet.questions if self.sheet and self.reads_sheet else []

    @property
    def sheet_notes(self) -> list[Note]:
        return self.sheet.notes if self.sheet and self.reads_sheet else []

    def make(self, stations: Positions, users: Positions | None, files: tuple[str, ...]) -> Network:
        request = self.request
        self.settings |= request.given
        # A setting of the paper's model would have no effect under a suggested radio model. So giving one
        # also fixes the model.
        if "model" not in request.given and any(SETTINGS[name].paper for name in request.given):
            request = self.request = replace(
                request, given={**request.given, "model": self.settings["model"]}
            )
        if request.crop:
            self.window = request.window or densest_window(stations.values, stations.geographic)
        self.suggests = bool(request.suggest)
        self.sheet = read_sheet(stations, request.sectors)
        if request.suggest is None:
            self.suggests = _needs_plan(self.sheet, users, self.settings["dist_max"])
        if self.reads_sheet:
            network = self._selected(self.sheet, users)
            self._choose_model(network)
        else:
            self.notes += _unused(self.sheet)
            network = self._assembled(stations, users)
        network, placement = self._with_users(network) if users is None else (network, None)
        if self._has_range:
            self.notes += range_advice(network, self.settings["dist_max"])
        if self.suggests:
            W = Scenario(Settings(**self.settings), network.by_place).signal(request.most_links)
            self.settings |= sized(W, request.given, self.notes)
        # Examine the rows and not the stations, because two operators' rows on one mast may have become one
        # station.
        taken = self.sheet.points.only(self.selection.rows) if self.selection else stations
        self.notes += doubtful_columns(self.sheet, taken, request.sectors, request.labels_column or "")
        words = [
            *stations.words,
            *(f"users: {each}" for each in (users.words if users else ()) if each not in stations.words),
        ]
        words += [*(self.selection.words if self.selection else ()), *self._crop_words(stations.geographic)]
        if self.selection and self.selection.ghz is None and not self._has_range:
            words.append("no frequency in the file, so it is assumed")
        generated = users is None or _marked_generated(users)
        ours = [name for name in SUGGESTED if self.suggests and name not in request.given]
        suggested = tuple((name, self.settings[name]) for name in ours if self.settings[name])
        self.provenance = Provenance(
            files,
            "; ".join(words),
            generated,
            placement=placement,
            planned=self.suggests,
            suggested=suggested,
        )
        return network

    @property
    def _has_range(self) -> bool:
        """Whether the chosen model has a range, in place of a frequency and antennas."""
        return model_class(self.settings["model"]).has_range

    @property
    def reads_sheet(self) -> bool:
        """Whether the sheet's operators, bands and carriers are used.

        If not, each row is a station.
        """
        return self.suggests or self.request.sectors != SectorOptions() or not self._has_range

    def _selected(self, sheet: Sheet, users: Positions | None) -> Network:
        request, points, inside = self.request, sheet.points, None
        if self.window:
            cropped(points, self.window, "station", [])  # This raises an error if the window is empty.
            inside = self.window.contains(points.values, points.geographic)
        self.selection = selection = select(sheet, request.sectors, inside, any_order=self.suggests)
        self.notes += selection.notes
        points = selection.points
        if self.window:
            self.notes.append(Note(f"The window contains {counted(len(points), 'station')}."))
        elif self.suggests and request.crop is None and (crop := needed_crop(points)):
            self.window, why = crop
            count = self.window.contains(points.values, points.geographic).sum()
            text = f"Cropped to {count:,} of the {counted(len(points), 'station')}: {why}."
            self.notes.append(Note(text, ("crop", "no_crop")))
        if self.window:
            users = users and cropped(users, self.window, "user", self.notes)
            network = assemble(points, users, self.window, [], request.most_stations)
        else:
            network = self._assembled(points, users)
        if selection.sectors is None or self.window is None:
            return replace(network, sectors=selection.sectors)
        rows = np.flatnonzero(self.window.contains(points.values, points.geographic))
        return replace(network, sectors=selection.sectors.take(rows))

    def _assembled(self, stations: Positions, users: Positions | None) -> Network:
        try:
            return assemble(stations, users, self.window, self.notes, self.request.most_stations)
        except TooWideError as error:
            if self.request.crop is not None:
                raise
            self.notes.append(Note(f"{error} So they are cropped to their busiest place.", ("crop",)))
            self.window = error.window
            return assemble(stations, users, self.window, self.notes, self.request.most_stations)

    def _choose_model(self, network: Network) -> None:
        assert self.selection is not None
        settings, given, suggest = self.settings, self.request.given, self.suggests
        xy, why = network.stations.xy, ""
        if suggest and "model" not in given:
            settings["model"], why = fitting_model(network), spacing_text(xy)
        if self._has_range:
            if suggest and "dist_max" not in given:
                settings["dist_max"] = max(fitting_range_m(spacing_m(xy)), settings["dist_min"])
                text = f"A range of {settings['dist_max']:,g} m{spacing_text(xy)}."
                self.notes.append(Note(text, ("dist_max",)))
            if network.sectors is not None:
                self.notes.append(Note("The paper's model makes no use of the antennas.", ("model",)))
            return
        source = ""
        if "ghz" not in given:
            usual = _USUAL_GHZ.get(
                self.selection.bands.chosen.lower(), DEPLOYMENTS[settings["model"]].usual_ghz
            )
            ghz = self.selection.ghz or (usual if suggest else settings["ghz"])
            settings["ghz"] = float(np.clip(ghz, *GHZ_RANGE))
            source = " (from the file)" if settings["ghz"] == self.selection.ghz else " (assumed)"
        text = f"Radio model: {MODELS[settings['model']]}{why}, at {settings['ghz']:g} GHz{source}."
        self.notes.append(Note(text, ("model", "ghz")))
        if "file" in source and is_too_high(1000 * settings["ghz"], self.selection.points):
            text = (
                f"{settings['ghz']:g} GHz is very high for sites this far apart. The frequencies in the file "
                "may be channel numbers, or those of microwave links."
            )
            self.notes.append(Note(text, ("frequency_unit", "band", "ghz"), doubt=True))
        untilted = (
            assumed_stations(network.sectors, len(xy))["tilt_deg"].any() and settings["tilt_deg"] is None
        )
        if suggest and untilted and settings["model"] == "urban-macro" and spacing_m(xy, 0.9) > _WIDE_CELLS_M:
            settings["tilt_deg"] = _WIDE_CELLS_TILT_DEG
            text = (
                f"The assumed downtilt is {_WIDE_CELLS_TILT_DEG:g}°, to reach the edges of the wider cells."
            )
            self.notes.append(Note(text, ("tilt_deg",)))

    def _with_users(self, network: Network) -> tuple[Network, UserPlacement]:
        settings, count = Settings(**self.settings), self.request.users
        xy = (network.by_place if self.suggests else network).stations.xy
        if self.suggests or not self._has_range:
            placement = UserPlacement.spread_over(xy, settings.link_model(network.sectors))
            usual = max(10, USERS_A_STATION * len(xy))
        else:
            placement, usual = UserPlacement(settings.dist_max), usual_user_count(len(xy))
        users = placement.users(xy, usual if count is None else count, settings.seed, self.notes)
        return replace(network, users=users), placement

    def _crop_words(self, geographic: bool) -> list[str]:
        if self.window is None:
            return []
        x, y = self.window.centre
        where = in_words((x, y)) if geographic else f"x = {x:,.0f} m, y = {y:,.0f} m"
        return [f"a square of {length_text(self.window.side_m)} round {where}"]


def _needs_plan(sheet: Sheet, users: Positions | None, reach_m: float) -> bool:
    """Tell whether the files need a suggested plan.

    They do if they describe antennas, or if the sites are too far apart for the range of the paper's model.
    Unless there are only a few sites, they also do if they have no users, or have several operators or bands.
    """
    points, few = sheet.points, len(sheet.points) < _HANDFUL
    mixed = any(groups and len(groups.names) > 1 for groups in (sheet.operators, sheet.bands))
    if not set(ANTENNA).isdisjoint(sheet.columns) or (not few and (users is None or mixed)):
        return True
    xy = to_metres(centre(points.values), points.values) if points.geographic else points.values
    return too_far_apart_m(xy, reach_m) is not None


def _marked_generated(users: Positions) -> bool:
    """Tell whether the table marks its users as generated, as Cellclust's assignments CSV does.

    Such users still count as generated when the file is read again.
    """
    names = users.table.names
    return "origin" in names and "generated" in distinct(users.table.column(names.index("origin")))[0]


def _unused(sheet: Sheet) -> list[Note]:
    """Return notes on the data that is ignored when each row is a station under the paper's model."""
    said = []
    if columns := [name for quantity in ANTENNA for name in sheet.columns.get(quantity, ())]:
        said.append(f"The paper's model makes no use of {names_of(columns)}.")
    mixed = [
        f"{len(groups.names):,} {noun}"
        for groups, noun in ((sheet.operators, "operators"), (sheet.bands, "bands"))
        if groups and len(groups.names) > 1
    ]
    if mixed:
        said.append(f"Each row counts as a station, and {' and '.join(mixed)} are taken as one network.")
    notes = [Note(" ".join(said), ("suggest",))] if said else []
    if status := sheet.columns.get("status"):
        text = f"Rows that {names_of(status)} marks as off the air count as stations too."
        notes.append(Note(text, ("suggest", "filter", "leave_out"), doubt=True))
    return notes
