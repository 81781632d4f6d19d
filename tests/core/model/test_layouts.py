import numpy as np
import pytest
from scipy.spatial import KDTree

from cellclust_core import InputError, random_network
from cellclust_core.model.layouts import LAYOUTS


def gaps(xy):
    return KDTree(xy).query(xy, 2)[0][:, 1]


def test_uniform_draws_stations_and_then_users_from_one_generator():
    rng = np.random.default_rng(7)
    stations, users = random_network(5, 9, seed=7, side=350)
    assert (stations == rng.uniform(0, 350, (5, 2))).all()
    assert (users == rng.uniform(0, 350, (9, 2))).all()


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("count", [0, 1, 2, 37, 500])
def test_every_layout_is_seeded_and_stays_on_its_square(layout, count):
    first, again, other = (
        np.vstack(random_network(count, 9, layout=layout, seed=s, side=80)) for s in (1, 1, 2)
    )
    assert first.shape == (count + 9, 2)
    assert ((first >= 0) & (first <= 80)).all()
    assert (first == again).all() and (first != other).any()


def test_hexagonal_stations_are_evenly_spaced():
    spacing = gaps(random_network(90, 0, layout="hexagonal")[0])
    assert spacing == pytest.approx(spacing[0]) and spacing[0] > 90


@pytest.mark.parametrize("layout", ["hotspots", "stadium", "highway"])
def test_crowds_stand_closer_than_uniform_users(layout):
    crowded, even = (np.median(gaps(random_network(0, 800, layout=name)[1])) for name in (layout, "uniform"))
    assert crowded < 0.7 * even


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"n_stations": -1}, "stations"),
        ({"n_users": 10**9}, "users"),
        ({"layout": "x"}, "layout"),
        ({"side": 0}, "side"),
    ],
)
def test_bad_arguments_are_named(keywords, cause):
    with pytest.raises(InputError, match=cause):
        random_network(**{"n_stations": 3, "n_users": 3, **keywords})
