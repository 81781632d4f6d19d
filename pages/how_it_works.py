"""How it works: the method in seven steps, on the visitor's own network."""

import streamlit as st

from cellclust_app.common.shell import open_page, show_error
from cellclust_app.how_it_works.course import STEPS, choose_step, choose_subject, onward
from cellclust_core.common.errors import InputError

workspace = open_page("How it works")
subject = choose_subject(workspace)
step = choose_step()
with st.container(key=f"step-{step[0]}"):
    try:
        STEPS[step](workspace, subject)
    except InputError as error:
        show_error(error)
onward(step)
