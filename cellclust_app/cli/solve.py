"""`cellclust solve`: cluster one network and report its total interference."""

import argparse
import math
import os
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from scipy import sparse

from cellclust_app.cli.file_options import show
from cellclust_app.cli.network_source import add_source_flags, network_of, or_else, read_sources, refuse_flags
from cellclust_core.common.arrays import Floats
from cellclust_core.common.errors import InputError
from cellclust_core.io.common.atomic import write_file
from cellclust_core.io.exports import assignments_csv, territories_geojson
from cellclust_core.io.scenario_file import dump_scenario
from cellclust_core.methods import METHODS
from cellclust_core.methods.base import EFFORTS
from cellclust_core.methods.solver import DEFAULT_METHOD, solve
from cellclust_core.model.network import MeasuredNetwork, Network
from cellclust_core.model.signal import SignalModel
from cellclust_core.scenario import Scenario, Settings
from cellclust_core.scoring.bound import lower_bound
from cellclust_core.scoring.clustering import Clustering
from cellclust_core.scoring.experience import sinr, user_figures

BOUND_UP_TO = 2000
"""Stations that take part. Past this, the lower bound would take longer than the clustering."""
_MODEL_FLAGS = {
    "--alpha": ("A", "the path-loss exponent"),
    "--dist-min": ("METRES", "the distance within which a signal grows no more"),
    "--dist-max": ("METRES", "a station's range"),
    "--shadowing-db": ("DB", "the standard deviation of log-normal shadowing"),
}
_OUTPUTS = {
    "--assignments": "write each station's and user's cluster as CSV",
    "--geojson": "write the clusters' territories (needs latitude and longitude)",
    "--save-scenario": "write a scenario that the app can open",
}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.usage = (
        "%(prog)s [FILE | --stations FILE [--users FILE] | --matrix FILE | --scenario FILE] [options]"
    )
    group = parser.add_argument_group("clustering")
    size = group.add_mutually_exclusive_group()
    size.add_argument("--clusters", type=int, metavar="M", help=f"default {Settings.clusters}")
    size.add_argument("--tinf-budget", type=float, metavar="X", help="choose the largest M with tinf up to X")
    group.add_argument("--method", choices=METHODS, help=f"default {DEFAULT_METHOD}")
    group.add_argument(
        "--seed", type=int, metavar="N", help=f"for all that is random; default {Settings.seed}"
    )
    group.add_argument("--restarts", type=int, metavar="N", help=f"k-means runs; default {Settings.restarts}")
    group.add_argument(
        "--max-stations", type=int, metavar="N", help="a cap on the stations in a cluster; 0 for none"
    )
    group.add_argument(
        "--switch-off",
        action=argparse.BooleanOptionalAction,
        help="drop stations that do more harm than good",
    )
    group.add_argument("--effort", choices=EFFORTS, help=f"for the refined method; default {Settings.effort}")
    group = parser.add_argument_group("the signal model, for positions")
    for name, (metavar, purpose) in _MODEL_FLAGS.items():
        default = getattr(Settings, name[2:].replace("-", "_"))
        group.add_argument(name, type=float, metavar=metavar, help=f"{purpose}; default {default:g}")
    group = parser.add_argument_group("results")
    group.add_argument("--json", action="store_true", help="print one JSON object")
    for name, purpose in _OUTPUTS.items():
        group.add_argument(name, metavar="FILE", help=purpose)
    add_source_flags(parser)


def run(args: argparse.Namespace) -> None:
    _check_outputs(args)
    notes: list[str] = []
    content, users = read_sources(args, notes)
    saved = content.settings if isinstance(content, Scenario) else Settings()
    # A plain dict, because Settings holds to the app's limits and the command line to the library's.
    chosen = {
        field.name: or_else(getattr(args, field.name, None), getattr(saved, field.name))
        for field in fields(saved)
        if field.name not in ("stations", "users")
    }
    chosen["left"] = or_else(args.method, saved.left)
    model = SignalModel(**{field.name: chosen[field.name] for field in fields(SignalModel)})
    network = network_of(args, content, users, model, notes)
    placed = network if isinstance(network, Network) else None
    if placed is None or placed.origin is None:
        refuse_flags(
            args, ["--geojson"], "to a network without latitude and longitude (for a map grid, add --crs)"
        )
    if isinstance(network, MeasuredNetwork):
        refuse_flags(args, _MODEL_FLAGS, "to measured signals")
        W, noise = network.W, None
    else:
        W, noise = model.matrix(network.stations.xy, network.users.xy), model.noise
    result = _cluster(args, W, chosen, placed)
    if result.tinf == 0 and result.serving > 1:
        notes.append(
            "tinf is 0 because no link joins the clusters. Raise M or --dist-max to see interference."
        )
    ratio = sinr(W, result.station_labels, result.user_labels, noise)
    report = _report(W, result, ratio, network) | {"seed": model.seed, "notes": notes}

    # Everything is made before anything is written, so that a refusal leaves no part of the output.
    files = {}
    if args.assignments:
        files[args.assignments] = assignments_csv(
            network, {result.method: result}, {result.method: ratio}
        ).encode("utf-8-sig")
    if args.geojson and placed:
        files[args.geojson] = _geojson(placed, result, model.dist_max)
    if args.save_scenario:
        chosen["clusters"] = result.n_clusters
        source = "generated" if content is None else "imported"
        if isinstance(content, Scenario):
            source = (
                "edited" if content.source == "generated" and model.seed != saved.seed else content.source
            )
        elif content is None:
            chosen |= {"stations": W.shape[0], "users": W.shape[1]}
        files[args.save_scenario] = _scenario_file(saved, chosen, network, source)
    for path, data in files.items():
        write_file(path, data)
    show(report, _lines(report), args.json)


def _check_outputs(args: argparse.Namespace) -> None:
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


def _cluster(
    args: argparse.Namespace, W: sparse.csr_array, chosen: dict[str, Any], placed: Network | None
) -> Clustering:
    keywords = {name: chosen[name] for name in ("seed", "restarts", "effort", "switch_off")}
    keywords |= {"max_stations": chosen["max_stations"] or None, "station_xy": placed and placed.stations.xy}
    if args.tinf_budget is None:
        return solve(W, chosen["clusters"], chosen["left"], **keywords)
    from cellclust_core.methods.choose import choose_clusters

    return choose_clusters(W, args.tinf_budget, chosen["left"], **keywords)


def _geojson(network: Network, result: Clustering, reach_m: float) -> bytes:
    from cellclust_core.maps.territories import territories

    shapes = territories(network, result.station_labels, result.user_labels, reach_m)
    return territories_geojson(network.origin, {result.method: result}, {result.method: shapes}).encode()


def _scenario_file(
    saved: Settings, chosen: dict[str, Any], network: Network | MeasuredNetwork, source: str
) -> bytes:
    if chosen["left"] == saved.right != saved.left:
        chosen = chosen | {"right": saved.left}
    try:
        return dump_scenario(Scenario(replace(saved, **chosen), network, source))
    except InputError as error:
        raise InputError(f"--save-scenario takes only what the app can open. {error}") from None


def _bound(W: sparse.csr_array, result: Clustering) -> float | None:
    """For as many serving clusters as the result has. It does not hold once stations are switched off."""
    if not result.valid or len(result.switched_off) or (result.station_labels >= 0).sum() > BOUND_UP_TO:
        return None
    try:
        return lower_bound(W, result.serving)
    except InputError:
        return None


def _report(
    W: sparse.csr_array, result: Clustering, ratio: Floats, network: Network | MeasuredNetwork
) -> dict[str, Any]:
    figures = user_figures(ratio)
    return {
        "method": result.method,
        "clusters": result.n_clusters,
        "tinf": result.tinf,
        "valid": result.valid,
        "reason": result.reason,
        "seconds": result.seconds if math.isfinite(result.seconds) else None,
        "serving": result.serving,
        "largest": result.largest,
        "restarts": result.restarts,
        "lower_bound": _bound(W, result),
        **{name: value if math.isfinite(value) else None for name, value in figures.items()},
        "stations": W.shape[0],
        "users": W.shape[1],
        "links": W.nnz,
        "unheard_stations": int((result.station_labels < 0).sum()) - len(result.switched_off),
        "out_of_range_users": int((result.user_labels < 0).sum()),
        "switched_off": result.switched_off.tolist(),
        "station_labels": result.station_labels.tolist(),
        "user_labels": result.user_labels.tolist(),
        "station_ids": network.station_ids,
        "user_ids": network.user_ids,
    }


def _lines(report: dict[str, Any]) -> dict[str, str]:
    def pair(figure: str, unit: str) -> str:
        values = (report[f"{where}_{figure}"] for where in ("median", "edge"))
        median, edge = ("no signal" if value is None else f"{value:.2f} {unit}" for value in values)
        return f"median {median}, cell edge {edge}"

    restarts = "" if report["restarts"] is None else f" (k-means restarts: {report['restarts']})"
    lines = {
        "Method": METHODS[report["method"]].title + restarts,
        "tinf": f"{report['tinf']:.5g}"
        if report["valid"]
        else f"none, the clustering is invalid: {report['reason']}",
        "Lower bound": ""
        if report["lower_bound"] is None
        else f"{report['lower_bound']:.5g} (a floor, not the optimum)",
        "Clusters": (
            f"{report['serving']:,} of {report['clusters']:,} serve users; stations in the largest: "
            f"{report['largest']:,}"
        ),
        "Stations": (
            f"{report['stations']:,} ({report['unheard_stations']:,} unheard, "
            f"{len(report['switched_off']):,} switched off)"
        ),
        "Users": f"{report['users']:,} ({report['out_of_range_users']:,} out of range)",
        "Links": f"{report['links']:,}",
        "SINR": pair("sinr_db", "dB"),
        "Rate": pair("rate", "bit/s/Hz"),
        "Time": f"{report['seconds'] * 1000:,.1f} ms" if report["seconds"] is not None else "",
    }
    return {label: text for label, text in lines.items() if text}
