"""`cellclust experiment`: the paper's experiments, or a sweep of your own."""

import argparse
import logging
import math
import os
import sys
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

import joblib

from cellclust.figures.sweep_panels import held_fixed, method_label, rate_setting
from cellclust_app.cli.file_options import show
from cellclust_app.cli.setting_flags import (
    add_model_flags,
    add_setting_flags,
    given_settings,
    refuse_other_models,
)
from cellclust_app.cli.streams import printing_to_stderr
from cellclust_core.common.arrays import Floats
from cellclust_core.common.errors import InputError
from cellclust_core.experiments import plan
from cellclust_core.experiments.plan import PRESETS, Sweep
from cellclust_core.experiments.ranking import DEFAULT_RANKING, RANKINGS
from cellclust_core.experiments.results import Results
from cellclust_core.experiments.runner import MAX_WORKERS, check_workers, run_sweep
from cellclust_core.experiments.sample import Measured
from cellclust_core.experiments.summary import Summary, summarise
from cellclust_core.experiments.values import USUAL_VALUES, parse_values
from cellclust_core.io.common.atomic import write_file
from cellclust_core.io.sweep_file import checkpoint
from cellclust_core.methods import METHODS
from cellclust_core.methods.custom import MethodFile
from cellclust_core.settings import SETTINGS, Settings


def configure(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [figure2 | figure3] [options]"
    parser.add_argument(
        "preset", nargs="?", choices=PRESETS, help="one of the paper's figures; flags overrule its settings"
    )
    add = parser.add_argument_group("the sweep").add_argument
    about = f"of {', '.join(METHODS)} and FILE.py:FUNCTION; default {','.join(plan.DEFAULT_METHODS)}"
    add("--methods", metavar="A,B", help=about)
    variables = [name.replace("_", "-") for name in plan.VARIABLES]
    add("--vary", choices=variables, default=variables[0], help="default %(default)s")
    add("--values", metavar="LIST", help="as in 1..20, 1..4:0.5 (with a step) or 5,10,20")
    add(
        "--samples", type=int, default=plan.DEFAULT_SAMPLES, metavar="N", help="networks; default %(default)s"
    )
    add("--seed", type=int, default=0, metavar="N", help="that of the first network; default %(default)s")
    add("--timing-users", metavar="LIST", help="the user counts at which methods are timed")
    about = "Defaults are those without a preset. The varied one, if given, is used for timing."
    group = parser.add_argument_group("what stays fixed", about)
    add_setting_flags(group, (name for name in plan.FIXED if SETTINGS[name].stage != "signal"))
    for name in ("stations", "users"):
        group.add_argument(
            f"--generate-{name}", dest=name, type=int, metavar="N", help=f"the same as --{name}"
        )
    add_model_flags(parser)
    add = parser.add_argument_group("where it runs").add_mutually_exclusive_group().add_argument
    add("--workers", type=int, metavar="N", help="local processes; default one a core")
    add("--scheduler", metavar="ADDRESS", help="a Dask scheduler; needs cellclust[dask]")
    add = parser.add_argument_group("results").add_argument
    add(
        "--rank-by",
        choices=RANKINGS,
        default=DEFAULT_RANKING,
        help="the lowest tinf wins, or the highest cell-edge rate in Mbit/s; default %(default)s",
    )
    add("--output", metavar="FILE", help="write every run as CSV; a file with part of the sweep is resumed")
    add("--figure", metavar="FILE", help="draw the four panels, as .png, .svg or .pdf")
    add("--no-conclusion", action="store_true", help="leave the conclusion and the notes out of the figure")
    add("--json", action="store_true", help="print the panels' figures as one JSON object")


def run(args: argparse.Namespace) -> None:
    if args.no_conclusion and args.figure is None:
        raise InputError("--no-conclusion applies only to the figure, so it needs --figure.")
    with printing_to_stderr() if ".py" in (args.methods or "") else nullcontext():
        results = Results(_sweep(args))
        workers = check_workers(
            min(joblib.cpu_count(), MAX_WORKERS) if args.workers is None else args.workers
        )
        kind = None if args.figure is None else _picture_kind(args.figure, args.output)
        resumed = _carry_out(results, args.output, workers, args.scheduler)
        summary = summarise(results, args.rank_by)
    if summary.quality.refused.sum() == results.panels["quality"].size:
        raise InputError(f"No run could be made. {results.refusals(results.sweep.methods[0])[0]}")
    for name in results.sweep.files:
        if len(reasons := results.refusals(name)) == results.sweep.size // len(results.sweep.methods):
            raise InputError(reasons[0])
    report = {
        "sweep": {name: value for name, value in vars(results.sweep).items() if name != "custom"}
        | {"setup": {name: getattr(results.sweep.setup, name) for name in plan.FIXED}},
        **{panel: summary.rows(panel) for panel in plan.PANELS},
        "resumed_runs": resumed,
        "rank_by": summary.rank_by,
        "conclusion": summary.conclusion,
        "notes": summary.notes,
    }
    show(report, _lines(summary, resumed), args.json)
    if kind:
        from cellclust.report.sweep_picture import picture  # Matplotlib is slow to import.

        write_file(args.figure, picture(results, args.rank_by, kind, not args.no_conclusion))


def _sweep(args: argparse.Namespace) -> Sweep:
    vary, preset = args.vary.replace("-", "_"), PRESETS.get(args.preset)
    settings: dict[str, Any] = preset.setup.changed() if preset else {}
    settings |= given_settings(args, plan.FIXED)
    refuse_other_models(args, settings.get("model", Settings.model))
    if args.values is None and preset and vary == preset.vary:
        values = preset.values
    else:
        values = parse_values(USUAL_VALUES[vary] if args.values is None else args.values)
    names = plan.DEFAULT_METHODS if args.methods is None else map(str.strip, args.methods.split(","))
    methods = tuple(MethodFile.read(name) if ":" in name or ".py" in name else name for name in names)
    sweep = plan.custom_sweep(methods, vary, values, args.samples, args.seed, **settings)
    if args.timing_users is not None:
        return replace(sweep, timing_users=parse_values(args.timing_users))
    return replace(sweep, timing_users=preset.timing_users) if preset else sweep


def _picture_kind(path: str, output: str | None) -> str:
    """Validate the path given to --figure, and return its file type.

    This runs before the sweep, so that a typing mistake does not waste a long run.
    """
    file = Path(path)
    kind = file.suffix.lower()[1:]
    if kind not in ("png", "svg", "pdf"):
        raise InputError(f"--figure takes a file that ends in .png, .svg or .pdf, not {path!r:.80}.")
    if file.is_dir() or not file.parent.is_dir() or not os.access(file.parent, os.W_OK):
        raise InputError(f"Cannot write {path}: it must be a file in a folder that exists and is writable.")
    if output is not None and file.resolve() == Path(output).resolve():
        raise InputError("--figure and --output name the same file.")
    return kind


def _carry_out(results: Results, output: str | None, workers: int, scheduler: str | None) -> int:
    """Run the sweep with `output` as its checkpoint, and return how many runs that file already had."""
    watched, total = sys.stderr.isatty(), results.sweep.samples
    with nullcontext(None) if output is None else checkpoint(output, results) as append:
        resumed, done = results.runs_done, results.samples_done

        def arrived(measured: Measured) -> None:
            nonlocal done
            done += 1
            if append:
                append(measured)
            if watched:
                print(f"\r{done:,} of {total:,} samples", end="", file=sys.stderr, flush=True)

        logging.disable()  # Dask logs tracebacks for what is reported here in one line.
        try:
            run_sweep(results, arrived, workers, scheduler)
        finally:
            logging.disable(logging.NOTSET)
            if watched:
                print(file=sys.stderr)
    return resumed


def _cell(value: float, form: str) -> str:
    return "-" if math.isnan(value) else format(value, form)


def _columns(summary: Summary) -> list[tuple[str, int, Floats, str]]:
    """Return the heading, width, figures and format of each of a method's columns."""
    quality, standing = summary.quality, summary.standing
    shares = [("fails", 7, quality.failure_rate, ".0%"), ("wins", 6, standing.win_share, ".0%")]
    if summary.rank_by == "tinf":
        return [("mean tinf", 12, standing.mean, ".2f"), ("s.d.", 9, standing.std, ".2f"), *shares]
    rates = [("edge Mbit/s", 14, standing.mean, ".1f"), ("s.d.", 7, standing.std, ".1f")]
    return [*rates, ("pairs", 9, quality.mean_pairs, ",.0f"), *shares]


def _lines(summary: Summary, resumed: int) -> dict[str, str]:
    sweep, columns = summary.sweep, _columns(summary)
    whole = sum(width for _, width, _, _ in columns)
    lines = {"Networks": f"{held_fixed(sweep)}; seeds {sweep.seeds[0]} to {sweep.seeds[-1]}"}
    if summary.quality.rated.any():
        lines["Rates"] = rate_setting(sweep)
    if resumed:
        lines["Resumed"] = f"{resumed:,} of {sweep.size:,} runs were in the output file"
    lines["Method"] = "".join(method_label(sweep, name).rjust(whole) for name in sweep.methods)
    lines["Quality"] = "".join(name.rjust(width) for name, width, _, _ in columns) * len(sweep.methods)
    for v, value in enumerate(sweep.values):
        lines[f"  {plan.SHORT_NAMES[sweep.vary]} = {value}"] = "".join(
            _cell(figures[m, v], form).rjust(width)
            for m in range(len(sweep.methods))
            for _, width, figures, form in columns
        )
    lines["Timing"] = f"median ms; {held_fixed(sweep, 'timing')}"
    for users, seconds in zip(sweep.timing_users, summary.timing.median_seconds.T, strict=True):
        lines[f"  {users:,} users"] = "".join(_cell(1000 * each, ".2f").rjust(whole) for each in seconds)
    if summary.conclusion:
        lines["In short"] = summary.conclusion
    return lines
