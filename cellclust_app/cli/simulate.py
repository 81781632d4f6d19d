"""`cellclust simulate`: move the users and compare re-clustering policies."""

import argparse
import math
from typing import Any

from cellclust_app.cli.file_options import show
from cellclust_app.cli.network_source import add_source_flags, open_scenario
from cellclust_app.cli.setting_flags import add_model_flags, add_setting_flags
from cellclust_app.cli.solve_report import model_line
from cellclust_app.live_network.findings import cautions, totals
from cellclust_core.common.errors import InputError
from cellclust_core.live import simulation
from cellclust_core.live.mobility import MOVEMENTS
from cellclust_core.scenario import Scenario
from cellclust_core.settings import Settings

_SERIES = ("tinf", "serving", "reclustered", "handovers", "station_changes", "seconds")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [FILE | --stations FILE [--users FILE] | --scenario FILE] [options]"
    group = parser.add_argument_group("the run")
    add_setting_flags(group, ["clusters", "seed"])
    add = group.add_argument
    add("--steps", type=int, default=simulation.DEFAULT_STEPS, metavar="N", help="default %(default)s")
    add("--movement", choices=MOVEMENTS, default=MOVEMENTS[0], help="default %(default)s")
    add(
        "--speed",
        type=float,
        default=simulation.DEFAULT_SPEED,
        metavar="METRES",
        help="walked in a step; default %(default)s",
    )
    add(
        "--departures",
        type=float,
        default=simulation.DEFAULT_DEPARTURES,
        metavar="CHANCE",
        help="that a user leaves at a step; default %(default)s",
    )
    add("--arrivals", type=float, metavar="N", help="mean new users a step; default as many as leave")
    add("--fail", action="append", metavar="ID@STEP", help="fail a station, as in S7@40; may be repeated")
    add("--json", action="store_true", help="print one JSON object, with each step's figures")
    add = parser.add_argument_group("the threshold policy").add_mutually_exclusive_group().add_argument
    add(
        "--threshold",
        type=float,
        metavar="FACTOR",
        help=f"re-cluster past FACTOR times the last fresh tinf; default {simulation.DEFAULT_THRESHOLD}",
    )
    add("--absolute-threshold", type=float, metavar="TINF", help="re-cluster past this tinf")
    add_model_flags(parser)
    add_source_flags(parser)


def run(args: argparse.Namespace) -> None:
    scenario, _ = open_scenario(args, users_move=True)
    network, settings, notes = scenario.network, scenario.settings, list(scenario.notes)
    if settings.max_stations or settings.switch_off or settings.left != Settings.left:
        notes.append("The simulation uses plain dot-product clustering, with no cap and every station on.")
    keywords = ("steps", "speed", "movement", "departures", "arrivals", "threshold", "absolute_threshold")
    result = simulation.simulate_scenario(
        scenario,
        failures=[failure for term in args.fail or () for failure in _failures(term, network.station_ids)],
        seed=settings.seed,
        **{name: getattr(args, name) for name in keywords},
    )
    if misuse := scenario.model_misuse:
        notes.append(misuse)
    notes += cautions(result, settings)
    report = {
        "clusters": settings.clusters,
        "steps": result.steps,
        "seed": settings.seed,
        "model": scenario.origins.model,
        "users_generated": scenario.origins.users_generated,
        "origin_notes": scenario.origins.notes(),
        "stations": len(network.station_ids),
        "users": len(network.user_ids),
        "gain_kept": result.gain_kept,
        "signal_seconds": float(result.signal_seconds[1:].sum()),
        "policies": {name: run.summary() | {"series": _series(run)} for name, run in result.policies.items()},
        "notes": notes,
    }
    show(report, _lines(scenario, report, result), args.json)


def _failures(term: str, ids: tuple[str, ...]) -> list[tuple[int, int]]:
    """Parse a --fail value into (station index, step) pairs.

    Ids may repeat, and then all the stations with that id fail.
    """
    name, _, step = term.rpartition("@")
    if not (name and step.isdecimal() and len(step) < 20):
        raise InputError(f"--fail takes a station's id and a step, as in S7@40, not {term!r:.40}.")
    found = [(index, int(step)) for index, known in enumerate(ids) if known == name]
    if not found:
        some = ", ".join(f"{known!r:.40}" for known in ids[:3])
        raise InputError(f"--fail: no station has the id {name!r:.40}. The ids begin: {some or 'none'}.")
    return found


def _series(run: simulation.PolicyRun) -> dict[str, list[Any]]:
    return {name: [None if math.isnan(x) else x for x in getattr(run, name).tolist()] for name in _SERIES}


def _lines(scenario: Scenario, report: dict[str, Any], result: simulation.Simulation) -> dict[str, str]:
    lines = {
        "Network": "{stations:,} stations, {users:,} users, M = {clusters:,}, {steps:,} steps".format(
            **report
        ),
        "Model": model_line(scenario),
        "Policy": "".join(f"{name:>11}" for name in report["policies"]),
    }
    lines |= {label: "".join(f"{cell:>11}" for cell in cells) for label, cells in totals(result).items()}
    lines["Updating W"] = f"{report['signal_seconds']:.3f} s more, under any policy"
    lines["Gain kept"] = (
        "none to keep: re-clustering always did not lower the mean tinf"
        if report["gain_kept"] is None
        else f"{report['gain_kept']:.0%} of what always gains over never in mean tinf"
    )
    if report["origin_notes"]:
        lines["Origin"] = " ".join(report["origin_notes"])
    return lines
