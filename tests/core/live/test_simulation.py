import itertools

import numpy as np
import oracle
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cellclust_core import InputError, random_network, signal_matrix, solve
from cellclust_core.live.mobility import Mobility, Users
from cellclust_core.live.simulation import simulate
from cellclust_core.live.tracking import LiveClustering, LiveNetwork
from cellclust_core.model.radio import RadioModel, radio_matrix
from cellclust_core.model.signal import SignalModel

SQUARE = ((0, 0), (1000, 1000))
EVENTS = st.lists(st.sets(st.sampled_from(["move", "arrive", "leave", "fail", "recluster"])), max_size=12)


@pytest.mark.slow
@settings(max_examples=120)
@given(st.integers(0, 2**32 - 1), EVENTS, st.sampled_from([300, 900]), st.sampled_from([0, 6]))
def test_incremental_updates_equal_a_computation_from_scratch(seed, events, side, shadowing_db):
    rng = np.random.default_rng(seed)
    stations = rng.uniform(0, side, (rng.integers(1, 12), 2))
    stations[-1] = stations[0]
    network = LiveNetwork(stations, SignalModel(shadowing_db=shadowing_db))
    clustering = LiveClustering(network, int(rng.integers(1, 6)))
    people, fresh_ids, failed = {}, itertools.count(), []
    for happening in [{"arrive", "recluster"}, *events]:
        if "move" in happening:
            people |= {who: rng.uniform(0, side, 2) for who in people if rng.random() < 0.4}
        if "leave" in happening:
            people = {who: xy for who, xy in people.items() if rng.random() < 0.6}
        if "arrive" in happening:
            people |= {next(fresh_ids): xy for xy in rng.uniform(0, side, (rng.integers(1, 12), 2))}
        failing = rng.integers(len(stations), size=2).tolist() if "fail" in happening else []
        failed += failing
        xy = np.reshape(list(people.values()), (-1, 2))
        clustering.follow(network.update(Users(np.array(list(people), int), xy), failing))

        W = signal_matrix(stations, xy, shadowing_db=shadowing_db).toarray()
        W[failed] = 0
        np.testing.assert_allclose(network.W.toarray(), W, rtol=1e-14)
        if W.any() and ("recluster" in happening or not clustering.started):
            clustering.recluster(clustering.station_labels, clustering.user_labels)
        if clustering.started:
            fixed = clustering.station_clusters
            best = [
                oracle.first_largest(np.bincount(fixed, column)) if column.any() else -1 for column in W.T
            ]
            assert clustering.user_clusters.tolist() == best
            expected = oracle.tinf(W, clustering.station_labels, clustering.user_labels)
            assert clustering.terms().tinf == pytest.approx(expected)


def test_under_a_3gpp_model_walkers_stay_indoors_and_a_failed_station_frees_its_users():
    stations, homes = random_network(40, 60, side=1500)
    model, ids = RadioModel(indoor_share=0.5), np.arange(60)
    network = LiveNetwork(stations, model)
    network.update(Users(ids, homes))
    walked = homes + 0.01 * (ids % 2)[:, None]
    before = network.W.toarray()
    network.update(Users(ids[5:], walked[5:]))
    same_square = (walked // 10 == homes // 10).all(axis=1)[5:]
    assert network.W.toarray().max(axis=0)[same_square] == pytest.approx(
        before.max(axis=0)[5:][same_square], rel=0.05, abs=0
    )
    network.update(Users(ids[5:], walked[5:]), [0, 1, 2])
    without = model.matrix(stations[3:], walked[5:], home_xy=homes[5:]).toarray()
    np.testing.assert_allclose(network.W.toarray(), np.vstack([np.zeros((3, 55)), without]), rtol=1e-12)


def test_a_simulation_starts_from_the_chosen_model_s_clustering():
    stations, users = random_network(30, 80, layout="district", side=1500)
    keywords = {"ghz": 2, "indoor_share": 0.3, "tilt_deg": 8, "azimuth_deg": np.arange(30) % 3 * 120}
    run = simulate(stations, users, 5, steps=3, seed=2, model="urban-macro", **keywords).policies["never"]
    start = solve(radio_matrix(stations, users, seed=2, sensitivity_dbm=-110, **keywords), 5)
    assert (run.station_labels[0].tolist(), run.tinf[0]) == (
        start.station_labels.tolist(),
        pytest.approx(start.tinf),
    )


def test_only_changed_users_are_computed_again(monkeypatch):
    network = LiveNetwork(np.array([[0.0, 0], [1000, 0]]), SignalModel())
    network.update(Users(np.arange(4), np.array([[1.0, 0], [2, 0], [3, 0], [990, 0]])))
    asked, matrix = [], SignalModel.matrix

    def recording(model, station_xy, user_xy, **keywords):
        asked.append(user_xy.tolist())
        return matrix(model, station_xy, user_xy, **keywords)

    monkeypatch.setattr(SignalModel, "matrix", recording)
    network.update(Users(np.array([1, 2, 3, 7]), np.array([[2.0, 0], [5, 0], [990, 0], [8, 0]])), [1])
    assert asked == [[[5, 0], [990, 0], [8, 0]]]


def walk(steps, user_xy, movement="waypoint", speed=20, arrivals=0, departures=0, seed=0):
    mobility = Mobility(np.array(SQUARE, float), movement, speed, arrivals, departures, seed)
    return mobility, list(itertools.islice(mobility.walk(user_xy), steps + 1))


def test_users_walk_at_their_speed_inside_the_area():
    xy = np.array([frame.xy for frame in walk(200, random_network(0, 50)[1])[1]])
    strides = np.linalg.norm(np.diff(xy, axis=0), axis=2)
    assert strides.max() == pytest.approx(20)
    assert strides[-50:].mean() > 19
    assert 0 <= xy.min() < xy.max() <= 1000


def test_a_crowd_gathers_at_the_hotspot():
    mobility, frames = walk(80, random_network(0, 400)[1], "hotspot")
    first, last = ((np.hypot(*(frames[at].xy - mobility.hotspot).T) < 150).mean() for at in (0, -1))
    assert first < 0.15
    assert last > 0.6


def test_users_come_and_go_at_their_rates_and_keep_their_ids():
    mobility, frames = walk(100, np.zeros((100, 2)), arrivals=30, departures=0.1)
    assert len(frames[-1].ids) == pytest.approx(mobility.expected_peak(100, 100), rel=0.2)
    assert frames[-1].ids.max() == pytest.approx(3100, rel=0.1)
    for before, after in itertools.pairwise(frames):
        assert (np.diff(after.ids) > 0).all()
        assert np.setdiff1d(after.ids, before.ids).min() > before.ids.max()


@pytest.fixture(scope="module", params=["waypoint", "hotspot"])
def eventful(request):
    stations, users = random_network(30, 25, seed=3)
    options = {"speed": 25, "departures": 0.05, "failures": [(4, 10), (9, 10)], "movement": request.param}
    return stations, simulate(stations, users, 6, steps=40, threshold=1.25, **options)


def test_each_series_follows_from_the_frames(eventful):
    stations, result = eventful
    assert result.failed.sum(axis=0).tolist() == [31 * (s in (4, 9)) for s in range(30)]
    for step in range(1, 41):
        W = oracle.signal(stations, result.user_xy[step]) * ~result.failed[step][:, None]
        for name, run in result.policies.items():
            now, users = run.station_labels[step], run.user_labels[step]
            assert (now >= 0).tolist() == W.any(axis=1).tolist()
            assert (users >= 0).tolist() == W.any(axis=0).tolist()
            assert run.tinf[step] == pytest.approx(oracle.tinf(W, now, users))
            assert run.serving[step] == len(set(users) - {-1})
            was = dict(zip(result.user_ids[step - 1], run.user_labels[step - 1], strict=True))
            pairs = [
                (was.get(who, -1), label) for who, label in zip(result.user_ids[step], users, strict=True)
            ]
            handed_over = [a != b and min(a, b) >= 0 for a, b in pairs]
            assert run.handovers[step] == sum(handed_over)
            assert result.switched(name, step)[1].tolist() == handed_over
            pairs = zip(run.station_labels[step - 1], now, strict=True)
            assert run.station_changes[step] == sum(a != b and min(a, b) >= 0 for a, b in pairs)
            if run.reclustered[step]:
                assert run.tinf[step] == pytest.approx(solve(W, 6).tinf)
            else:
                assert run.station_changes[step] == 0


def test_each_policy_reclusters_when_it_should(eventful):
    never, threshold, always = eventful[1].policies.values()
    assert not never.reclustered.any()
    assert always.reclustered.tolist() == [False] + [True] * 40
    fresh = threshold.tinf[0]
    for step in range(1, 41):
        assert threshold.limit[step] == 1.25 * fresh
        if threshold.reclustered[step]:
            fresh = threshold.tinf[step]
        else:
            assert threshold.tinf[step] <= 1.25 * fresh
    assert threshold.reclustered.argmax() == (never.tinf > 1.25 * never.tinf[0]).argmax() > 0


def test_an_absolute_threshold_is_first_passed_where_never_passes_it():
    runs = simulate(*random_network(100, 200), 20, steps=30, speed=5, absolute_threshold=9).policies
    assert runs["threshold"].reclustered.argmax() == (runs["never"].tinf > 9).argmax() > 0
    assert set(runs["threshold"].limit[1:]) == {9}


def test_a_renamed_cluster_is_no_handover():
    # Without station 0, its cluster is numbered last instead of first.
    stations = [[0, 0], [1000, 0], [2000, 0], [10, 0]]
    users = [[5, 5], [1000, 5], [2000, 5]]
    run = simulate(stations, users, 3, steps=2, speed=0, departures=0, failures=[(0, 1)]).policies["always"]
    assert run.station_labels.tolist() == [[0, 1, 2, 0], [-1, 1, 2, 0], [-1, 1, 2, 0]]
    assert run.handovers.sum() == run.station_changes.sum() == 0


def test_a_whole_cluster_can_fail_and_then_every_station():
    stations, users = [[0, 0], [100, 0], [150, 0]], [[1, 0], [99, 0], [151, 0]]
    result = simulate(stations, users, 3, steps=3, speed=0, departures=0, failures=[(0, 1), (1, 3), (2, 3)])
    for run in result.policies.values():
        assert run.serving.tolist() == [3, 2, 2, 0]
        assert run.handovers.tolist() == [0, 1, 0, 0]
        assert np.isnan(run.tinf).tolist() == [False, False, False, True]
        assert run.summary()["mean_tinf"] == run.tinf[1]


def test_clustering_waits_for_a_user_and_an_unheard_station_stands_by():
    # One user walks east past two stations, towards the only waypoint there is.
    result = simulate(
        [[500, 0], [1000, 0]], [[0, 0]], 2, steps=10, speed=100, departures=0, area=((1000, 0), (1000, 0))
    )
    never = result.policies["never"]
    assert never.serving.tolist() == [0] * 3 + [1] * 8
    assert not never.reclustered.any()
    assert never.station_labels[[2, 3, 10]].tolist() == [[-1, -1], [0, -1], [-1, 0]]
    assert never.user_labels[10].tolist() == [0]


def test_nobody_ever_in_range_has_no_mean():
    result = simulate([[0, 0]], [[900, 900]], 1, steps=3)
    assert result.policies["always"].summary()["mean_tinf"] is None
    assert result.gain_kept is None


def test_a_seed_repeats_the_run_wherever_the_network_lies():
    stations, users = random_network(30, 60)
    first, shifted, other = (
        simulate(stations + shift, users + shift, 5, steps=15, speed=10, seed=seed).policies["always"].tinf
        for shift, seed in ((0, 1), (-50_000, 1), (0, 2))
    )
    assert shifted == pytest.approx(first)
    assert other != pytest.approx(first)


def test_progress_can_call_the_run_off():
    told = []

    def progress(done):
        told.append(done)
        if done >= 0.5:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        simulate(*random_network(10, 20), 2, steps=4, progress=progress)
    assert told == [0, 0.25, 0.5]


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"steps": 0}, "steps must be"),
        ({"steps": 10_000, "arrivals": 1e6}, "Too many steps x"),
        ({"speed": float("nan")}, "speed"),
        ({"movement": "fly"}, "waypoint, hotspot"),
        ({"departures": 2}, "departures"),
        ({"threshold": 0.5}, "threshold"),
        ({"threshold": 2, "absolute_threshold": 9}, "not both"),
        ({"failures": [3]}, "pairs"),
        ({"failures": [(10, 1)]}, "index"),
        ({"failures": [(0, 101)]}, "step of a failure"),
        ({"area": ((5, 5), (0, 0))}, "two corners"),
        ({"n_clusters": 11}, "from 1 to 10"),
        ({"station_xy": []}, "no stations"),
        ({"user_xy": []}, "no users"),
    ],
)
def test_bad_arguments_are_named(keywords, message):
    stations, users = random_network(10, 20)
    with pytest.raises(InputError, match=message):
        simulate(**{"station_xy": stations, "user_xy": users, "n_clusters": 2} | keywords)


def test_by_default_few_reclusterings_keep_most_of_the_gain():
    results = [
        simulate(*random_network(100, 200, seed=seed), 20, seed=seed, area=SQUARE) for seed in range(5)
    ]
    assert np.mean([result.policies["threshold"].reclustered.sum() for result in results]) <= 25
    assert np.mean([result.gain_kept for result in results]) >= 0.8
