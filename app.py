"""The app's navigation."""

import streamlit as st

st.navigation(
    [
        st.Page("pages/compare.py", title="Compare", default=True),
        st.Page("pages/how_it_works.py", title="How it works"),
        st.Page("pages/live_network.py", title="Live network"),
        st.Page("pages/experiments.py", title="Experiments"),
        st.Page("pages/data.py", title="Data"),
    ],
    position="top",
).run()
