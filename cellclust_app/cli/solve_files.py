"""The files that `cellclust solve` writes."""

import argparse
import os
from pathlib import Path

from cellclust_app.cli.network_source import refuse_flags
from cellclust_app.cli.solve_report import Solved
from cellclust_app.cli.study import Study
from cellclust_core.common.errors import InputError
from cellclust_core.io.common.atomic import write_file
from cellclust_core.io.exports import assignments_csv, territories_geojson
from cellclust_core.io.scenario_file import dump_scenario
from cellclust_core.model.choice import reach_of
from cellclust_core.model.network import Network
from cellclust_core.scenario import Scenario, Settings

OUTPUTS = {
    "--assignments": "write each station's and user's cluster as CSV",
    "--geojson": "write the clusters' territories (needs latitude and longitude)",
    "--save-scenario": "write a scenario that the app can open",
}


def check_paths(args: argparse.Namespace) -> None:
    taken = {
        os.path.realpath(path)
        for path in (args.file, args.stations, args.users, args.matrix, args.scenario)
        if path
    }
    for path in filter(None, (args.assignments, args.geojson, args.save_scenario)):
        real = os.path.realpath(path)
        if real in taken:
            raise InputError(f"{path} is already an input or an output of this command. Choose another name.")
        if not Path(path).parent.is_dir() or Path(path).is_dir():
            raise InputError(f"Cannot write {path}: it must name a file in a folder that exists.")
        taken.add(real)


def check_network(args: argparse.Namespace, study: Study) -> None:
    if not isinstance(study.network, Network) or study.network.origin is None:
        refuse_flags(
            args, ["--geojson"], "to a network without latitude and longitude (for a map grid, add --crs)"
        )


def write_outputs(args: argparse.Namespace, study: Study, solved: Solved) -> None:
    """Everything is made before anything is written, so that a refusal leaves no part of the output."""
    makers = ((args.assignments, _assignments), (args.geojson, _geojson), (args.save_scenario, _scenario))
    files = {path: make(study, solved) for path, make in makers if path}
    for path, data in files.items():
        write_file(path, data)


def _assignments(study: Study, solved: Solved) -> bytes:
    name = solved.result.method
    text = assignments_csv(
        study.network, {name: solved.result}, {name: solved.sinr}, {name: solved.mbps}, study.origins
    )
    return text.encode("utf-8-sig")


def _geojson(study: Study, solved: Solved) -> bytes:
    from cellclust_core.maps.territories import territories

    network, result, name = study.network, solved.result, solved.result.method
    assert isinstance(network, Network)
    shapes = territories(network, result.station_labels, result.user_labels, reach_of(study.model))
    return territories_geojson(
        network.origin, {name: result}, {name: shapes}, {name: solved.mbps}, study.origins
    ).encode()


def _scenario(study: Study, solved: Solved) -> bytes:
    values, source = study.settings.copy(), study.origins.source
    values["clusters"] = solved.result.n_clusters
    before = study.saved.settings if study.saved else Settings()
    if source == "generated" and study.saved is None:
        values["stations"], values["users"] = solved.W.shape
    elif source == "generated" and values["seed"] != before.seed:
        source = "edited"  # Its settings no longer generate it.
    if values["left"] == values["right"] != before.left:
        values["right"] = before.left
    try:
        return dump_scenario(Scenario(Settings(**values), study.network, source, study.origins.provenance))
    except InputError as error:
        raise InputError(f"--save-scenario takes only what the app can open. {error}") from None
