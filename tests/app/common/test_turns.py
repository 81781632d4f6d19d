import threading

from cellclust_app.common import jobs


def draw_beside():
    drew = threading.Event()

    def page():
        with jobs.foreground():
            drew.set()

    threading.Thread(target=page).start()
    return drew


def test_pages_take_turns(monkeypatch):
    monkeypatch.setattr(jobs, "_TURN_S", 600)
    with jobs.foreground():
        drew = draw_beside()
        assert not drew.wait(0.2)
    assert drew.wait(60)


def test_a_slow_page_holds_nobody_up_for_long():
    with jobs.foreground():
        assert draw_beside().wait(60)
