from urllib.parse import parse_qsl, urlencode

import pytest

from cellclust.workspace.saving.links import Link, read_link
from cellclust_app.compare.presets import PRESETS
from cellclust_app.compare.to_experiments import sweep_values
from cellclust_app.experiments.form import Form
from cellclust_app.experiments.results_area import refresh_s
from cellclust_app.experiments.visitor_sweeps import OWN, READY_MADE, VisitorSweeps
from cellclust_core.experiments.sample import measure
from cellclust_core.settings import Settings


@pytest.mark.parametrize("name", READY_MADE)
def test_the_sidebar_describes_a_ready_made_sweep_until_it_is_changed(name):
    sweep = READY_MADE[name]
    form = Form(sweep)
    assert form.sweep(sweep) is sweep
    form.entries["restarts"] = 10
    own = form.sweep(sweep)
    assert (own.setup.restarts, own.setup.stations, own.values) == (10, sweep.setup.stations, sweep.values)
    assert Form(own).sweep(own) is own


def test_a_class_refreshes_no_more_often_in_all_than_four_visitors():
    assert refresh_s(1) == 1
    assert max(waiting / refresh_s(waiting) for waiting in range(1, 33)) == 4


def following(query):
    link, problems = read_link(dict(parse_qsl(query)))
    visitor = VisitorSweeps(lambda: False)
    visitor.follow(link.values)
    assert problems == []
    return visitor


@pytest.mark.parametrize("preset", [*(preset.settings for preset in PRESETS), Settings(restarts=40, seed=7)])
def test_any_example_goes_to_experiments_and_through_a_link_without_running(preset):
    visitor = VisitorSweeps(lambda: False)
    visitor.follow(sweep_values(preset))
    sweep = visitor.job.sweep
    assert (visitor.problem, visitor.job.running, sweep.values) == ("", False, (preset.clusters,))
    assert sweep.setup == preset.replace(seed=0, left=Settings.left, right=Settings.right)
    assert (set(sweep.methods), sweep.seeds[0]) == ({preset.left, preset.right}, 1000 * preset.seed)
    again = following(urlencode(Link(values=visitor.link()).query()))
    assert again.job.sweep == sweep and again.job.ledger is visitor.job.ledger


def test_a_link_to_a_figure_waits_and_a_bad_one_says_why():
    visitor = following("sweep=figure3")
    assert (visitor.name, visitor.job.running, visitor.link()) == ("Figure 3", False, {"sweep": "figure3"})
    visitor = following("sweep=figure2&sweep_values=1..900")
    assert "too many clusters" in visitor.problem and not visitor.job.running
    assert read_link({"sweep_stations": "501", "sweep_methods": "a.py:f"})[0].values == {}


@pytest.mark.parametrize("change", [{"samples": 7}, {"values clusters": "nonsense"}])
def test_a_reload_shows_the_finished_sweep_beside_settings_that_were_not_run(change):
    visitor = following("sweep_values=3&sweep_samples=1&sweep_set=41")
    sweep, ledger = visitor.job.sweep, visitor.job.ledger
    runs = ledger.claim()
    ledger.hand_back(runs, measure(sweep, runs))
    visitor.job.go_on()
    assert "sweep_shown" not in visitor.link()
    visitor.form.entries |= change
    again = following(urlencode(Link(values=visitor.link()).query()))
    assert (again.name, again.job.sweep, again.job.complete) == (OWN, sweep, True)
    assert change.items() <= again.form.entries.items() and again.link() == visitor.link()


def test_a_link_whose_results_the_server_no_longer_has_opens_its_settings():
    visitor = following("sweep_samples=7&sweep_shown=0123456789ab")
    assert (visitor.job.sweep.samples, visitor.job.running) == (7, False)
    assert visitor.link() == {"sweep_samples": 7}
