"""What happens to the visitor's work on Compare when a file's network, or a clusters file, is accepted."""

from dataclasses import replace

import numpy as np

from cellclust.workspace.state import Workspace
from cellclust_app.data.upload import Upload
from cellclust_core.io.input_file import LABELS
from cellclust_core.methods import OWN, traits_of
from cellclust_core.planning.importing import Imported, import_scenario
from cellclust_core.planning.matching import matched_to_own_clusters
from cellclust_core.planning.plan import Request
from cellclust_core.scenario import Scenario
from cellclust_core.settings import Settings


def descends_from(workspace: Workspace, accepted: Scenario) -> bool:
    """Tell whether Compare shows the accepted network, with or without later changes."""
    files = accepted.provenance.files
    same_files = bool(files) and workspace.scenario.provenance.files == files
    return same_files or workspace.state.base.network is accepted.network


def started_from(workspace: Workspace, accepted: Scenario) -> bool:
    """Tell whether Compare started from this exact import, and not from an earlier one of the same files."""
    base = workspace.state.base
    if base.network is accepted.network:
        return True
    # A warning's button makes the edited network the new base. Then only its provenance shows where it came
    # from.
    same_part = base.provenance.selection == accepted.provenance.selection
    return base.origins.edited and same_part and descends_from(workspace, accepted)


def with_clusters_of(old: Scenario, new: Scenario) -> Scenario:
    """Return `new` with the clusters of `old`, if they cover all of its stations."""
    before, after = old.network.station_ids, new.network.station_ids
    rows = {name: row for row, name in enumerate(before)}
    if old.labels is None or not (before == after or (len(rows) == len(before) and rows.keys() >= {*after})):
        return new
    stations = old.labels.stations if before == after else old.labels.stations[[rows[name] for name in after]]
    if not np.any(stations >= 0):
        return new
    side = next((side for side in ("left", "right") if getattr(old.settings, side) == OWN), None)
    labels = replace(old.labels, stations=stations, users=None)
    return matched_to_own_clusters(new.with_labels(labels, side), [])


def work_that_is_lost(old: Scenario, new: Scenario) -> str:
    """Name the visitor's work in `old` that `new` lacks, or return ""."""
    lost = ["your edits to the network"] if old.origins.edited and old.network is not new.network else []
    if old.labels is not None:
        mine = old.labels.origin, old.labels.painted
        lost += [] if new.labels and (new.labels.origin, new.labels.painted) == mine else ["your clusters"]
    return " and ".join(lost)


def side_for_clusters(workspace: Workspace) -> str:
    """Return the side that will show uploaded clusters.

    If possible, it is not the side whose method the visitor has picked.
    """
    now, own = workspace.settings, workspace.own_settings
    if OWN in (now.left, now.right):
        return "left" if now.left == OWN else "right"
    return "right" if own.left != Settings.left and own.right == Settings.right else "left"


def clusters_for_compare(workspace: Workspace, file: Upload) -> Imported:
    """Return the network on Compare with the file's clusters. The workspace is not changed."""
    scenario, side = workspace.scenario, side_for_clusters(workspace)
    return workspace.memo(
        "labels file",
        (file.version, scenario),
        lambda: import_scenario({LABELS: file}, Request(), scenario, side),
    )


def what_clusters_replace(workspace: Workspace) -> str:
    side = side_for_clusters(workspace)
    method = getattr(workspace.settings, side)
    earlier = (
        " They replace your earlier clusters, which Undo brings back." if workspace.scenario.labels else ""
    )
    instead = "" if method == OWN else f", instead of {traits_of(method).title.lower()}"
    return f"They will be shown on the {side}{instead}.{earlier}"
