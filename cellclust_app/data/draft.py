"""An import in progress. The visitor's scenario does not change until the preview is accepted."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from cellclust.workspace.state import Workspace
from cellclust_app.common.bindings import Bindings
from cellclust_app.data.previewing import Area, Preview, preview_of
from cellclust_app.data.replacing import descends_from, started_from, with_clusters_of, work_that_is_lost
from cellclust_app.data.upload import Upload
from cellclust_core.common.notes import counted
from cellclust_core.io.input_file import LABELS, STATIONS
from cellclust_core.model.choice import PAPER
from cellclust_core.planning.advice import with_recommended
from cellclust_core.planning.plan import Plan
from cellclust_core.scenario import Scenario
from cellclust_core.settings import Settings


class _Accepted(NamedTuple):
    area: Area
    files: dict[str, tuple[str, dict[str, Any]]]
    """Each upload's version, by role."""
    scenario: Scenario


@dataclass(eq=False)
class Draft:
    uploads: dict[str, Upload] = field(default_factory=dict)
    """The main file, whatever it contains, and the users' file, by role."""
    area: Area = field(default_factory=Area)
    widgets: Bindings = field(default_factory=Bindings)
    in_uploader: dict[str, str | None] = field(default_factory=dict)
    """The token of the file that each of the Data page's uploaders had when it was last read."""
    labels: Upload | None = None
    """A clusters file that has not been accepted yet."""
    labels_target: bool | None = None
    """The network that the visitor said the clusters file is for.

    True means the uploaded network, False the one on Compare, and None that the visitor has not said.
    """
    asked: bool = False
    """Whether the visitor has pressed the accept button, and the press has not been handled yet."""
    _made: tuple[tuple[Any, ...], Preview] | None = None
    _accepted: _Accepted | None = None

    def get(self, role: str) -> Upload | None:
        return self.labels if role == LABELS else self.uploads.get(role)

    def put(self, role: str, upload: Upload | None) -> None:
        if self.get(role) is upload:
            return
        self._made = None
        if role == LABELS:
            self.labels, self.labels_target = upload, None
            return
        self.uploads.pop(role, None)
        self.uploads |= {role: upload} if upload else {}
        if role == STATIONS:
            self.area, self.labels_target = Area(), None

    @property
    def waiting(self) -> bool:
        """Whether there are network files, or choices about them, that have not been accepted."""
        return bool(self.uploads) and (self._accepted is None or self._accepted[:2] != self.inputs)

    @property
    def is_unsaved(self) -> bool:
        """Whether a reload would lose work. The browser stores only what has been accepted."""
        return self.waiting or self.labels is not None

    @property
    def labels_are_for_upload(self) -> bool:
        """Whether the clusters file is for the uploaded network, rather than the one on Compare.

        Unless the visitor chooses, it is so only until the upload is accepted. After that, the file is for
        the network on Compare, including any edits made there.
        """
        return STATIONS in self.uploads and (
            self.waiting if self.labels_target is None else self.labels_target
        )

    @property
    def inputs(self) -> tuple[Area, dict[str, tuple[str, dict[str, Any]]]]:
        return self.area, {role: upload.version for role, upload in self.uploads.items()}

    def preview(self, settings: Settings) -> Preview | None:
        """Return the preview of the import, or None if the main file is missing or a file has an error.

        `settings` are the visitor's own settings.
        """
        files = dict(self.uploads)
        for upload in files.values():
            upload.refresh()
        if STATIONS not in files or any(upload.error for upload in files.values()):
            return None
        files |= {LABELS: self.labels} if self.labels and self.labels_are_for_upload else {}
        key, made = (settings, self.area, *(upload.version for upload in files.values())), self._made
        if made is None or made[0] != key:
            made = self._made = key, preview_of(files, self.area, settings)
        return made[1]

    def is_on_compare(self, workspace: Workspace) -> bool:
        """Tell whether accepting would only bring back the network that Compare already started from."""
        if self._accepted is None or self.waiting or (self.labels and self.labels_are_for_upload):
            return False
        return started_from(workspace, self._accepted.scenario)

    def outcome(self, workspace: Workspace, scenario: Scenario) -> Scenario:
        """Return the previewed scenario, with any clusters that the visitor has given this file's network."""
        accepted, now = self._accepted, workspace.scenario
        if accepted is None or scenario.labels or now.labels is None:
            return scenario
        same_file = accepted.files[STATIONS][0] == self.uploads[STATIONS].token
        # Clusters that came from a column are dropped when the visitor deselects that column.
        of_column = accepted.area.labels_column and accepted.scenario.labels is now.labels
        if same_file and not of_column and descends_from(workspace, accepted.scenario):
            return with_clusters_of(now, scenario)
        return scenario

    def accept(self, workspace: Workspace, preview: Preview) -> None:
        """Switch the workspace to the previewed scenario, as one Undo step."""
        assert preview.scenario is not None
        scenario = self.outcome(workspace, preview.scenario)
        if preview.plan and preview.plan.suggests:
            scenario = with_recommended(scenario)
            workspace.notices.append(_in_short(preview.plan, scenario.settings))
        if lost := work_that_is_lost(workspace.scenario, scenario):
            workspace.notices.append(f"Undo brings back {lost}.")
        workspace.suggest(scenario, **self.area.given)
        self._accepted = _Accepted(*self.inputs, scenario)
        if LABELS in preview.file_notes:
            self.put(LABELS, None)  # Its clusters are in the scenario now.

    def adopt(self, other: "Draft") -> None:
        """Replace this draft's network files and choices with those of `other`."""
        self.uploads, self.area = other.uploads, other.area
        self._made, self._accepted = other._made, other._accepted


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
