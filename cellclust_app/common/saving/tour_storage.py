"""Synchronisation of the visitor's own tour with the browser's copy. web/tour.js is the other end."""

import streamlit as st

from cellclust.workspace.own_tour import OwnTour
from cellclust.workspace.state import Workspace
from cellclust_app.common.saving.browser_storage import mount_hidden
from cellclust_core.common.errors import InputError

_NO_TOUR = "This browser has no tour of your own. Ask for the tour file, and open it under Your tour."


def _key(tour: OwnTour) -> str:
    # Streamlit repeats a component's state in every run, so each version of the tour gets a new component.
    return f"tour-{tour.stamp}"


def _reported(tour: OwnTour, name: str) -> object:
    return (st.session_state.get(_key(tour)) or {}).get(name)


def storage_failed(workspace: Workspace) -> bool:
    return bool(_reported(OwnTour.of(workspace), "failed"))


def synchronise_tour(workspace: Workspace) -> None:
    """Take the browser's copy if it has sent one, and send it the tour if that has changed here."""
    tour, view = OwnTour.of(workspace), workspace.view
    stored = _reported(tour, "stored")
    if isinstance(stored, str) and stored:
        try:
            tour.restore(stored)
        except InputError as error:
            workspace.notices.append(str(error))
    if view["tour"] == "own" and not tour.scenes and (stored is not None or tour.stamp):
        view.set("tour", "")
        view.set("scene", 1)
        workspace.notices.append(_NO_TOUR)
    wanted = view["tour"] == "own" and not tour.stamp
    mount_hidden(
        "tour",
        _key(tour),
        "stored",
        "failed",
        workspace=workspace.id,
        stamp=tour.stamp,
        text=tour.unsaved,
        wanted=wanted,
    )
