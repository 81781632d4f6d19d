"""`cellclust solve`: cluster one network, and report its total interference and its users' rates."""

import argparse
from typing import Any

from scipy import sparse

from cellclust_app.cli import solve_files
from cellclust_app.cli.file_options import show
from cellclust_app.cli.network_source import add_source_flags
from cellclust_app.cli.solve_report import Solved, lines_of, report_of
from cellclust_app.cli.study import Study, add_model_flags, open_study
from cellclust_core.common.checks import number
from cellclust_core.methods import METHODS
from cellclust_core.methods.base import EFFORTS
from cellclust_core.methods.solver import DEFAULT_METHOD, solve
from cellclust_core.model.choice import rate_noise_of
from cellclust_core.model.network import MeasuredNetwork, Network
from cellclust_core.model.radio import BANDWIDTH_RANGE_MHZ
from cellclust_core.scenario import Settings
from cellclust_core.scoring.clustering import Clustering
from cellclust_core.scoring.experience import sinr
from cellclust_core.scoring.rates import Noise, rates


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
    group.add_argument(
        "--effort", choices=EFFORTS, help=f"for refined and throughput; default {Settings.effort}"
    )
    group = parser.add_argument_group("data rates")
    group.add_argument(
        "--antennas", type=int, metavar="N", help=f"at each station; default {Settings.antennas}"
    )
    group.add_argument("--bandwidth-mhz", type=float, metavar="B", help=f"default {Settings.bandwidth_mhz:g}")
    add_model_flags(parser)
    group = parser.add_argument_group("results")
    group.add_argument("--json", action="store_true", help="print one JSON object")
    for name, purpose in solve_files.OUTPUTS.items():
        group.add_argument(name, metavar="FILE", help=purpose)
    add_source_flags(parser)


def run(args: argparse.Namespace) -> None:
    solve_files.check_paths(args)
    study = open_study(args)
    solve_files.check_network(args, study)
    solved = _solved(args, study)
    report = report_of(study, solved)
    solve_files.write_outputs(args, study, solved)
    show(report, lines_of(study, report), args.json)


def _solved(args: argparse.Namespace, study: Study) -> Solved:
    network, model = study.network, study.model
    bandwidth_mhz = number(study.settings["bandwidth_mhz"], "--bandwidth-mhz", *BANDWIDTH_RANGE_MHZ)
    if isinstance(network, MeasuredNetwork):
        W, noise, rate_noise = network.W, None, None
    else:
        W = model.matrix(network.stations.xy, network.users.xy)
        noise, rate_noise = model.noise, rate_noise_of(model, W.shape[0])
    result = _cluster(args, study, W, rate_noise)
    labels = result.station_labels, result.user_labels
    mbps = bandwidth_mhz * rates(W, *labels, rate_noise, study.settings["antennas"])
    return Solved(W, noise, result, sinr(W, *labels, noise), mbps)


def _cluster(args: argparse.Namespace, study: Study, W: sparse.csr_array, noise: Noise) -> Clustering:
    settings, network, method = study.settings, study.network, study.settings["left"]
    cap = settings["max_stations"] or None
    suggested = getattr(args, "suggest", False) and args.max_stations is None
    if cap and suggested and not METHODS[method].honours_cap:
        study.notes.append(
            f"{METHODS[method].title} clustering cannot honour the suggested cap, so has none."
        )
        cap = None
    keywords: dict[str, Any] = {
        **{name: settings[name] for name in ("seed", "restarts", "effort", "switch_off", "antennas")},
        "max_stations": cap,
        "noise": noise,
        "station_xy": network.stations.xy if isinstance(network, Network) else None,
    }
    if args.tinf_budget is None:
        return solve(W, settings["clusters"], method, **keywords)
    from cellclust_core.methods.choose import choose_clusters

    return choose_clusters(W, args.tinf_budget, method, **keywords)
