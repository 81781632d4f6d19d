import threading

import pytest
from messages import Page

from cellclust.report import files
from cellclust.workspace import downloads, runner
from cellclust.workspace.downloads import finished_comparison

SMALL = "stations=20&users=40&side=400&clusters=4&right=throughput&effort=thorough"


@pytest.fixture
def release(monkeypatch):
    """Throughput does not start until this is set."""
    event, evaluate = threading.Event(), runner.evaluate

    def held_back(scenario, method, **more):
        assert method != "throughput" or event.wait(60)
        return evaluate(scenario, method, **more)

    monkeypatch.setattr(runner, "evaluate", held_back)
    yield event
    event.set()


def test_a_download_waits_for_the_side_that_is_running(release):
    page = Page(f"{SMALL}&seed=71")
    assert page.screen["sides"]["right"]["running"]
    threading.Timer(0.2, release.set).start()
    comparison, _ = finished_comparison(page.workspace)
    assert list(comparison.by_method) == ["dot-product", "throughput"] and not comparison.gaps


@pytest.mark.slow
def test_a_download_that_cannot_wait_any_longer_says_what_it_lacks(release, monkeypatch):
    monkeypatch.setattr(downloads, "LONGEST_WAIT_S", 0)
    comparison, check = finished_comparison(Page(f"{SMALL}&seed=72").workspace)
    texts = (
        files.report(comparison, check),
        files.standalone(comparison),
        files.maps(comparison, "svg").decode(),
    )
    for text in texts:
        assert "Throughput is left out, because it was still running." in text


def test_a_side_that_waits_to_be_asked_is_named():
    comparison, _ = finished_comparison(Page("stations=1100&users=1500&side=3000").workspace)
    [gap] = comparison.gaps
    assert gap.startswith("Spectral is left out") and "only when you ask" in gap
