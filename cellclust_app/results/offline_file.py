"""The download of an offline file. It can take minutes to compute, so it has a progress bar."""

from collections.abc import Callable, Sequence

import streamlit as st

from cellclust.figures.comparison import Comparison
from cellclust.report import files
from cellclust.tour.scene import Scene
from cellclust.workspace.limits import MAX_LINKS
from cellclust.workspace.runner import or_error
from cellclust.workspace.state import Workspace
from cellclust_app.common.shell import show_error, show_progress
from cellclust_core.common.errors import InputError
from cellclust_core.common.worker import Progress

Source = tuple[Sequence[Scene], Comparison | None]
"""The arguments `scenes` and `shown` of `files.offline`."""


class OfflineFile:
    """A file that is made on request, and is offered for as long as its `inputs` stay the same."""

    def __init__(self, workspace: Workspace, name: str, inputs: object, source: Callable[[], Source]) -> None:
        self._workspace, self._name, self._inputs, self._source = workspace, name, inputs, source
        self._slot = f"offline {name}"

    @property
    def was_requested(self) -> bool:
        return self._workspace.is_cached(self._slot, self._inputs)

    def _work(self, progress: Progress) -> bytes | InputError:
        def compute() -> bytes:
            scenes, shown = self._source()
            for scene in scenes:
                scene.scenario.signal(MAX_LINKS)
            return files.offline(scenes, progress, shown)

        return or_error(compute)

    def button(self, label: str, help: str, possible: bool = True) -> None:
        if st.button(label, help=help, disabled=not possible, key=self._slot):
            self._workspace.job(self._slot, self._inputs, self._work)

    def status(self) -> None:
        """Show the progress, and then the button that saves the file."""
        if not self.was_requested:
            self._workspace.forget(self._slot)
            return
        job = self._workspace.job(self._slot, self._inputs, self._work)
        if not job.done():
            show_progress(job, "Computing the maps for other values of M, and the four answers…")
        elif isinstance(data := job.result(), InputError):
            show_error(data)
        else:
            name = f"cellclust-{self._name}.html"
            label = f"Save {name} ({len(data) / 1e6:.1f} MB)"
            st.download_button(
                label, lambda: data, name, type="primary", icon=":material/save:", on_click="ignore"
            )
