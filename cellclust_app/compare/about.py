"""The About text: a reference to the paper, and a short description of the app."""

import streamlit as st

PAPER_URL = "https://arxiv.org/abs/2111.00885"
_ABOUT = f"""
In a mobile network, a user between two base stations hears both, and each disturbs the other. Stations that
cooperate as a **cluster** turn that interference into useful signal. But cooperation takes cables and
computing, so a network has to be split into clusters of limited size.

Péter L. Erdős and Tamás Róbert Mezei propose a fast way to choose them, **dot-product clustering**, in
[Minimizing interference-to-signal ratios in multi-cell networks]({PAPER_URL}). The link leads to an earlier
version of the paper, arXiv:2111.00885.

Cellclust is an independent implementation. It compares their method with **spectral clustering**, as the
paper does, by the paper's score: the total interference, **tinf**. The data rates, the k-means baseline and
the other methods are our additions.
"""


@st.dialog("About Cellclust")
def _dialog() -> None:
    st.markdown(_ABOUT)


def about() -> None:
    with st.container(key="about", gap=None):
        st.caption(f"Dot-product clustering is from a [paper by Erdős and Mezei]({PAPER_URL}).")
        if st.button("About Cellclust", type="tertiary"):
            _dialog()
