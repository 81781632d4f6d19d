"""What every page begins with, and the ways in which pages report errors and waits."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import streamlit as st
from threadpoolctl import threadpool_limits

from cellclust_app.common.jobs import Job
from cellclust_app.common.links import Link, read_link
from cellclust_app.common.navigation import ensure_navigation
from cellclust_app.common.page_values import page_values
from cellclust_app.common.words import plain
from cellclust_app.common.workspace import Workspace, generated
from cellclust_core.methods import METHODS
from cellclust_core.methods.solver import warm_up

_ASSETS = Path(__file__).parent / "assets"
_compiled: set[tuple[str, bool, bool]] = set()


@functools.cache
def _prepare_process() -> str:
    # At these sizes one thread is fastest, and it leaves the other cores to other visitors.
    threadpool_limits(1, "blas")
    return f"<style>{(_ASSETS / 'page.css').read_text(encoding='utf-8')}</style>"


def open_page(title: str) -> Workspace:
    """Set the page up, and give the visitor's workspace. A first visit takes its settings from the URL."""
    ensure_navigation()
    st.set_page_config(f"{title} · Cellclust", str(_ASSETS / "icon.svg"), layout="wide")
    st.logo(str(_ASSETS / "logo.svg"))
    st.html(_prepare_process())
    workspace = st.session_state.get("workspace")
    if workspace is None:
        query = st.query_params.to_dict()
        link, problems = read_link(query)
        workspace = st.session_state["workspace"] = Workspace(generated(link.settings))
        page_values(workspace).open(title, link.values)
        if problems:
            notice = " ".join(["Part of this link was left out.", *problems[:3]])
            workspace.kept("link problem", lambda: (workspace.scenario, notice))
    st.session_state["page"] = title
    page_values(workspace).widgets.take_changes()
    opened, notice = workspace.kept("link problem", lambda: (None, ""))
    # An element that comes and goes would make the browser build all that follows it anew.
    with st.container(key="link-problem"):
        if opened is workspace.scenario:
            st.warning(plain(notice))
    announce(workspace)
    return workspace


def announce(workspace: Workspace) -> None:
    """Bring the URL up to date, and show the workspace's notices."""
    query = Link(workspace.settings, page_values(workspace).changed(st.session_state["page"])).query()
    if st.query_params.to_dict() != query:
        st.query_params.from_dict(query)
    while workspace.notices:
        st.toast(plain(workspace.notices[0]), duration="long")
        del workspace.notices[:1]


def show_error(error: Exception | str) -> None:
    """Show a message as text, whatever names from a file it quotes."""
    st.error(plain(error))


def compile_first(method: str, capped: bool = False, switch_off: bool = False) -> None:
    """Explain the wait, if this is the first such run since the server started."""
    if (method, capped, switch_off) not in _compiled:
        with st.spinner(
            f"Compiling {METHODS[method].title.lower()} clustering for this computer. "
            "That happens once, and can take half a minute."
        ):
            warm_up(method, capped, switch_off)
        _compiled.add((method, capped, switch_off))


def follow(job: Job[Any], draw: Callable[[], object], every_s: float = 0.5) -> None:
    """Call `draw` now, and again and again while `job` runs. Rerun the page when it ends."""
    running, with_page = not job.done(), [True]

    @st.fragment(run_every=every_s if running else None)
    def look() -> None:
        if running and job.done() and not with_page:
            st.rerun()
        with_page.clear()
        draw()

    look()


def show_progress(job: Job[Any], text: str) -> None:
    follow(job, lambda: st.progress(job.share_done, text))
