import asyncio
from types import SimpleNamespace

from cellclust_app.common import leaving


def test_only_a_visitor_who_stays_away_is_closed(monkeypatch):
    async def leave():
        closed, done = [], asyncio.Event()
        server = SimpleNamespace(is_active_session="came back".__eq__, close_session=closed.append)
        monkeypatch.setattr(leaving.runtime, "get_instance", lambda: server)
        monkeypatch.setattr(leaving, "gc", SimpleNamespace(collect=done.set))
        monkeypatch.setattr(leaving, "_BEFORE_EXPIRY", 0)
        monkeypatch.setattr(leaving, "_COLLECT_AFTER_S", 0)
        for session in ("came back", "gone", "gone"):
            leaving._left(session)
        await asyncio.wait_for(done.wait(), 60)
        return closed

    assert asyncio.run(leave()) == ["gone"]
