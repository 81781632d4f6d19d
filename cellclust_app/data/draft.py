"""An import in the making. The visitor's scenario is not touched until its preview is accepted."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Any

from cellclust.workspace.limits import MAX_LINKS, MAX_STATIONS, check_scenario
from cellclust.workspace.state import Workspace
from cellclust.workspace.view import as_text
from cellclust_app.common.bindings import Bindings
from cellclust_app.data.labels_file import LabelsFile
from cellclust_app.data.upload import Upload
from cellclust_core.common.errors import OUT_OF_MEMORY, InputError
from cellclust_core.common.notes import Note, counted
from cellclust_core.io.labels import OPTION
from cellclust_core.io.positions.points import Positions
from cellclust_core.io.positions.window import Window
from cellclust_core.io.sectors.options import SectorOptions
from cellclust_core.model.choice import PAPER
from cellclust_core.model.network import Network
from cellclust_core.planning.advice import with_recommended
from cellclust_core.planning.fitting import fitted
from cellclust_core.planning.plan import Plan, Request
from cellclust_core.scenario import Scenario
from cellclust_core.scoring.reach import heard_stations
from cellclust_core.settings import SETTINGS, Settings


@dataclass(frozen=True)
class Area:
    """What to make of positions once they are read. None stands for the usual, as in `Request`."""

    crop: bool | None = None
    window: Window | None = None
    users: int | None = None
    suggest: bool | None = None
    sectors: SectorOptions = field(default_factory=SectorOptions)
    given: dict[str, Any] = field(default_factory=dict)
    """Settings that were chosen on the page."""
    labels_column: str | None = None


@dataclass(eq=False)
class Preview:
    """What accepting would give. It holds either `scenario` or `error`."""

    scenario: Scenario | None = None
    error: InputError | None = None
    notes: list[Note] = field(default_factory=list)
    plan: Plan | None = None
    links: int | None = None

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


@dataclass(eq=False)
class Draft:
    uploads: dict[str, Upload] = field(default_factory=dict)
    """By role: "station" for the main file, whatever it holds, and "user"."""
    area: Area = field(default_factory=Area)
    widgets: Bindings = field(default_factory=Bindings)
    in_uploader: dict[str, str | None] = field(default_factory=dict)
    """The token of the file that each of the Data page's uploaders held when it was last looked at."""
    labels: LabelsFile | None = None
    asked: bool = False
    """Whether a click waits for the preview to be accepted."""
    _made: tuple[tuple[Any, ...], Preview] | None = None
    _accepted: frozenset[str] = frozenset()

    def put(self, role: str, upload: Upload | None) -> None:
        if self.uploads.get(role) is upload:
            return
        self.uploads.pop(role, None)
        self.uploads |= {role: upload} if upload else {}
        self._made = None
        if role == "station":
            self.area = Area()

    def preview(self, settings: Settings) -> Preview | None:
        """None while the main file is missing, or any file has an error. `settings` are the visitor's own."""
        for upload in list(self.uploads.values()):
            upload.read()
        if "station" not in self.uploads or any(upload.error for upload in self.uploads.values()):
            return None
        key = (settings, self.area, self.labels, *(upload.content for upload in self.uploads.values()))
        made = self._made
        if made is None or made[0] != key:
            preview = Preview()
            try:
                preview.scenario = self._scenario(settings, preview)
            except InputError as error:
                preview.error = error.with_traceback(None)
            except MemoryError:
                preview.error = InputError(OUT_OF_MEMORY)
            made = self._made = key, preview
        return made[1]

    def accept(self, workspace: Workspace, preview: Preview) -> None:
        """One step, however much the plan changes."""
        assert preview.scenario is not None
        scenario = preview.scenario
        if preview.plan and preview.plan.suggests:
            scenario = with_recommended(scenario)
        self._accepted = frozenset(upload.token for upload in self.uploads.values())
        if preview.plan and preview.plan.suggests:
            workspace.notices.append(_in_short(preview.plan, scenario.settings))
        workspace.notices.extend(
            f"{doubt.text} Name its unit on the Data page." for doubt in preview.questions
        )
        workspace.suggest(scenario, **self.area.given)
        self.labels = None  # It is in the scenario now, and not meant for the next network.

    @property
    def unkept(self) -> bool:
        """Whether a reload would lose a file: only what was accepted is kept in the browser."""
        return any(upload.token not in self._accepted for upload in self.uploads.values())

    def adopt(self, other: "Draft") -> None:
        """Take its files and choices, in place of these."""
        self.uploads, self.area, self.labels = other.uploads, other.area, None
        self._made, self._accepted = other._made, other._accepted

    def _scenario(self, settings: Settings, preview: Preview) -> Scenario:
        main = self.uploads["station"].content
        users = self.uploads["user"].content if "user" in self.uploads else None
        if users is not None and not isinstance(users, Positions):
            raise InputError(
                "The users file holds signals or a scenario, not positions. Give it as the first file."
            )
        if users is not None and not isinstance(main, Positions):
            preview.notes.append(Note("The first file has its own users, so the users file is not used."))
        assert main is not None
        area = replace(self.area, labels_column=None) if self.labels else self.area
        request = Request(**vars(area), most_stations=MAX_STATIONS, most_links=MAX_LINKS)
        plan = Plan(request, dict(vars(settings)), preview.notes)
        preview.plan = plan if isinstance(main, Positions) else None
        roles = ("station", "user") if preview.plan and users is not None else ("station",)
        scenario = plan.scenario(main, users, tuple(self.uploads[role].name for role in roles))
        check_scenario(scenario)
        if not isinstance(main, Scenario):
            scenario = fitted(scenario, preview.notes, self.area.given, MAX_LINKS)
            _check_room(scenario, self.area.given)
            preview.notes += _staying(settings, scenario, self.area.given)
            preview.links = scenario.W.nnz
        if self.labels:
            preview.notes[:] = [note for note in preview.notes if OPTION not in note.options]
            scenario = self.labels.on(scenario, preview.notes)
        if scenario.labels is not None:
            # The page's controls show the plan's values, which the user's clusters may have changed.
            plan.settings |= dict(scenario.provenance.suggested)
        return scenario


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
            f"{counted(clusters, 'cluster')} of at most {counted(cap, 'station')} cannot hold the {heard:,} "
            "that users hear. Raise M or the cap below."
        )


def _staying(own: Settings, scenario: Scenario, given: Collection[str]) -> list[Note]:
    """The visitor's earlier choices that shape this network too."""
    stages = ("clustering", "rates", *(["signal"] if isinstance(scenario.network, Network) else []))
    kept = {name: value for name, value in scenario.settings.values(*stages).items() if name not in given}
    said = [
        f"{SETTINGS[name].label}: {as_text(value)}"
        for name, value in own.changed().items()
        if kept.get(name) == value
    ]
    return [Note(f"Your own settings stay. {'; '.join(said)}.")] if said else []


def draft_of(workspace: Workspace) -> Draft:
    return workspace.stored("import", Draft)


def _in_short(plan: Plan, settings: Settings) -> str:
    model = (
        "the paper's model" if settings.model == PAPER else f"the {settings.model.replace('-', ' ')} model"
    )
    cap = f" of at most {counted(settings.max_stations, 'station')}" if settings.max_stations else ""
    parts = [*(plan.selection.words if plan.selection else ()), *(["cropped"] if plan.window else []), model]
    clusters = counted(settings.clusters, "cluster")
    return f"A suggested plan: {', '.join(parts)}, {clusters}{cap}. Undo takes it back."
