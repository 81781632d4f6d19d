"""The network that a command line stands for: from files, from a scenario, or generated."""

import argparse
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from cellclust_app.cli.file_options import (
    add_file_flags,
    explained,
    given_file_flags,
    is_given,
    read_files,
    worded,
)
from cellclust_app.cli.plan_options import PLAN_FLAGS, add_plan_flags, request_of
from cellclust_core.common.errors import InputError
from cellclust_core.io.common.notes import Note, names_of, printable
from cellclust_core.io.positions.assemble import by_kind
from cellclust_core.io.positions.points import Positions
from cellclust_core.io.reader import Content
from cellclust_core.io.signals.matrix import Signals
from cellclust_core.maps.places import in_words
from cellclust_core.model.layouts import LAYOUTS, generated_network
from cellclust_core.model.network import MeasuredNetwork, Network
from cellclust_core.model.provenance import Provenance
from cellclust_core.planning.plan import Plan
from cellclust_core.scenario import Scenario, Settings

T = TypeVar("T")

_LAYOUT_FLAGS = ("--generate-stations", "--layout", "--side")
_NAMES = {Positions: "a list of positions", Signals: "a signal matrix", Scenario: "a scenario"}
_FLAG_FOR = {Positions: "--stations", Signals: "--matrix", Scenario: "--scenario"}


def add_source_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the network", "Without a file, a network is generated.")
    one = group.add_mutually_exclusive_group()
    one.add_argument("file", nargs="?", help="any of the three below, told by its content")
    one.add_argument("--stations", metavar="FILE", help="positions of stations, or of stations and users")
    one.add_argument("--matrix", metavar="FILE", help="measured signals")
    one.add_argument("--scenario", metavar="FILE", help="a saved scenario; flags overrule its settings")
    group.add_argument("--users", metavar="FILE", help="positions of users")
    group.add_argument("--generate-stations", type=int, metavar="N", help=f"default {Settings.stations}")
    group.add_argument(
        "--generate-users",
        type=int,
        metavar="N",
        help=f"default {Settings.users}; round a file's stations, two a station if that is more",
    )
    group.add_argument("--layout", choices=LAYOUTS, help=f"default {Settings.layout}")
    group.add_argument("--side", type=float, metavar="METRES", help=f"default {Settings.side:g}")
    add_plan_flags(parser)
    add_file_flags(parser, ("station", "user"))


def refuse_flags(args: argparse.Namespace, names: Iterable[str], situation: str) -> None:
    """A flag that would do nothing is a misunderstanding, and better said than ignored."""
    for name in names:
        if is_given(args, name):
            raise InputError(f"{name} does not apply {situation}.")


def read_sources(args: argparse.Namespace, notes: list[str]) -> tuple[Content | None, Positions | None]:
    """What the main file holds, and the users' file."""
    main = next(
        (path for path in (args.file, args.stations, args.matrix, args.scenario) if path is not None), None
    )
    if main is None:
        refuse_flags(args, ["--users"], "without --stations")
        refuse_flags(args, given_file_flags(args), "without a file")
        return None, None
    refuse_flags(args, _LAYOUT_FLAGS, "to a network from a file")
    paths = {"station": main}
    if args.users is None:
        refuse_flags(
            args, [name for name in given_file_flags(args) if name.startswith("--users-")], "without --users"
        )
    else:
        refuse_flags(args, ["--matrix", "--scenario"], "together with --users")
        paths["user"] = args.users
    if args.matrix:
        args.content = "matrix"
    contents = {role: content for role, (_, content) in read_files(args, paths, notes).items()}
    expected = Scenario if args.scenario else Signals if args.matrix else Positions
    for role, content in contents.items():
        kind = type(content)
        if kind is not expected and not (args.file and args.users is None):
            other = ", or add --content positions" if kind is Signals and expected is Positions else ""
            raise InputError(
                f"{paths[role]} is {_NAMES[kind]}, not {_NAMES[expected]}. Give it with "
                f"{_FLAG_FOR[kind]}{other}."
            )
        if isinstance(content, Positions):
            whose = f"the {role}s' " if args.users else "the "
            notes.append(f"Read {whose}positions from {names_of(content.columns['position'])}.")
    users = contents.get("user")
    return contents["station"], users if isinstance(users, Positions) else None


class Source(NamedTuple):
    network: Network | MeasuredNetwork
    provenance: Provenance
    settings: dict[str, Any]
    """Those that were chosen, with what the sheet and --suggest add where no flag was given."""


def source_of(
    args: argparse.Namespace,
    content: Content | None,
    users: Positions | None,
    chosen: dict[str, Any],
    notes: list[str],
) -> Source:
    """`chosen` has the names of `Settings`."""
    if content is None:
        refuse_flags(args, PLAN_FLAGS, "without a file of stations")
        counts = (
            or_else(args.generate_stations, Settings.stations),
            or_else(args.generate_users, Settings.users),
        )
        layout, side = or_else(args.layout, Settings.layout), or_else(args.side, Settings.side)
        generated = generated_network(*counts, layout=layout, seed=chosen["seed"], side=side)
        return Source(generated, Provenance(), chosen)
    paths = (args.file, args.stations, args.matrix, args.users)
    files = tuple(printable(Path(path).name, 80) for path in paths if path)
    if isinstance(content, Positions):
        return _planned(args, content, users, chosen, files, notes)
    unused = given_file_flags(args) if isinstance(content, Scenario) else ["--crop", "--swap", "--crs"]
    refuse_flags(args, [*unused, "--generate-users", *PLAN_FLAGS], f"to {_NAMES[type(content)]}")
    provenance = content.provenance if isinstance(content, Scenario) else Provenance(files)
    return Source(content.network, provenance, chosen)


def _planned(
    args: argparse.Namespace,
    stations: Positions,
    users: Positions | None,
    chosen: dict[str, Any],
    files: tuple[str, ...],
    notes: list[str],
) -> Source:
    plan = Plan(request_of(args, chosen.keys() - {"stations", "users"}), dict(chosen))
    with explained(role="user" if users else None):
        stations, users = by_kind(stations, users, plan.notes)
        if users is not None:
            refuse_flags(args, ["--generate-users"], "when a file gives the users")
        network = plan.make(stations, users, files)
    said = [*plan.sheet.notes, *plan.sheet.questions] if plan.sheet and plan.reads_sheet else []
    budget = getattr(args, "tinf_budget", None) is not None
    said += [note for note in plan.notes if not (budget and note.options == ("clusters",))]
    if network.origin is not None:
        said.append(Note(f"The network lies at {in_words(network.origin)}."))
    notes += map(worded, said)
    return Source(network, plan.provenance, plan.settings)


def or_else(value: T | None, default: T) -> T:
    return default if value is None else value
