"""The Python side of saving work in the URL and in the browser's storage. The JavaScript is in web/."""

import functools
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl

import streamlit as st

from cellclust.workspace.saving.url import Url
from cellclust.workspace.state import Workspace
from cellclust_app.common.components import declared, plot_component
from cellclust_app.common.markdown import plain
from cellclust_app.common.navigation import page_paths
from cellclust_core.io.scenario_file import dump_scenario
from cellclust_core.scenario import Scenario

_WEB = Path(__file__).parent / "web"


def mount_hidden(role: str, key: str, *events: str, **data: Any) -> Any:
    listeners = {f"on_{event}_change": lambda: None for event in events}
    return declared("cellclust_storage", _WEB).mount({"role": role, "key": key, **data}, key=key, **listeners)


class BrowserStorage:
    """The hidden component on every page that connects the workspace to the URL and the browser's storage.

    It also adds the top bar's buttons, and the list of pages on a phone.
    """

    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._url = workspace, Url.of(workspace)
        events = ("lacks", "share", "rerun", "query")
        # This is the first component on a page. The maps' code loads while the server computes them.
        preload = {} if "workspace" in st.session_state else plot_component().files()
        data = {"pages": page_paths(), "page": workspace.view.page, "preload": preload}
        self._reported = mount_hidden("storage", "storage", *events, **data)
        st.session_state["links sent"] = []

    def query(self, arriving: bool) -> dict[str, str]:
        """Return the query of the browser's URL.

        Streamlit does not notice a URL that our scripts wrote, so it would give a restarted server an old
        one. The browser therefore reports its URL when the connection drops.
        """
        if arriving and isinstance(reported := self._reported.get("query"), str):
            pairs = parse_qsl(reported.removeprefix("?"), keep_blank_values=True)
            return {name: text for name, text in pairs if name not in ("embed", "embed_options")}
        return st.query_params.to_dict()

    def show(self) -> None:
        """Answer the browser's requests, and send it the link.

        The run stops here while stored data is being fetched from the browser.
        """
        workspace, url = self._workspace, self._url
        if self._reported.get("lacks"):
            with workspace.lock:
                url.copies.send_again(self._reported["lacks"])
        if url.awaited is not None:
            _fetch(url)
        if url.problem:
            st.warning(plain(url.problem))
        send_link(workspace)
        if self._reported.get("share"):
            _offer_file(workspace.scenario)


def _fetch(url: Url) -> None:
    key = f"fetch-{url.request}"
    answer = st.session_state.get(key) or {}
    if answer.get("parts") is not None:
        url.receive(answer["parts"])
    elif link := url.awaited:
        mount_hidden("fetch", key, "parts", name=link.local)
        st.info("Bringing your data back from this browser…")
        st.stop()


def send_link(workspace: Workspace) -> None:
    """Send the browser the current link, and the data that it must store for that link."""
    url, sent = Url.of(workspace), st.session_state["links sent"]
    with workspace.lock:
        link, parts = url.current(), url.take_unsent_parts()
    if parts or link not in sent:
        mount_hidden("link", f"link-{len(sent)}", workspace=workspace.id, link=link, parts=parts)
        sent.append(link)
    else:
        st.empty()  # Without an element in this place, the browser would rebuild all that follows.


@st.dialog("Share as a file")
def _offer_file(scenario: Scenario) -> None:
    by_hand = scenario.source != "imported"
    st.markdown(
        ("This network is too large for a link." if by_hand else "Uploaded data never goes into a link.")
        + " The URL of this page works only in this browser.\n\n"
        "A scenario file contains the network and every setting. Whoever gets it opens it on the Data page."
    )
    st.download_button(
        "Save the scenario file",
        functools.partial(dump_scenario, scenario),
        "cellclust-scenario.json",
        "application/json",
        on_click="ignore",
        type="primary",
        icon=":material/save:",
    )
