import os
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# Seeded, and without deadlines: a first call compiles, and no test depends on the machine's speed.
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def own_main_module(monkeypatch):
    """Restore `__main__` after each test.

    AppTest leaves its page as `__main__`, and a process that a later test spawns would run that page.
    """
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])


@pytest.fixture(scope="session")
def public_data():
    folder = os.environ.get("CELLCLUST_PUBLIC_DATA", "")
    if not folder or not Path(folder).is_dir():
        pytest.skip("CELLCLUST_PUBLIC_DATA does not name the folder of public data files")
    return Path(folder)
