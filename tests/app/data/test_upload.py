import gzip

import numpy as np
import pytest
from reading import archive, members, written, xlsx
from scipy.io import savemat

from cellclust_app.data import upload as uploading
from cellclust_app.data.upload import Upload
from cellclust_core.io import input_file

SITES = "x,y\n500,600\n"
PADDED = SITES + (" " * 100_000 + "\n") * 60


class Turns:
    taken = left = 0

    def __enter__(self):
        self.taken += 1
        return True

    def __exit__(self, *error):
        self.left += 1


def uploaded(data, **choices):
    upload = Upload("file", data, "station", "token", choices=choices)
    upload.refresh()
    return upload


@pytest.mark.parametrize(
    ("make", "expected"),
    [
        (SITES.encode, 0),
        (lambda: gzip.compress(PADDED.encode()), 1),
        (lambda: archive({"a.gz": gzip.compress(PADDED.encode())}), 1),
        (lambda: archive(members(xlsx(A=[["x", "y"], [500, 600]])) | {"extra": PADDED}), 1),
        (lambda: written(savemat, {"W": np.eye(900)}, do_compression=True), 1),
        (lambda: written(np.savez_compressed, W=np.eye(900, dtype=bool)), 1),
    ],
)
def test_small_files_take_turns_if_they_unpack_to_large_ones(monkeypatch, make, expected):
    monkeypatch.setattr(uploading, "_large_files", turns := Turns())
    data = make()
    upload = uploaded(data)
    assert len(data) < 100_000 and upload.opened is not None
    assert turns.taken == turns.left == expected
    upload.choose("swap", True)
    upload.refresh()
    assert turns.taken == turns.left == 2 * expected


def test_running_out_of_memory_is_a_plain_error(monkeypatch):
    monkeypatch.setattr(input_file, "interpret", lambda *given: np.empty(2**60, np.int8))
    upload = uploaded(SITES.encode())
    assert "not enough memory" in str(upload.error) and upload.opened is None


def test_another_member_starts_afresh():
    rows = [["x", "y"], [500, 600]]
    upload = uploaded(archive({"a.xlsx": xlsx(A=rows, B=rows), "b.csv": SITES}), member="a.xlsx")
    assert upload.parts == {"member": ("a.xlsx", "b.csv"), "sheet": ("A", "B")} and upload.asked == ["sheet"]
    upload.choose("sheet", "B")
    upload.choose("member", "b.csv")
    upload.refresh()
    assert (len(upload.content), upload.choices, upload.asked) == (1, {"member": "b.csv"}, [])
