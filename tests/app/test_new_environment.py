"""A radio environment is one entry. The test adds one in a new process, before anything has read the list."""

import subprocess
import sys
from pathlib import Path

import pytest

PROGRAM = """
import sys
from cellclust_core.model.propagation import DEPLOYMENTS

like = DEPLOYMENTS["urban-macro"]
DEPLOYMENTS["suburban"] = like._replace(title="Suburban", height_m=31.0, small_side_m=2000)

from streamlit.testing.v1 import AppTest
from cellclust import evaluate, read_scenario

scenario = read_scenario(sys.argv[1], model="suburban")
assert evaluate(scenario).valid and "31 m" in " ".join(scenario.origin_notes())
app = AppTest.from_file(sys.argv[2], default_timeout=300)
app.query_params.update(model="suburban", live_network="small", steps="10")
app.run()
assert not (app.exception or app.error), app.exception
small = app.session_state["workspace"]._slots["small live network"][1].settings
print(small.model, small.side)
"""


@pytest.mark.slow
def test_a_new_environment_works_in_an_upload_and_in_live_network(tmp_path):
    sites, page = tmp_path / "sites.csv", Path(__file__).parents[2] / "pages" / "live_network.py"
    sites.write_text("x,y\n" + "\n".join(f"{400 * (n % 5)},{400 * (n // 5)}" for n in range(20)))
    ran = subprocess.run([sys.executable, "-c", PROGRAM, sites, page], capture_output=True, text=True)
    assert ran.stdout.split() == ["suburban", "2000.0"], ran.stderr
