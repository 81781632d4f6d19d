"""Set up the server's process."""

import sys
from contextlib import suppress

import streamlit as st

from cellclust_app.common import components
from cellclust_app.common.offered import offer_methods
from cellclust_app.common.streamlit_internals import (
    avoid_module_search,
    forbid_public_address_lookup,
    set_option,
)
from cellclust_core.common.errors import InputError

OPEN_FILES = 10_240
"""The limit on open files to ask for.

A visitor needs five or six. Some versions of macOS refuse a higher limit.
"""


def prepare_process() -> None:
    """Apply the operator's settings. A wrong one ends the process with a plain message."""
    forbid_public_address_lookup()
    raise_open_file_limit()
    avoid_module_search(components)
    # This copies secrets into the environment. Community Cloud has no other way to set a variable.
    st.secrets.load_if_toml_exists()
    try:
        from cellclust.workspace import memory

        offer_methods()
    except InputError as error:
        print(f"cellclust: {error}", file=sys.stderr)
        sys.exit(2)
    set_option("server.maxUploadSize", max(1, memory.scaled(st.get_option("server.maxUploadSize"))))


def raise_open_file_limit() -> None:
    """Raise the soft limit on open files, which is only 256 in a macOS terminal."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = OPEN_FILES if hard == resource.RLIM_INFINITY else min(OPEN_FILES, hard)
        if soft != resource.RLIM_INFINITY and soft < wanted:
            with suppress(OSError, ValueError):
                resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
