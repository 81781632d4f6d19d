"""Matrices in .mat, .npy and .npz."""

import struct
import tracemalloc
import zlib

import numpy as np
import pytest
from reading import read, said, written
from scipy import sparse
from scipy.io import savemat

from cellclust_core import InputError
from cellclust_core.common.notes import ChoiceError
from cellclust_core.io.common import limits
from cellclust_core.io.reader import open_file
from cellclust_core.io.tables.opening import Opening

GAIN = np.array([[1e-6, 0, 3e-9], [4e-9, 5e-7, 6e-8]])
SAVINGS = {
    "npy": lambda W: written(np.save, W),
    "npy by columns, big-endian": lambda W: written(np.save, np.asfortranarray(W, W.dtype.newbyteorder(">"))),
    "npy with a spare dimension": lambda W: written(np.save, W[None]),
    "npz": lambda W: written(np.savez_compressed, seed=3, names=["a", "b"], W=W),
    "mat": lambda W: written(savemat, {"n": 2, "about": "text", "setup": {"a": 1}, "W": W}),
    "mat, compressed": lambda W: written(savemat, {"n": 2, "W": W}, do_compression=True),
    "mat, sparse": lambda W: written(savemat, {"W": sparse.csc_array(W)}),
    **{
        f"npz, {form}": lambda W, form=form: written(sparse.save_npz, sparse.csr_array(W).asformat(form))
        for form in ("csr", "csc", "coo")
    },
}


def matrix(data, **options):
    return read(data, **{"orientation": "stations-in-rows", **options}).network.W.toarray()


@pytest.mark.parametrize("name", SAVINGS)
def test_every_saving_gives_the_matrix(name):
    data = SAVINGS[name](GAIN)
    assert np.array_equal(matrix(data), GAIN)
    assert np.array_equal(matrix(data, orientation="users-in-rows"), GAIN.T)
    assert matrix(SAVINGS[name](np.sqrt(GAIN) * np.exp(2j))) == pytest.approx(GAIN, rel=1e-12, abs=0)


def test_no_column_of_an_array_is_taken_for_ids():
    counting = np.array([[1, 5, 2], [2, 0, 7], [3, 4, 0]])
    assert np.array_equal(matrix(written(np.save, counting)), counting)


def test_decibels_are_told_by_their_sign_or_the_variables_name():
    loss = np.array([[60, 80.0], [np.nan, 70]])
    expected = pytest.approx(np.array([[1e-6, 1e-8], [0, 1e-7]]))
    assert matrix(written(np.save, -loss)) == expected
    assert matrix(written(savemat, {"path_loss": loss})) == expected
    with pytest.raises(ChoiceError, match="a loss"):
        matrix(written(np.save, loss))


@pytest.mark.parametrize(
    "save", [lambda **named: written(savemat, named), lambda **named: written(np.savez, **named)]
)
def test_one_of_several_matrices_is_picked(save):
    with pytest.raises(ChoiceError, match=r'Several variables .* "A", "B"'):
        matrix(save(A=GAIN, n=1, B=2 * GAIN))
    assert np.array_equal(matrix(save(A=GAIN, n=1, B=2 * GAIN), variable="B"), 2 * GAIN)


def test_an_array_may_be_positions():
    xy = np.array([[0, 20], [300.5, 900], [5, 7], [8, 1]])
    with pytest.raises(ChoiceError) as asked:
        read(written(np.save, xy))
    assert "content" in asked.value.options
    for saved in (xy, xy.T, np.column_stack([xy, np.ones(4)])):
        points = read(written(np.save, saved), content="positions")
        assert np.array_equal(points.values, xy)
    assert "third coordinate" in said(points)


class Recorder:
    """Unpickling one makes a folder."""

    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.mkdir, ()


def test_nothing_is_unpickled(tmp_path):
    objects = np.full((2, 2), Recorder(tmp_path / "unpickled"))
    for data in (
        written(np.save, objects),
        written(np.savez, W=objects),
        written(np.savez, format="csr", shape=[2, 2], data=objects),
    ):
        with pytest.raises(InputError, match=r"unpickle|damaged"):
            matrix(data)
    assert not (tmp_path / "unpickled").exists()


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (written(np.save, np.ones((2, 3, 4, 5))), "2 x 3 x 4 x 5 values"),
        (written(np.save, np.ones(4)), "two dimensions"),
        (written(np.save, np.ones((0, 4))), "empty"),
        (written(np.save, [[1, 0.5], [np.nan, 2]]), 'Row 2, column 1, contains "NaN"'),
        (written(np.save, [[1, -0.5], [3, 2]]), 'Row 1, column 2, contains "-0.5"'),
        (written(savemat, {"s": {"W": GAIN}}), "variable of its own"),
        (b"MATLAB 7.3 MAT-file".ljust(600), "-v7"),
        (written(np.save, GAIN).replace(b"(2, 3), }      ", b"(2000, 3000), }"), "damaged"),
        (written(np.savez, format="csr", shape=[1, 2], data=[1], indices=[9], indptr=[0, 1]), "damaged"),
        (written(np.savez, format="coo", shape=[10**9, 2], data=[1], row=[0], col=[0]), "Too many rows"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unusable_array_is_refused_by_its_cause(data, cause):
    with pytest.raises(InputError, match=cause):
        matrix(data)


def test_a_compressed_variable_is_refused_before_memory_is_spent():
    small = written(savemat, {"W": GAIN})
    head, body = small[:128], small[136:] + bytes(30 * limits.MB)
    for claimed, cause in ((len(body), "over the limit of 20 MB"), (len(small) - 136, "damaged")):
        packed = zlib.compress(struct.pack("<2I", 14, claimed) + body, 1)
        tracemalloc.start()
        with pytest.raises(InputError, match=cause):
            open_file(head + struct.pack("<2I", 15, len(packed)) + packed, Opening(max_bytes=20 * limits.MB))
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < 5 * limits.MB
