"""The panel "Does it hold?", below the maps."""

from html import escape

import streamlit as st

from cellclust.report.findings import notes, recommendation, table_html
from cellclust.report.verdict import CHECKING
from cellclust.workspace.jobs import Job
from cellclust.workspace.runner import Runs
from cellclust.workspace.state import Workspace
from cellclust.workspace.validation import validation_of
from cellclust_app.common.shell import show_error
from cellclust_core.evaluation.check import Check
from cellclust_core.methods import RIVAL
from cellclust_core.settings import Settings


def check_panel(workspace: Workspace, runs: Runs) -> bool:
    """Returns whether more is to come."""
    check = validation_of(workspace, runs, wanted=True)
    st.subheader("Does it hold?", anchor=False)
    if isinstance(check, Check):
        _show(workspace, check)
    elif isinstance(check, Job):
        st.progress(check.share_done, check.status(CHECKING))
    elif check is None:
        st.caption("The check starts when both sides are done.")
    else:
        show_error(check)
    return isinstance(check, Job)


def _show(workspace: Workspace, check: Check) -> None:
    words, figures = st.columns([2, 3], gap="medium")
    with words:
        for place, sentence in enumerate(recommendation(check)):
            st.html(f'<p class="{"cc-rests-on" if place else "cc-advice"}">{escape(sentence)}</p>')
        if (side := _side_for_rival(workspace.settings, check)) and st.button(f"Show k-means on the {side}"):
            workspace.change(**{side: RIVAL})
            st.rerun()
        st.html(f'<p class="cc-table-note">{escape(" ".join(notes(check)))}</p>')
    figures.html(table_html(check))


def _side_for_rival(settings: Settings, check: Check) -> str | None:
    """The one beside dot-product, if the method of that name would give the recommended clusters."""
    papers = (
        rival
        for side, rival in zip(check.sides, check.rivals, strict=False)
        if side.result.method == Settings.left
    )
    rival = next(papers, None)
    if rival is None or rival is not check.best or rival in check.sides or settings.switch_off:
        return None
    return "right" if settings.left == Settings.left else "left"
