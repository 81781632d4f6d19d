"""What every page begins with, and the ways in which pages report errors and waits."""

import functools
import gc
from collections.abc import Callable
from pathlib import Path
from typing import Any

import streamlit as st
from threadpoolctl import threadpool_limits

from cellclust.workspace import kernels, memory
from cellclust.workspace.jobs import Job
from cellclust.workspace.saving.url import Url
from cellclust.workspace.state import Workspace, generated
from cellclust_app.common.bindings import view_bindings
from cellclust_app.common.markdown import plain
from cellclust_app.common.navigation import ensure_navigation
from cellclust_app.common.saving.browser_storage import BrowserStorage, send_link
from cellclust_app.common.streamlit_internals import (
    hold_downloads,
    presence,
    release_after_leaving,
    went_back_or_forward,
)
from cellclust_core.common.errors import InputError
from cellclust_core.scenario import Scenario
from cellclust_core.settings import Settings

_ASSETS = Path(__file__).parent / "assets"
_SIDEBAR_PX = 256
_VISITOR_BYTES = 5 * memory.MB


@functools.cache
def _prepare_process() -> str:
    # At these sizes one thread is fastest, and it leaves the other cores to other visitors.
    threadpool_limits(1, "blas")
    # A full garbage collection pauses every visitor, mostly to scan the libraries' objects. Freeze those now:
    # freezing later would also prevent workspaces from being freed.
    gc.freeze()
    gc.set_threshold(20_000, 20, 20)
    styles = "".join((_ASSETS / name).read_text(encoding="utf-8") for name in ("page.css", "bar.css"))
    return f"<style>{styles}</style>"


def open_page(title: str) -> Workspace:
    """Set the page up, and return the workspace. A first visit, Back and Forward open the URL."""
    ensure_navigation()
    st.set_page_config(
        f"{title} · Cellclust", str(_ASSETS / "icon.svg"), layout="wide", initial_sidebar_state=_SIDEBAR_PX
    )
    st.logo(str(_ASSETS / "logo.svg"))
    st.html(_prepare_process())
    release_after_leaving()
    hold_downloads()
    workspace = st.session_state.get("workspace")
    if arriving := workspace is None:
        _admit_visitor()
    workspace = workspace or Workspace(generated(Settings()), presence())
    url, workspace.view.page = Url.of(workspace), title
    view_bindings().take_changes()
    with st.container(key="saving"):
        storage = BrowserStorage(workspace)
        if arriving or went_back_or_forward():
            url.open(storage.query(arriving), undoable=not arriving)
            st.session_state["workspace"] = workspace
        storage.show()
    _show_notices(workspace)
    return workspace


def _admit_visitor() -> None:
    try:
        memory.check_room(_VISITOR_BYTES, "another visitor")
    except InputError as error:
        show_error(error)
        st.stop()


def announce(workspace: Workspace) -> None:
    """Send the browser the workspace's link, if it has changed in this run, and show the notices."""
    send_link(workspace)
    _show_notices(workspace)


def _show_notices(workspace: Workspace) -> None:
    while workspace.notices:
        st.toast(plain(workspace.notices[0]), duration="long")
        del workspace.notices[:1]


def show_error(error: Exception | str) -> None:
    """Show a message as text, whatever names from a file it quotes."""
    st.error(plain(error))


def compile_first(method: str, capped: bool = False, switch_off: bool = False) -> None:
    """Compile a method's kernels if they are not ready yet, with a spinner that explains the wait."""
    if (method, capped, switch_off) not in kernels.ready:
        with st.spinner(kernels.explanation(method)):
            kernels.make_ready((method, capped, switch_off))


def compile_for(scenario: Scenario) -> None:
    for variant in kernels.needed_by(scenario):
        compile_first(*variant)


def follow(job: Job[Any], draw: Callable[[], object]) -> None:
    """Call `draw` twice a second, for a job that the caller found unfinished.

    The page reruns at the job's end, even if that was just now.
    """
    with_page = [True]

    @st.fragment(run_every=0.5)
    def look() -> None:
        if (job.done() or job.cancelled) and not with_page:
            st.rerun()
        with_page.clear()
        draw()

    look()


def show_progress(job: Job[Any], text: str) -> None:
    follow(job, lambda: st.progress(job.share_done, job.status(text)))
