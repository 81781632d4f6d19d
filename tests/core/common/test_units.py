"""What the library's exports make of arguments in another unit or form."""

import inspect
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import cellclust_core
from cellclust_core import InputError, InputWarning, random_network, signal_matrix, simulate, sinr, solve

pytestmark = pytest.mark.filterwarnings("error::cellclust_core.InputWarning")

STATIONS, USERS = random_network(8, 30, side=400)
W = signal_matrix(STATIONS, USERS, dist_max=1000).toarray()
LOSS = 30 - 10 * np.log10(W)
LABELS = np.zeros(8, int), np.zeros(30, int)


def warned(call, text):
    with pytest.warns(InputWarning, match=text) as caught:
        call()
    assert [(one.filename, one.lineno) for one in caught] == [(__file__, call.__code__.co_firstlineno)]


@pytest.mark.parametrize("corner", [(47.5, 19.0), (144.9, -37.8), (5.6, -0.2), (-122.4, 37.7)])
def test_degrees_are_warned_of_once_at_the_callers_line(corner):
    stations, users = (xy / 1e4 + corner for xy in (STATIONS, USERS))
    warned(lambda: signal_matrix(stations, user_xy=users), "latitude and longitude")
    warned(lambda: signal_matrix(stations[:1], users[:1]), "latitude and longitude")


@pytest.mark.parametrize("side", [1, 5, 20, 90, 1000])
def test_a_generated_square_is_not(side):
    for seed in range(20):
        for counts in ((1, 1), (2, 3), (10, 30)):
            assert signal_matrix(*random_network(*counts, side=side, seed=seed)).shape == counts


@pytest.mark.parametrize(
    "form", [np.array, sparse.csr_array, pd.DataFrame, lambda W: np.where(W > 78, 999, W)]
)
def test_a_loss_in_decibels_is_warned_of(form):
    warned(lambda: solve(form(LOSS), 2, progress=lambda share: None), "path loss in dB")
    warned(lambda: sinr(form(LOSS), *LABELS), "path loss in dB")


@pytest.mark.parametrize("scale", [1, 1e3, 1e6, 1e7, 1e8, 1e12])
def test_linear_power_on_any_scale_is_not(scale):
    assert solve(W * scale, 2).valid


def test_every_export_that_takes_a_network_minds_its_units_and_can_be_pickled():
    for name in cellclust_core.__all__:
        export = getattr(cellclust_core, name)
        if inspect.isfunction(export) and {"W", "user_xy"} & set(inspect.signature(export).parameters):
            assert export.__module__ == "cellclust_core"
            assert pickle.loads(pickle.dumps(export)) is export


def test_a_masked_entry_is_no_link():
    weak = np.median(W) > W
    masked = np.ma.array(np.where(weak, np.nan, W), mask=weak)
    assert solve(masked, 3).tinf == solve(np.where(weak, 0, W), 3).tinf != solve(W, 3).tinf
    with pytest.raises(InputError, match="row 0"):
        signal_matrix(np.ma.array([[1, 2]], mask=[[0, 1]]), USERS)


def test_nullable_floats_and_a_float_for_m_will_do():
    assert solve(pd.DataFrame(W).astype("Float64"), 3.0).tinf == solve(W, 3).tinf
    assert np.array_equal(
        signal_matrix(pd.DataFrame(STATIONS).convert_dtypes(), USERS, dist_max=1000).toarray(), W
    )
    with pytest.raises(InputError, match=r"NaN weight .* station 0, user 1.* 0 for no link"):
        solve(pd.DataFrame([[1.5, None], [2.5, 1.5]], dtype="Float64"), 1)


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (lambda: solve(W * 1j, 2), r"abs\(H\) \*\* 2"),
        (lambda: solve(W[..., None], 2), "over antennas"),
        (lambda: signal_matrix(np.ones((4, 3)), USERS), r"station_xy\[:, :2\]"),
        (lambda: signal_matrix(STATIONS, USERS.T), "transpose"),
        (lambda: signal_matrix(STATIONS * 1j, USERS), "z.real"),
        (lambda: sinr(W, *LABELS, noise=0), "far below the weakest link"),
        (lambda: cellclust_core.rates(W, *LABELS, noise=0), "far below the weakest link"),
        (lambda: solve(W, 2, noise=0), "far below the weakest link"),
        (lambda: solve(W, 2, seed=None), "Leave it out"),
        (lambda: solve(W, 2, restarts=5.0), "as an int"),
        (lambda: random_network(2, 2, seed=None), "Leave it out"),
        (lambda: signal_matrix(STATIONS, USERS, seed=None), "Leave it out"),
        (lambda: cellclust_core.radio_matrix(STATIONS, USERS, "rural", seed=None), "Leave it out"),
        (lambda: simulate(STATIONS, USERS, 2.0, seed=None), "Leave it out"),
    ],
)
def test_what_cannot_work_says_what_to_do(call, advice):
    with pytest.raises(InputError, match=advice):
        call()
