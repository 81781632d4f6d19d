"""The flags that ask for a suggested plan, and those that say how to read a sector sheet."""

import argparse
from collections.abc import Callable
from typing import Any

from cellclust_app.cli.file_options import flag, is_given, refuse_flags, sheet_options, window_of
from cellclust_core.common.errors import InputError
from cellclust_core.io.common.options import NO_COLUMN
from cellclust_core.io.reader import Content
from cellclust_core.io.sectors.options import (
    COMBINED,
    EVERY,
    FOR_LOGS,
    OPTION_NAMES,
    QUANTITIES,
    UNITS,
)
from cellclust_core.io.signals.measured import Signals
from cellclust_core.planning.plan import Request

PLAN_FLAGS = tuple(f"--{name.replace('_', '-')}" for name in ("suggest", "no_crop", *OPTION_NAMES))


def add_plan_flags(parser: argparse.ArgumentParser) -> None:
    about = (
        "With any of these, or a 3GPP model, one operator and band are taken, and the carriers of a sector "
        f"become one station. Give a column by its name or its number, or as {NO_COLUMN}."
    )
    add = parser.add_argument_group("a list of sites", about).add_argument
    add(
        "--suggest",
        action="store_true",
        help="choose the model, a crop, users, M and a cap to fit the sites; any other flag overrules that",
    )
    add("--no-crop", action="store_true", help="with --suggest, keep every station")
    add("--assume-sectors", type=int, metavar="N", help="for sites with no azimuth; default: omnidirectional")
    add_sheet_flags(add)


def add_sheet_flags(add: Callable[..., object]) -> None:
    add("--operator", metavar="NAME", help=f"or {EVERY}; default: the one with the most stations")
    add(
        "--band",
        metavar="MHZ",
        help=f"such as 1800 or n78, a log's channel or technology, or {EVERY}; default: likewise",
    )
    for quantity in QUANTITIES:
        more = "; may repeat" if quantity in COMBINED else ""
        add(
            f"--{quantity}-column",
            action="append",
            metavar="COLUMN",
            help=f"the column of the {quantity}{more}",
        )
        if quantity in UNITS:
            purpose = "which way a positive tilt points" if quantity == "tilt" else "its unit"
            add(f"--{quantity}-unit", type=str.lower, choices=UNITS[quantity], help=purpose)


def refuse_plan_flags(args: argparse.Namespace, content: Content, situation: str) -> None:
    """Refuse the plan's flags for a file that is not a list of sites.

    A measurement log has operators and bands too, so the flags for those are allowed with one.
    """
    taken = [*map(flag, FOR_LOGS)] if isinstance(content, Signals) and content.choices else []
    refuse_flags(args, (name for name in PLAN_FLAGS if name not in taken), situation)


def request_of(args: argparse.Namespace, given: dict[str, Any], users_move: bool) -> Request:
    if args.no_crop and (args.crop or not args.suggest):
        raise InputError("--no-crop applies only with --suggest, and without --crop.")
    return Request(
        args.suggest,
        sheet_options(args),
        given,
        True if args.crop else None if args.suggest and not args.no_crop else False,
        window_of(args),
        args.generate_users,
        None if getattr(args, "labels", None) else getattr(args, "labels_column", None),
        has_budget=is_given(args, "--tinf-budget"),
        users_move=users_move,
    )
