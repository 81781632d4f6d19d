"""The entry: `streamlit run app.py`. Streamlit imports it once for the server, then runs it as a page."""

import streamlit as st

from cellclust_app.common.navigation import navigation

if __name__ == "__main__":
    navigation().run()
else:
    from cellclust_app.hosting.loading import lifespan, middleware, socket_route
    from cellclust_app.hosting.process import prepare_process

    prepare_process()
    app = st.App(__file__, routes=[socket_route()], middleware=[middleware()], lifespan=lifespan)
