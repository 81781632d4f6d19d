"""One visitor's URL: opening a link, and making the link for the current work.

The browser writes the URL itself. It gets the link by two routes, with Compare's screen and with each
Streamlit run, and these can arrive out of order. Each new link therefore has a higher revision number, and
the browser ignores older ones.
"""

import secrets
from collections.abc import Mapping
from dataclasses import replace
from typing import Any
from urllib.parse import urlencode

from cellclust.figures.words import described
from cellclust.workspace.homework import LEFT_HOMEWORK, has_left_homework, homework_values
from cellclust.workspace.saving.links import (
    LONGEST_LABELS,
    Link,
    labelled,
    may_be_linked,
    packed_edits,
    read_link,
    unpacked_edits,
)
from cellclust.workspace.saving.local_copies import LocalCopies, is_name
from cellclust.workspace.saving.packing import pack_labels
from cellclust.workspace.state import State, Workspace, generated
from cellclust_core.common.errors import InputError
from cellclust_core.model.network import Network
from cellclust_core.scenario import Scenario

_NOT_HERE = (
    "This URL is not a link to the data: it names a copy in the browser where the work was done, and "
    "this browser does not have it. Ask for the scenario file, and open that on the Data page."
)
_OUTGROWN = "This network is now too large for a link. The button at the top shares it as a file."


class Url:
    """The translation between a workspace and its URL."""

    def __init__(self, workspace: Workspace) -> None:
        self.copies = LocalCopies()
        self.awaited: Link | None = None
        """A link that was opened, while its network is being fetched from the browser."""
        self.request = ""
        """A random id that distinguishes the fetch for `awaited` from every other fetch."""
        self._revision = 0
        self._query: str | None = None
        self._workspace = workspace
        self._undoable = True
        self._problems: list[str] = []
        self._problem_scenario: Scenario | None = None
        self._outgrown = self._left_homework = False

    @classmethod
    def of(cls, workspace: Workspace) -> "Url":
        return workspace.stored("url", lambda: cls(workspace))

    @property
    def problem(self) -> str:
        """What was wrong with the link that was opened, until the visitor changes something."""
        return " ".join(self._problems) if self._problem_scenario is self._workspace.scenario else ""

    def link(self) -> Link:
        workspace = self._workspace
        with workspace.lock:
            state = workspace.state
            inputs = state.scenario.network, state.scenario.labels, state.base
            parts = workspace.memo("link", inputs, lambda: self._link_parts(state))
            had_left, self._left_homework = self._left_homework, has_left_homework(workspace)
            if self._left_homework and not had_left:
                workspace.notices.append(LEFT_HOMEWORK)
            values = workspace.view.changed(workspace.view.page) | homework_values(workspace)
            return Link(state.scenario.settings, values, *parts)

    def current(self) -> dict[str, Any]:
        """Return the link for the browser: its query, its revision, and its name under "Your work"."""
        with self._workspace.lock:
            if (query := urlencode((self.awaited or self.link()).query())) != self._query:
                self._query, self._revision = query, self._revision + 1
            return {"query": query, "revision": self._revision, "label": _label(self._workspace.scenario)}

    def take_unsent_parts(self) -> list[dict[str, str | None]]:
        """Return the parts that the browser must store for the current link, and mark them as sent.

        If a part is lost, the browser asks for it again.
        """
        with self._workspace.lock:
            state = self._workspace.state
            if not self.link().local:
                return []
            parts = self.copies.unsent(state)
            self.copies.mark_sent(state)
            return parts

    def _link_parts(self, state: State) -> tuple[str | None, str | None, str | None]:
        """Return the link's edits, local name and labels."""
        scenario, base = state.scenario, state.base
        if self._workspace.memo("may be linked", base, lambda: may_be_linked(base)):
            assert isinstance(scenario.network, Network)
            edits = None if scenario.source == "generated" else packed_edits(scenario.network, base.settings)
            labels = None if scenario.labels is None else pack_labels(scenario.labels)
            if (edits or scenario.source == "generated") and len(labels or "") <= LONGEST_LABELS:
                self._outgrown = False
                return edits, None, labels
            if not self._outgrown:
                self._outgrown = True
                self._workspace.notices.append(_OUTGROWN)
        return None, self.copies.name(state), None

    def open(self, query: Mapping[str, str], undoable: bool = True) -> None:
        """Show what `query` describes. If only the browser has its network, set `awaited` instead."""
        link, problems = read_link(query)
        with self._workspace.lock:
            self._undoable = undoable and (self.awaited is None or self._undoable)
            self.awaited = self._query = None
            self._problems = ["Part of this link was left out.", *problems[:3]] if problems else []
            self._workspace.view.open(self._workspace.view.page, link.values)
            if link.values.get("homework") == "on":
                self._workspace.view.homework = None
            now, state = self.link(), self._workspace.state
            same = (link.edits, link.local, link.labels) == (now.edits, now.local, now.labels)
            if same and (link.edits or link.local):
                self._show(replace(state.scenario, settings=link.settings), state.base)
            elif link.local is not None:
                self._open_local(link, link.local)
            elif link.edits is not None:
                self._open_edits(link, link.edits)
            else:
                self._show_labelled(link, scenario := generated(link.settings), scenario)

    def _open_edits(self, link: Link, edits: str) -> None:
        try:
            self._show_labelled(link, *unpacked_edits(edits, link.settings))
        except InputError as error:
            self._fail(link, f"The hand-placed points in this link cannot be used. {error}")

    def _show_labelled(self, link: Link, scenario: Scenario, base: Scenario) -> None:
        try:
            scenario = labelled(scenario, link.labels)
        except InputError as error:
            self._problems.insert(0, f"The clusters in this link cannot be used. {error}")
        self._show(scenario, base)

    def _open_local(self, link: Link, name: str) -> None:
        if not is_name(name):
            self._fail(link, _NOT_HERE)
        elif found := self.copies.recalled(name, link.settings):
            self._show(*found)
        else:
            self.awaited, self.request = link, secrets.token_hex(4)

    def receive(self, texts: object) -> None:
        """Accept the browser's answer for `awaited`: the parts of its network, or an empty list."""
        with self._workspace.lock:
            link, self.awaited = self.awaited, None
            if link is None or link.local is None:
                return
            if texts == []:
                self._fail(link, _NOT_HERE)
                return
            try:
                self._show(*self.copies.restored(link.local, texts, link.settings))
            except InputError as error:
                self._fail(link, f"The data that this browser kept cannot be used. {error}")

    def _fail(self, link: Link, problem: str) -> None:
        self._problems.insert(0, f"{problem} This page shows a generated network instead.")
        self._show(scenario := generated(link.settings), scenario)

    def _show(self, scenario: Scenario, base: Scenario) -> None:
        self._workspace.arrive(scenario.with_labels(scenario.labels), base, self._undoable)
        self._problem_scenario, view = self._workspace.scenario, self._workspace.view
        if view["homework"] == "on" and view.homework is None:
            view.homework = self._workspace.scenario


def _label(scenario: Scenario) -> str:
    """Name a scenario for "Your work". An empty network has no name, and is not listed."""
    if not (scenario.network.station_ids or scenario.network.user_ids):
        return ""
    settings, change = scenario.settings, "edited" if scenario.origins.edited else "your clusters"
    start = (
        "Built by hand"
        if scenario.origins.all_by_hand
        else f"{settings.layout.title()}, seed {settings.seed}, {change}"
    )
    return f"{start}: {described(scenario)}"
