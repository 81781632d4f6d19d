"""How it works: the method in eight steps, on the visitor's own network."""

import streamlit as st

from cellclust_app.common.shell import open_page, show_error
from cellclust_app.how_it_works.course import STEPS, STYLE, choose_step, choose_subject, onward
from cellclust_core.common.errors import InputError

workspace = open_page("How it works")
st.html(STYLE)
subject = choose_subject(workspace)
step = choose_step(workspace)
with st.container(key=f"step-{step}"):
    try:
        _, show = STEPS[step]
        show(workspace, subject)
    except InputError as error:
        show_error(error)
onward(workspace, step)
