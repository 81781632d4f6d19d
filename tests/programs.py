"""Programs and fonts that some tests need."""

import contextlib
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from serving import ROOT, listens
from waiting import wait_until


def required(found, reason):
    """Return `found`. If it is None, skip the test, or fail it in CI."""
    if found is None:
        pytest.fail(reason) if os.environ.get("CELLCLUST_REQUIRE_BROWSER") else pytest.skip(reason)
    return found


@contextlib.contextmanager
def nginx(folder: Path, port: int, upstream: str, https: bool = False, more: str = ""):
    """Run nginx on loopback, with the manual's settings and `more`, in front of the app at `upstream`."""
    program = required(shutil.which("nginx", path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin"), "no nginx")
    manual = (ROOT / "docs" / "hosting.md").read_text(encoding="utf-8")
    location = re.search(r"```nginx\n(.*?)```", manual, re.DOTALL)[1].replace(
        "http://127.0.0.1:8501", upstream
    )
    listen = f"listen 127.0.0.1:{port};"
    if https:
        words = (
            "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=cellclust.test -keyout key -out certificate"
        )
        subprocess.run(words.split(), cwd=folder, check=True, capture_output=True)
        listen = f"listen 127.0.0.1:{port} ssl; ssl_certificate certificate; ssl_certificate_key key;"
    paths = "".join(f"{use}_temp_path {use};" for use in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    (folder / "nginx.conf").write_text(
        "daemon off; master_process off; pid nginx.pid; events {}"
        f"http {{ access_log off; {paths} server {{ {listen} {location} {more} }} }}"
    )
    words = [program, "-p", folder, "-c", "nginx.conf", "-e", "nginx.log"]
    with subprocess.Popen(words) as process:
        try:
            wait_until(lambda: listens(port) or process.poll() is not None)
            assert process.poll() is None, (folder / "nginx.log").read_text()
            yield
        finally:
            process.terminate()
