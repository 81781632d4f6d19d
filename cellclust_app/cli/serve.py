"""`cellclust`: start the app."""

import argparse
import contextlib
import gc
import ipaddress
import os
import socket
import sys
import threading
import time
import webbrowser
from importlib import import_module
from urllib.parse import urlsplit

from cellclust_app.common.offered import offer_methods
from cellclust_core.common.errors import InputError

Address = ipaddress.IPv4Address | ipaddress.IPv6Address

_PORTS = range(8501, 8521)
_PUBLIC_URL = "CELLCLUST_PUBLIC_URL"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, help=f"default: the first free port from {_PORTS[0]}")
    parser.add_argument(
        "--host", default="127.0.0.1", help="address to listen on; 0.0.0.0 lets others in (default: loopback)"
    )
    about = f"the URL that visitors open, if a proxy is in front of the app (default: ${_PUBLIC_URL})"
    parser.add_argument("--public-url", metavar="URL", default=os.environ.get(_PUBLIC_URL), help=about)
    about = "add a method of your own to the app's lists; may repeat"
    parser.add_argument("--method", action="append", default=[], metavar="FILE.py:FUNCTION", help=about)
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")


def run(args: argparse.Namespace) -> None:
    offer_methods(*args.method)
    if args.port is not None and not 1 <= args.port <= 65535:
        raise InputError(f"--port must be from 1 to 65,535, not {args.port}.")
    address, port = _free_address(args.host, _PORTS if args.port is None else [args.port])
    # Streamlit's own welcome would look up this computer's public address.
    options = [f"--server.address={address}", f"--server.port={port}", "--server.headless=true"]
    options += ["--logger.hideWelcomeMessage=true", "--logger.level=warning"]
    if args.public_url:
        options.append(f"--browser.serverAddress={_host_name(args.public_url)}")

    gc.disable()  # Collections would slow the imports down. hosting/loading.py turns them on again.
    _import_streamlit()
    from cellclust_app.common.navigation import SITE
    from cellclust_app.common.streamlit_internals import run_server

    run_server([str(SITE / "app.py"), *options], lambda: _announce(args, address, port))


def _import_streamlit() -> None:
    """Import Streamlit as if Plotly's Python figures were missing.

    Otherwise it spends a quarter of its import on a theme for `st.plotly_chart`, which the app does not use.
    """
    name = "plotly.graph_objects"
    if name not in sys.modules:
        sys.modules[name] = None  # type: ignore[assignment]
        try:
            import_module("streamlit")
        finally:
            del sys.modules[name]


def _host_name(url: str) -> str:
    with contextlib.suppress(ValueError):
        if (parts := urlsplit(url)).scheme in ("http", "https") and parts.hostname and parts.port != 0:
            return f"[{parts.hostname}]" if ":" in parts.hostname else parts.hostname
    raise InputError(
        f"--public-url (or {_PUBLIC_URL}) must be a URL such as https://example.org/app/, not {url!r:.80}."
    )


def _announce(args: argparse.Namespace, address: Address, port: int) -> None:
    """Print the app's URL, and open it. Streamlit's options give its scheme and its path."""
    import streamlit as st

    reachable = "127.0.0.1" if address.is_unspecified else str(address)
    scheme = "https" if st.get_option("server.sslCertFile") else "http"
    url = f"{scheme}://[{reachable}]:{port}" if ":" in reachable else f"{scheme}://{reachable}:{port}"
    if base := st.get_option("server.baseUrlPath").strip("/"):
        url += f"/{base}/"
    print(f"Cellclust is starting at {args.public_url or url} (Ctrl+C stops it).", flush=True)
    if args.public_url:
        print(f"The proxy must pass requests on to {url}", flush=True)
    if not address.is_loopback:
        print(
            f"Anyone who can reach this computer on port {port} can use it: there is no log-in.", flush=True
        )
    if not args.no_browser:
        arguments = reachable, port, args.public_url or url
        threading.Thread(target=_open_when_up, args=arguments, daemon=True).start()


def _free_address(host: str, ports: range | list[int]) -> tuple[Address, int]:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for port in ports:
        try:
            with socket.socket(family) as trial:
                if os.name == "posix":
                    trial.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
                trial.bind((host, port))
                return ipaddress.ip_address(trial.getsockname()[0]), port
        except (OSError, TypeError) as error:
            cause = getattr(error, "strerror", None) or error
    raise InputError(f"Cannot listen on {host}, port {port}: {cause}. Try another --port or --host.")


def _open_when_up(host: str, port: int, url: str) -> None:
    for _ in range(1200):
        try:
            socket.create_connection((host, port), timeout=1).close()
        except OSError:
            time.sleep(0.05)
        else:
            webbrowser.open(url)
            return
