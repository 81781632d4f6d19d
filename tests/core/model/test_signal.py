import numpy as np
import oracle
import pytest

from cellclust_core import InputError, random_network, signal_matrix
from cellclust_core.model.signal import SignalModel

STATIONS, USERS = random_network(60, 400, side=600)


@pytest.mark.parametrize("model", [(2, 1, 200), (0, 1, 50), (3.5, 40, 120), (1, 70, 70), (4, 0.5, 5000)])
def test_it_is_the_papers_formula(model):
    W = signal_matrix(STATIONS[:15], USERS[:80], *model)
    np.testing.assert_allclose(W.toarray(), oracle.signal(STATIONS[:15], USERS[:80], *model), rtol=1e-14)
    assert W.format == "csr" and (W.data > 0).all()


def test_the_ends_of_the_range():
    users = [[0, 0], [0.5, 0], [120, 160], [200, 0], [np.nextafter(200, 201), 0]]
    assert signal_matrix([[0, 0], [0, 0]], users).toarray().tolist() == [[1, 1, 200**-2, 200**-2, 0]] * 2


def test_no_points_give_an_empty_matrix():
    assert signal_matrix([], USERS).shape == (0, 400)
    assert signal_matrix(STATIONS, []).shape == (60, 0)


def test_shadowing_is_log_normal_on_the_same_links():
    plain, shadowed = signal_matrix(STATIONS, USERS), signal_matrix(STATIONS, USERS, shadowing_db=8, seed=3)
    assert np.array_equal(plain.indices, shadowed.indices)
    decibels = 10 * np.log10(shadowed.data / plain.data)
    assert np.percentile(decibels, [2.3, 15.9, 50, 84.1, 97.7]) == pytest.approx([-16, -8, 0, 8, 16], abs=0.8)
    assert abs(np.corrcoef(decibels[1:], decibels[:-1])[0, 1]) < 0.05


def test_shadowing_follows_the_seed():
    first, again, other = (signal_matrix(STATIONS, USERS, shadowing_db=6, seed=s).data for s in (1, 1, 2))
    assert (first == again).all() and (first != other).all()


def test_removing_a_point_leaves_the_shadowing_of_other_links():
    whole = signal_matrix(STATIONS, USERS, shadowing_db=6).toarray()
    assert (signal_matrix(STATIONS[1:], USERS[3:], shadowing_db=6).toarray() == whole[1:, 3:]).all()


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"alpha": -1}, "alpha"),
        ({"alpha": np.nan}, "alpha"),
        ({"dist_min": 0}, "dist_min"),
        ({"dist_min": 300}, "above dist_max"),
        ({"shadowing_db": -2}, "shadowing_db"),
        ({"station_xy": [[0, np.inf]]}, "station_xy must be finite"),
        ({"user_xy": [[1, 2, 3]]}, r"user_xy must have the shape \(n, 2\)"),
        ({"user_xy": [["a", "b"]]}, "user_xy must be numbers"),
    ],
)
def test_bad_arguments_are_named(keywords, cause):
    with pytest.raises(InputError, match=cause):
        signal_matrix(**{"station_xy": STATIONS, "user_xy": USERS, **keywords})


def test_too_many_links_are_refused_by_their_count():
    links = signal_matrix(STATIONS, USERS).nnz
    assert SignalModel().matrix(STATIONS, USERS, max_links=links).nnz == links
    with pytest.raises(InputError, match=f"Too many links: {links:,}"):
        SignalModel().matrix(STATIONS, USERS, max_links=links - 1)
