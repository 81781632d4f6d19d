"""Check that pip finds a wheel for every requirement on each platform.

Usage: make check-platforms

`pip download --platform` alone would miss two things. It evaluates markers for the computer that it runs on,
so this gives it those of the target. And it must be told to take only wheels, so it falls back to older
versions, whereas a plain `pip install` takes the newest version and tries to compile it. So this also checks
that each compiled package was downloaded in the newest version that the requirements allow.
"""

import argparse
import functools
import json
import re
import subprocess
import sys
import tempfile
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name, parse_wheel_filename
from packaging.version import Version

REQUIREMENTS = Path(__file__).resolve().parent.parent / "requirements.txt"
PYTHONS = ("3.11", "3.12", "3.13", "3.14")
UNSUPPORTED = {("mac-intel", "3.14"): "numba has no wheel for it"}
_PIP_WITH_MARKERS = """import json, runpy, sys
from pip._vendor.packaging import markers
target = markers.default_environment() | json.loads(sys.argv.pop(1))
markers.default_environment = target.copy
runpy.run_module("pip", run_name="__main__")"""


class Platform(NamedTuple):
    tags: list[str]
    system: str
    machine: str

    def markers(self, python: str) -> dict[str, str]:
        return {
            "os_name": "nt" if self.system == "Windows" else "posix",
            "sys_platform": "win32" if self.system == "Windows" else self.system.lower(),
            "platform_system": self.system,
            "platform_machine": self.machine,
            "python_version": python,
            "python_full_version": f"{python}.9",
        }


def _linux(machine: str) -> Platform:
    """Return a Linux with glibc 2.28, such as Debian 10 or RHEL 8."""
    tags = [f"manylinux_2_{minor}_{machine}" for minor in range(28, 4, -1)]
    return Platform([*tags, f"manylinux2014_{machine}"], "Linux", machine)


PLATFORMS = {
    "windows": Platform(["win_amd64"], "Windows", "AMD64"),
    "mac-intel": Platform(["macosx_13_0_x86_64"], "Darwin", "x86_64"),
    "mac-arm": Platform(["macosx_14_0_arm64"], "Darwin", "arm64"),
    "linux-x86": _linux("x86_64"),
    "linux-arm": _linux("aarch64"),
}


@functools.cache
def released(name: str, python: str) -> list[Version]:
    """Return the versions of a package for this Python, with or without wheels."""
    words = [sys.executable, "-m", "pip", "index", "versions", name, "--python-version", python]
    listing = subprocess.run(words, capture_output=True, text=True, check=True).stdout
    return list(map(Version, listing.partition("Available versions: ")[2].splitlines()[0].split(", ")))


def requirements_of(wheel: Path) -> list[str]:
    with zipfile.ZipFile(wheel) as archive:
        [name] = [name for name in archive.namelist() if re.fullmatch(r"[^/]*\.dist-info/METADATA", name)]
        return re.findall(r"^Requires-Dist: (.*?)\r?$", archive.read(name).decode(), re.MULTILINE)


def problems(platform: Platform, python: str, folder: Path) -> Iterator[str]:
    markers = platform.markers(python)
    words = [sys.executable, "-c", _PIP_WITH_MARKERS, json.dumps(markers), "download", "--quiet"]
    words += [f"--platform={tag}" for tag in platform.tags]
    words += [
        f"--python-version={python}",
        "--only-binary=:all:",
        f"--dest={folder}",
        "-r",
        str(REQUIREMENTS),
    ]
    if (done := subprocess.run(words, capture_output=True, text=True)).returncode:
        yield " ".join(re.findall(r"^ERROR: (.{,200})", done.stderr, re.MULTILINE)) or done.stderr
        return
    wheels, allowed = sorted(folder.glob("*.whl")), defaultdict[str, SpecifierSet](SpecifierSet)
    own = re.findall(r"^\w.*", REQUIREMENTS.read_text(), re.MULTILINE)
    for wanted in map(Requirement, own + [line for wheel in wheels for line in requirements_of(wheel)]):
        if wanted.marker is None or wanted.marker.evaluate(markers | {"extra": ""}):
            allowed[canonicalize_name(wanted.name)] &= wanted.specifier
    for name, version, _, tags in (parse_wheel_filename(wheel.name) for wheel in wheels):
        if any(tag.platform != "any" for tag in tags):
            newest = max(allowed[name].filter(released(name, python)), default=version)
            if newest > version:
                yield f"pip would compile {name} {newest}; the newest wheel is {version}."


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--platforms", nargs="+", default=list(PLATFORMS), choices=PLATFORMS)
    parser.add_argument("--pythons", nargs="+", default=PYTHONS, choices=PYTHONS)
    args, failed = parser.parse_args(), False
    for name in args.platforms:
        for python in args.pythons:
            with tempfile.TemporaryDirectory() as folder:
                found = " ".join(problems(PLATFORMS[name], python, Path(folder)))
            if found and (name, python) in UNSUPPORTED:
                found = f"not supported: {UNSUPPORTED[name, python]}"
            else:
                failed |= bool(found)
            print(f"{name}, Python {python}: {found or 'wheels for everything'}", flush=True)
    sys.exit(failed)


if __name__ == "__main__":
    main()
