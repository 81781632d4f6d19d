"""Plotly figures as plain dicts, which cost far less to build than Plotly's objects. No Streamlit here."""
