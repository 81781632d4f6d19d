"""The game as homework: the lecturer's one link, which gives each student a network of their own."""

from urllib.parse import urlencode

import streamlit as st

from cellclust.workspace.saving.links import Link
from cellclust.workspace.state import Workspace
from cellclust_core.evaluation.game import dealt
from cellclust_core.settings import Settings


def offer_link(like: Settings) -> None:
    shape = Settings(**like.values("network", "signal"), clusters=like.clusters)
    query = urlencode(Link(shape, {"step": 7, "homework": "new"}).query())
    with st.expander("Set this as homework"):
        st.markdown(
            "This link gives each student a network like this one, which can be won, and hides the ready "
            "answers. They hand in a link, and `cellclust mark` scores those."
        )
        st.code(f"{st.context.url or ''}?{query}", None, wrap_lines=True)


def offer_network(workspace: Workspace, like: Settings) -> None:
    st.markdown(
        "**Homework: beat the algorithm.** You get a random network of your own, on which it can be beaten. "
        "To go on later, keep your own link: this one gives a new network each time."
    )
    if st.button("Give me my network", type="primary"):
        settings = dealt(like)
        with workspace.lock:
            workspace.generate(settings)
            workspace.view.open("How it works", {"step": 7, "homework": "on"})
            workspace.view.homework = workspace.scenario
        st.rerun()


def offer_return(workspace: Workspace) -> None:
    st.warning(
        "The network on Compare is no longer your homework network, and your answer belongs to that one."
    )
    if st.button("Go back to my homework", type="primary") and (homework := workspace.view.homework):
        workspace.replace(homework)
        st.rerun()
