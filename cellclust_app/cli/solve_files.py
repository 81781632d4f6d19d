"""The files that `cellclust solve` writes."""

import argparse
import os
from dataclasses import replace
from pathlib import Path

from cellclust.workspace.limits import check_scenario
from cellclust_app.cli.file_options import refuse_flags
from cellclust_core.common.errors import InputError
from cellclust_core.evaluation.result import Result
from cellclust_core.io.common.atomic import write_file
from cellclust_core.io.exports import assignments_csv, territories_geojson
from cellclust_core.io.scenario_file import dump_scenario
from cellclust_core.methods import METHODS, OWN
from cellclust_core.model.network import Network
from cellclust_core.scenario import Scenario
from cellclust_core.settings import Settings

OUTPUTS = {
    "--assignments": "write each station's and user's cluster as CSV",
    "--geojson": "write the clusters' territories (needs latitude and longitude)",
    "--save-scenario": "write a scenario that the app can open",
}


def check_paths(args: argparse.Namespace) -> None:
    taken = {
        os.path.realpath(path)
        for path in (args.file, args.stations, args.users, args.matrix, args.scenario, args.labels)
        if path
    }
    for path in filter(None, (args.assignments, args.geojson, args.save_scenario)):
        real = os.path.realpath(path)
        if real in taken:
            raise InputError(f"{path} is already an input or an output of this command. Choose another name.")
        if not Path(path).parent.is_dir() or Path(path).is_dir():
            raise InputError(f"Cannot write {path}: it must name a file in a folder that exists.")
        taken.add(real)


def check_network(args: argparse.Namespace, scenario: Scenario) -> None:
    if not isinstance(scenario.network, Network) or scenario.network.origin is None:
        refuse_flags(
            args, ["--geojson"], "to a network without latitude and longitude (for a map grid, add --crs)"
        )


def write_outputs(args: argparse.Namespace, result: Result, saved: Scenario | None) -> None:
    """Write the files that the flags ask for.

    All contents are made before any file is written, so that a refusal leaves no partial output.
    """
    scenario, named, files = result.scenario, {result.method: result}, {}
    if args.assignments:
        files[args.assignments] = assignments_csv(scenario, named).encode("utf-8-sig")
    if args.geojson:
        files[args.geojson] = territories_geojson(scenario, named).encode()
    if args.save_scenario:
        if result.method not in (OWN, *METHODS):
            # A scenario file cannot contain a user's own method, so it gets that method's clusters.
            scenario = scenario.with_labels(result.as_labels(with_users=True)).replace(left=OWN)
        files[args.save_scenario] = dump_scenario(_for_the_app(scenario, saved))
    for path, data in files.items():
        write_file(path, data)


def _for_the_app(scenario: Scenario, saved: Scenario | None) -> Scenario:
    settings, before = scenario.settings, saved.settings if saved else Settings()
    if saved and scenario.source == "generated" and settings.seed != before.seed:
        scenario = replace(scenario, source="edited")  # Its settings no longer generate it.
    if settings.left == settings.right != before.left:
        scenario = scenario.replace(right=before.left)
    try:
        check_scenario(scenario)
    except InputError as error:
        raise InputError(f"--save-scenario takes only what the app can open. {error}") from None
    return scenario
