"""The entry: `streamlit run app.py`. Streamlit imports it once for the server, then runs it as a page."""

import streamlit as st

from cellclust_app.common.navigation import navigation

if __name__ == "__main__":
    navigation().run()
else:
    from cellclust.workspace.kernels import compiling_in_background
    from cellclust_app.browser.socket import route
    from cellclust_app.common.offered import offer_methods

    offer_methods()
    app = st.App(__file__, routes=[route()], lifespan=compiling_in_background)
