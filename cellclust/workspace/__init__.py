"""One visitor's work: its state, the commands that change it, its results, and the screen that shows them.

Nothing here uses Streamlit. A host creates a `Workspace` and passes the browser's messages to
`protocol.Session.handle`.
"""
