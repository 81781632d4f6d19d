"""The quick upload on Compare: a file of stations and a file of users, without any options."""

from dataclasses import dataclass

import streamlit as st

from cellclust.figures.words import described
from cellclust.workspace.state import Workspace
from cellclust_app.common.markdown import plain
from cellclust_app.common.shell import show_error
from cellclust_app.common.streamlit_internals import UploadedFile
from cellclust_app.data.draft import Draft, draft_of
from cellclust_app.data.previewing import Area
from cellclust_app.data.upload import Upload
from cellclust_core.common.errors import InputError
from cellclust_core.common.notes import ChoiceError
from cellclust_core.io.input_file import USERS
from cellclust_core.maps.places import in_words
from cellclust_core.model.network import MeasuredNetwork, Network


@dataclass
class _Attempt:
    """The last upload and what came of it."""

    tokens: frozenset[str] = frozenset()
    accepted: frozenset[str] = frozenset()
    """The files of the last attempt that succeeded."""
    network: Network | MeasuredNetwork | None = None
    lines: tuple[str, ...] = ()
    error: str = ""
    needs_choice: bool = False
    aside: Draft | None = None
    """The draft with this attempt's files, if it was set aside to protect other work on the Data page."""
    versions: object = None
    """The state of the Data page's draft just after it took these files."""

    def covers(self, tokens: frozenset[str]) -> bool:
        """Tell whether these files need no new attempt.

        That is so if they are this attempt's files, or if the visitor has only removed accepted files.
        """
        return tokens == self.tokens or tokens <= self.accepted


def quick_upload(workspace: Workspace, files: dict[str, UploadedFile]) -> None:
    """Replace the scenario with newly uploaded files, once per upload, and show the outcome.

    The Data page gets the files too, unless other work is waiting there.
    """
    tokens = frozenset(file.file_id for file in files.values())
    attempts = workspace.stored("quick upload", lambda: [_Attempt()])
    if not attempts[0].covers(tokens):
        with st.spinner("Reading"), workspace.lock:
            if not attempts[0].covers(tokens):
                kept, draft, last = draft_of(workspace), Draft(), attempts[0]
                known = {upload.token: upload for upload in kept.uploads.values()}
                for role, file in files.items():
                    draft.put(role, known.get(file.file_id) or Upload.of(file, role))
                attempts[0] = _attempt(workspace, draft, tokens, last.accepted)
                # A refused file replaces nothing on the Data page, apart from an untouched refused file.
                only_refused = bool(last.error) and last.versions == kept.inputs
                if known and not only_refused and (attempts[0].error or kept.waiting):
                    attempts[0].aside = draft
                else:
                    kept.adopt(draft)
                    attempts[0].versions = kept.inputs
        if attempts[0].network is not None:
            st.rerun()
    attempt = attempts[0]
    if attempt.error and tokens == attempt.tokens:
        show_error(f"{attempt.error} Your network is as it was.")
        if attempt.needs_choice:
            _way_to_data(workspace, attempt, "Resolve this on the Data page")
    elif attempt.network is workspace.scenario.network:
        st.caption("\n\n".join(map(plain, attempt.lines)))
        _way_to_data(workspace, attempt, "Check it on the Data page")


def _way_to_data(workspace: Workspace, attempt: _Attempt, label: str) -> None:
    if attempt.aside is None:
        st.page_link("pages/data.py", label=label, icon=":material/tune:")
    elif st.button(f"{label}, in place of the file that waits there", icon=":material/tune:"):
        draft_of(workspace).adopt(attempt.aside)
        attempt.aside = None
        st.switch_page("pages/data.py")


def _attempt(
    workspace: Workspace, draft: Draft, tokens: frozenset[str], accepted: frozenset[str]
) -> _Attempt:
    def failed(error: InputError, prefix: str = "") -> _Attempt:
        return _Attempt(
            tokens, accepted, error=f"{prefix}{error}", needs_choice=isinstance(error, ChoiceError)
        )

    preview = draft.preview(workspace.own_settings)
    if preview and preview.plan and preview.window and not preview.plan.suggests:
        # Crop here only as part of a suggested plan, which explains it. Any other crop is left to the Data
        # page, which previews it.
        draft.area = Area(crop=False, suggest=False)
        preview = draft.preview(workspace.own_settings)
        draft.area = Area()
    for upload in draft.uploads.values():
        if upload.error:
            return failed(upload.error, f"{upload.name}: ")
    assert preview is not None
    if preview.scenario is None:
        assert preview.error is not None
        return failed(preview.error)
    network = preview.scenario.network
    where = f" at {in_words(network.origin)}" if isinstance(network, Network) and network.origin else ""
    lines = [f"Read {described(preview.scenario)}{where}."]
    if preview.without_users:
        lines.append(f"{draft.uploads[USERS].name} is not used: its users are not near these stations.")
    if preview.plan and preview.plan.suggests:
        lines.append("This is a suggested plan, and Undo takes it back.")
    for role, notes in preview.file_notes.items():
        lines += [f"{draft.uploads[role].name}: {note.text}" for note in notes]
    lines += [note.text for note in preview.notes]
    draft.accept(workspace, preview)
    return _Attempt(tokens, tokens, network, tuple(lines))
