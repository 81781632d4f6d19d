"""`cellclust solve`: cluster one network, and report its total interference and its users' rates."""

import argparse
from contextlib import nullcontext

from cellclust_app.cli import solve_files
from cellclust_app.cli.file_options import add_labels_flags, refuse_flags, show
from cellclust_app.cli.network_source import add_source_flags, open_scenario
from cellclust_app.cli.setting_flags import add_model_flags, add_setting_flags
from cellclust_app.cli.solve_report import check_lines, lines_of
from cellclust_app.cli.streams import printing_to_stderr
from cellclust_core.common.worker import no_progress
from cellclust_core.evaluation.check import check
from cellclust_core.evaluation.evaluate import evaluate, evaluate_within
from cellclust_core.evaluation.result import Result
from cellclust_core.methods import METHODS, OWN
from cellclust_core.methods.custom import MethodFile
from cellclust_core.methods.solver import check_honours_cap
from cellclust_core.scenario import Scenario
from cellclust_core.settings import Settings, names


def configure(parser: argparse.ArgumentParser) -> None:
    parser.usage = (
        "%(prog)s [FILE | --stations FILE [--users FILE] | --matrix FILE | --scenario FILE] [options]"
    )
    group = parser.add_argument_group("clustering")
    size = group.add_mutually_exclusive_group()
    add_setting_flags(size, ["clusters"])
    size.add_argument("--tinf-budget", type=float, metavar="X", help="Choose the largest M with tinf up to X")
    about = f"{', '.join(METHODS)}, or your own as FILE.py:FUNCTION. Default: {Settings.left}"
    group.add_argument("--method", metavar="NAME", help=about)
    about = "score your own clusters: a table of ids and clusters, such as that of --assignments"
    group.add_argument("--labels", metavar="FILE", help=about)
    about = "the column of your clusters, in that file or else in the stations'"
    group.add_argument("--labels-column", metavar="COLUMN", help=about)
    add_labels_flags(group)
    add_setting_flags(group, ["seed", *(name for name in names("clustering") if name != "clusters")])
    add_setting_flags(parser.add_argument_group("data rates"), names("rates"))
    add_model_flags(parser)
    group = parser.add_argument_group("results")
    group.add_argument("--json", action="store_true", help="print one JSON object")
    about = "validate it on new users, compare it with the k-means baseline, and recommend one"
    group.add_argument("--check", action="store_true", help=about)
    for name, purpose in solve_files.OUTPUTS.items():
        group.add_argument(name, metavar="FILE", help=purpose)
    add_source_flags(parser)


def run(args: argparse.Namespace) -> None:
    solve_files.check_paths(args)
    if args.labels is not None or args.labels_column is not None:
        refuse_flags(args, ["--method", "--tinf-budget", "--switch-off"], "to your own clusters")
    is_custom = args.method not in (None, OWN, *METHODS)
    with printing_to_stderr() if is_custom else nullcontext():
        custom = MethodFile.read(args.method) if is_custom else None
        args.left = None if custom else args.method
        scenario, saved = open_scenario(args)
        solve_files.check_network(args, scenario)
        result = _result(args, scenario, custom)
    report = result.summary()
    lines = lines_of(scenario, report)
    if args.check:
        found = check(result)
        report["check"] = found.summary()
        lines |= check_lines(found)
    solve_files.write_outputs(args, result, saved)
    show(report, lines, args.json)


def _result(args: argparse.Namespace, scenario: Scenario, custom: MethodFile | None) -> Result:
    name = custom.name if custom else args.method or scenario.settings.left
    if args.max_stations and name != OWN:
        # A saved cap applies to both of Compare's sides, but a flag is meant for this method.
        check_honours_cap(name)
    # Passing a progress callback lets Ctrl+C interrupt the run in any step.
    if args.tinf_budget is None:
        return evaluate(scenario, custom or name, progress=no_progress)
    return evaluate_within(scenario, name, args.tinf_budget, no_progress)
