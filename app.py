"""The app's entry: `streamlit run app.py`."""

from cellclust_app.common.navigation import navigation

navigation().run()
