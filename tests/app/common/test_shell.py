import streamlit as st
from streamlit.testing.v1 import AppTest


def test_a_job_that_ends_just_before_its_bar_is_drawn_still_gets_a_rerun(monkeypatch):
    def page():
        from cellclust.workspace.jobs import Job
        from cellclust_app.common.shell import show_progress

        job = Job(lambda progress: "done")
        assert job.done(60)
        show_progress(job, "Running")

    timers, fragment = [], st.fragment
    monkeypatch.setattr(
        st, "fragment", lambda run_every: timers.append(run_every) or fragment(run_every=run_every)
    )
    assert not AppTest.from_function(page, default_timeout=60).run().exception
    assert timers == [0.5]
