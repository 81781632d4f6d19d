import numpy as np
import pytest

from cellclust_core.model import editing
from cellclust_core.model.network import Network, Points
from cellclust_core.model.sectors import Sectors

NAN = np.nan
MASTS = Network(
    Points(np.array([[0.0, 0], [0, 0], [0, 0], [500, 0]]), ("A", "A", "B", "C")),
    Points(np.array([[9.0, 9]]), ("U1",)),
    sectors=Sectors.of(4, [0, 120, 240, 45], height_m=[10, 11, 12, 13]),
)


@pytest.mark.parametrize(
    ("edit", "heights"),
    [
        (lambda: editing.added(MASTS, "stations", (0, 0)), [10, 11, 12, 13, NAN]),
        (lambda: editing.moved(MASTS, "stations", 0, (500, 0)), [10, 11, 12, 13]),
        (lambda: editing.removed(MASTS, "stations", 0), [11, 12, 13]),
        (lambda: editing.removed(MASTS, "stations", np.arange(3)), [13]),
        (lambda: editing.removed(MASTS, "users", 0), [10, 11, 12, 13]),
    ],
)
def test_each_station_keeps_its_antenna(edit, heights):
    np.testing.assert_equal(edit().sectors.height_m, heights)


def test_stations_typed_in_a_table_are_recognised_by_id_or_place():
    xy, ids = [[7, 7], [0, 0], [0, 0], [3, 3]], ("C", "renamed", "A", "new")
    network = editing.with_points(editing.removed(MASTS, "stations", 1), "stations", xy, ids)
    np.testing.assert_equal(network.sectors.azimuth_deg, [45, 240, 0, NAN])


def test_a_cleared_network_takes_new_stations():
    network = editing.added(editing.cleared(MASTS), "stations", (1, 2))
    assert (network.station_ids, network.sectors) == (("S1",), None)
