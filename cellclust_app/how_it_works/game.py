"""Step 7: cluster a small network by hand."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import streamlit as st

from cellclust.figures.maps import station_trace, territory_trace, user_trace
from cellclust.figures.style import CLUSTER_COLOURS, METHOD_COLOURS, Figure, layout
from cellclust.figures.words import tinf_text
from cellclust.lesson.formulas import equation, readable, term
from cellclust.workspace.gestures import Gesture
from cellclust.workspace.homework import has_left_homework
from cellclust.workspace.state import UNDO_STEPS, Workspace
from cellclust_app.browser import mount, open_inbox, show_chart
from cellclust_app.common.shell import announce, compile_first
from cellclust_app.how_it_works.homework import offer_link, offer_network, offer_return
from cellclust_app.how_it_works.parts import heading, panes
from cellclust_app.how_it_works.subject import Subject, named, small_subject
from cellclust_core.common.errors import InputError
from cellclust_core.evaluation.evaluate import evaluate
from cellclust_core.evaluation.game import (
    BETTER,
    COLOURS,
    Mark,
    answer_text,
    answered,
    coloured,
    game_key,
    playable,
    starting_colours,
)
from cellclust_core.evaluation.result import Result
from cellclust_core.maps.cells import azimuths
from cellclust_core.maps.frames import frame_of
from cellclust_core.maps.territories import territories
from cellclust_core.methods import OWN
from cellclust_core.model.labels import Labels
from cellclust_core.scenario import Scenario
from cellclust_core.scoring.clustering import Clustering

_KEPT_GAMES = 4


@dataclass
class Game:
    subject: Subject
    history: list[Scenario]
    """The states of the game, for Undo. The last one is the current state."""

    @classmethod
    def on(cls, subject: Subject) -> "Game":
        return cls(subject, [coloured(subject.scenario, starting_colours(subject.scenario))])

    @cached_property
    def refined(self) -> Result:
        return evaluate(self.subject.scenario, BETTER)

    @property
    def labels(self) -> Labels:
        labels = self.history[-1].labels
        assert labels is not None
        return labels

    @property
    def linked(self) -> tuple[str, str]:
        """The answer and the method that it was copied from, in the form that a link stores.

        The starting colours do not count as an answer, and give "".
        """
        start = starting_colours(self.subject.scenario)
        fresh = not self.labels.origin and np.array_equal(self.labels.stations, start)
        return "" if fresh else answer_text(self.labels.stations), self.labels.origin

    def starts(self, homework: bool) -> dict[str, Result | None]:
        ready = () if homework else (self.subject.result, self.refined)
        return {"Start again": None, **{f"Copy {result.method}": result for result in ready}}

    def go_to(self, after: Scenario) -> None:
        if not after.has_same_content(self.history[-1]):
            self.history = [*self.history[-UNDO_STEPS:], after]

    def start(self, source: Result | None) -> None:
        stations = starting_colours(self.subject.scenario) if source is None else source.station_labels
        self.go_to(coloured(self.subject.scenario, stations, source.method if source else ""))

    def play(self, gesture: Gesture, homework: bool) -> None:
        if gesture.action == "undo" and self.history[1:]:
            self.history.pop()
        elif gesture.action == "start" and gesture.name in self.starts(homework):
            self.start(self.starts(homework)[gesture.name])
        elif gesture.action == "paint" and gesture.value in self.labels.names:
            self.go_to(gesture.painted(self.history[-1]))


@dataclass
class Games:
    """A visitor's latest games, keyed by network."""

    games: dict[Hashable, Game] = field(default_factory=dict)
    linked: tuple[str, str] = ("", "")
    """The answer that was last put into the link. Any other answer there came from a link that was opened."""

    def on(self, workspace: Workspace, subject: Subject) -> Game:
        """Return the game on `subject`, and put its answer into the link."""
        view = workspace.view
        if (given := (view["answer"], view["copied"])) != self.linked:
            # After a reload on Compare, the network may have changed before the answer is first read here.
            homework = view.homework if has_left_homework(workspace) else None
            try:
                game = self._game(
                    workspace, Subject.of(workspace, homework, frame_of(homework)) if homework else subject
                )
                if given[0]:
                    game.go_to(answered(game.subject.scenario, *given))
                else:
                    game.start(None)
            except InputError as error:
                workspace.notices.append(f"This link does not fit its network. {error}")
        game = self._game(workspace, subject)
        self.link(workspace, game)
        return game

    def _game(self, workspace: Workspace, subject: Subject) -> Game:
        """Return the game on `subject` if that network is playable, or else the game on the small network."""
        if workspace.memo("playable", subject, lambda: playable(subject.scenario)) is None:
            subject = small_subject(workspace)
        key, homework = game_key(subject.scenario), workspace.view.homework
        game = self.games[key] = self.games.pop(key) if key in self.games else Game.on(subject)
        for old in list(self.games)[:-_KEPT_GAMES]:
            if homework is None or old != game_key(homework):
                del self.games[old]
        return game

    def link(self, workspace: Workspace, game: Game) -> None:
        self.linked = game.linked
        for name, value in zip(("answer", "copied"), self.linked, strict=True):
            workspace.view.set(name, value)


def link_answer(workspace: Workspace, subject: Subject) -> None:
    """Put the answer for the lesson's current network into the link. Any step can change that network."""
    with workspace.lock:
        workspace.stored("games", Games).on(workspace, subject)


def show(workspace: Workspace, subject: Subject) -> None:
    compile_first(BETTER)
    games, homework = workspace.stored("games", Games), workspace.view["homework"]
    with workspace.lock:
        game = games.on(workspace, subject)
    played, rival = game.subject, game.subject.result
    if has_left_homework(workspace):
        offer_return(workspace)
        return
    if homework == "new":
        offer_network(workspace, played.scenario.settings)
        return
    receipt = open_inbox(workspace, "game", lambda gesture: game.play(gesture, homework == "on"))
    games.link(workspace, game)
    announce(workspace)
    mark = Mark(evaluate(game.history[-1], OWN), rival)
    task, picture, working = panes()
    with task:
        same = played.network is subject.network
        aside = "" if same else " Your own network does not suit this, so here is a small one."
        heading(
            "Can you beat the algorithm?",
            "Merging never takes a step back, so it can be beaten. **Pick a colour, then paint stations with "
            "it.** Users join their strongest cluster by themselves. All "
            f"{rival.n_clusters} clusters must serve a user, or one big cluster would win.{aside}",
        )
    with working:
        own = mark.own
        colours = [CLUSTER_COLOURS[COLOURS.index(name)] for name in own.cluster_names]
        ratios = [term(float(own.terms.ratio[n]), colours[n]) for n in np.flatnonzero(own.terms.weight)]
        st.html(equation("tinf", f"<span>{' + '.join(ratios)}</span>", f"<b>{readable(mark.tinf)}</b>"))
        st.markdown(_standing(mark, game))
        show_chart(_scores(mark.tinf, not mark.fault, rival, game.refined), key="scores", height=180)
        st.caption(
            "Refined also moves users away from their strongest cluster, so its tinf may be out of your "
            "reach. **Paint** on Compare works in the same way, on any network."
        )
        if homework == "on":
            st.info(
                "**To hand in:** press **Copy link**, at the top. It contains your network and your answer."
            )
        else:
            offer_link(played.scenario.settings)
    with picture:
        starts = ((text, {"action": "start", "name": text}) for text in game.starts(homework == "on"))
        clusters = list(zip(game.labels.names, CLUSTER_COLOURS, range(rival.n_clusters), strict=False))
        brush = {"clusters": clusters, "actions": [("Undo", {"action": "undo"}), *starts], "side": "left"}
        mount(
            "painting",
            _map(played, mark.own),
            "game",
            label="Map",
            brush=brush,
            group="game",
            receipt=receipt,
        )


def _standing(mark: Mark, game: Game) -> str:
    if not game.linked[0] and (mark.wins or mark.level):
        return "**Nothing is painted yet.** The starting colours happen to score well, but they do not count."
    if mark.fault:
        return f"**That does not count.** {mark.fault}"
    copied = game.labels.origin
    if copied and mark.same_as(game.refined if copied == BETTER else mark.rival):
        return f"**These are {copied}'s clusters, copied.** Can you improve on them?"
    start = f" You started from a copy of {copied}'s clusters." if copied else ""
    if mark.level:
        return f"**You are level with dot-product.**{start}"
    if not mark.wins:
        return f"**Dot-product is ahead** by {tinf_text(mark.tinf - mark.to_beat)}.{start}"
    if mark.tinf <= (game.refined.tinf or 0.0) * (1 + 1e-9):
        return f"**You beat dot-product, and refined does no better than you.**{start}"
    return f"**You beat dot-product.**{start or ' Can you get near refined?'}"


def _scores(yours: float, counts: bool, rival: Clustering, refined: Clustering) -> Figure:
    """Draw a bar for the tinf of the visitor, of dot-product and of refined.

    An answer that does not count gets no bar, because its bar would be the shortest and look the best.
    """
    values = [refined.tinf, rival.tinf, yours if counts else None]
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": values,
        "y": ["Refined", "Dot-product", "You" if counts else "You (no score)"],
        "text": ["" if value is None else tinf_text(value) for value in values],
        "textposition": "outside",
        "cliponaxis": False,
        "marker": {"color": [METHOD_COLOURS["refined"], METHOD_COLOURS["dot-product"], "#e8892b"]},
        "hoverinfo": "skip",
    }
    rows = {"type": "category", "range": [-0.5, 2.5]}
    plan = layout("tinf (lower is better)", "", yaxis=rows, margin={"t": 4, "b": 44, "r": 50})
    return {"data": [bars], "layout": plan}


def _map(played: Subject, result: Result) -> Figure:
    network = played.network
    # A result numbers its clusters without gaps, but the player may have left some colours unused.
    colours = np.array([*map(COLOURS.index, result.cluster_names), -1])
    station_labels, user_labels = colours[result.station_labels], colours[result.user_labels]
    areas = territories(network, station_labels, user_labels, played.scenario.reach_m, played.edge)
    traces = [
        territory_trace(areas, np.arange(len(COLOURS))),
        user_trace(network.users.xy, user_labels),
        station_trace(
            network.stations.xy,
            station_labels,
            19,
            azimuths(network),
            labels=station_labels,
            **named("Station", network.station_ids),
        ),
    ]
    return played.map(traces)
