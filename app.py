"""The app's entry: `streamlit run app.py`."""

from cellclust_app.navigation import navigation

navigation().run()
