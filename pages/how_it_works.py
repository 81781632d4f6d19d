"""How it works: the method in eight steps, on the visitor's own network."""

import streamlit as st

from cellclust_app.common.shell import announce, open_page, show_error
from cellclust_app.how_it_works.course import STEPS, STYLE, choose_step, choose_subject, onward, take_gestures
from cellclust_core.common.errors import InputError

workspace = open_page("How it works")
st.html(STYLE)
take_gestures(workspace)
subject = choose_subject(workspace)
with st.container():
    announce(workspace)
step = choose_step(workspace)
with st.container(key=f"step-{step}"):
    try:
        _, show = STEPS[step]
        show(workspace, subject)
    except InputError as error:
        show_error(error)
onward(workspace, step)
