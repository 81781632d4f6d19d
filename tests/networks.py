"""Edit networks as a visitor does, and compare them exactly."""

import numpy as np

from cellclust.workspace.saving.packing import table_of
from cellclust_core.model import editing


def contents(network):
    tables = [table_of(network, kind) + 0.0 for kind in editing.KINDS]
    values = [np.nan_to_num(table, nan=np.inf).tolist() for table in tables]
    return network.station_ids, network.user_ids, network.origin, values


def click(workspace, count, kind="users", seed=0):
    """Add points as clicks do, on whole centimetres, in one step."""
    network = workspace.scenario.network
    for place in np.random.default_rng(seed).integers(0, 100_000, (count, 2)) / 100:
        network = editing.added(network, kind, place)
    workspace.edit(network)
