"""The scenario that a command line stands for: from files, or generated."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import Any

from cellclust.workspace.saving.links import scenario_in
from cellclust_app.cli.file_options import (
    add_file_flags,
    explained,
    flag,
    given_file_flags,
    read_files,
    refuse_flags,
    worded,
)
from cellclust_app.cli.plan_options import PLAN_FLAGS, add_plan_flags, refuse_plan_flags, request_of
from cellclust_app.cli.setting_flags import add_setting_flags, given_settings, refuse_other_models
from cellclust_core.common.errors import InputError
from cellclust_core.common.notes import Note, names_of, printable
from cellclust_core.io.labels import OPTION
from cellclust_core.io.positions.points import Positions
from cellclust_core.io.reader import Content
from cellclust_core.io.signals.measured import Signals
from cellclust_core.maps.places import in_words
from cellclust_core.model.network import Network
from cellclust_core.model.provenance import assumed_stations
from cellclust_core.planning.fitting import fitted
from cellclust_core.planning.plan import Plan
from cellclust_core.planning.reading import with_labels_file
from cellclust_core.scenario import Scenario, generate_scenario
from cellclust_core.settings import SETTINGS, Settings, names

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
    one.add_argument("--link", metavar="URL", help="a link from the app; flags overrule its settings")
    group.add_argument("--users", metavar="FILE", help="positions of users")
    group.add_argument("--generate-stations", type=int, metavar="N", help=f"default {Settings.stations}")
    group.add_argument(
        "--generate-users",
        type=int,
        metavar="N",
        help=f"default {Settings.users}; round a file's stations, two a station if that is more",
    )
    add_setting_flags(group, ["layout", "side"])
    add_plan_flags(parser)
    add_file_flags(parser, ("station", "user"))


def read_sources(args: argparse.Namespace, notes: list[str]) -> tuple[Content | None, Positions | None]:
    """What the main file holds, and the users' file."""
    main = next(
        (path for path in (args.file, args.stations, args.matrix, args.scenario) if path is not None), None
    )
    if main is None:
        refuse_flags(args, ["--users"], "without --stations")
        refuse_flags(args, given_file_flags(args), "without a file")
        if args.link is None:
            return None, None
        refuse_flags(args, _LAYOUT_FLAGS, "to a link")
        return scenario_in(args.link), None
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
    contents = {
        role: content
        for role, (_, content) in read_files(args, paths, notes, bool(args.stations or args.users)).items()
    }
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


def open_scenario(args: argparse.Namespace) -> tuple[Scenario, Scenario | None]:
    """With the settings of the flags, or else suggested, saved or usual. Also the saved scenario, if any."""
    notes: list[str] = []
    said: list[Note] = []
    content, users = read_sources(args, notes)
    # Here --stations and --users name files.
    given = given_settings(args, (name for name in SETTINGS if name not in ("stations", "users")))
    if content is None:
        refuse_flags(args, PLAN_FLAGS, "without a file of stations")
        if getattr(args, "labels", None) is None:
            refuse_flags(args, ["--labels-column"], "without --labels or a file of stations")
        scenario = generate_scenario(**given, **given_settings(args, ("stations", "users"), "generate_"))
    else:
        scenario = _from_files(args, content, users, given, said)
    _refuse_idle_flags(args, scenario)
    if (path := getattr(args, "labels", None)) is not None:
        with explained():
            scenario = with_labels_file(scenario, path, args.labels_column, said)
    notes += map(worded, said)
    return replace(scenario, notes=tuple(notes)), content if isinstance(content, Scenario) else None


def _from_files(
    args: argparse.Namespace,
    content: Content,
    users: Positions | None,
    given: dict[str, Any],
    notes: list[Note],
) -> Scenario:
    if not isinstance(content, Positions):
        unused = given_file_flags(args) if isinstance(content, Scenario) else ["--crop", "--swap", "--crs"]
        refuse_flags(args, [*unused, "--generate-users"], f"to {_NAMES[type(content)]}")
        refuse_plan_flags(args, content, f"to {_NAMES[type(content)]}")
    paths = (args.file, args.stations, args.matrix, args.users)
    plan = Plan(request_of(args, given), dict(vars(Settings(**given))))
    with explained(role="user" if users else None):
        scenario = plan.scenario(
            content, users, tuple(printable(Path(path).name, 80) for path in paths if path)
        )
    if plan.users is not None:
        refuse_flags(args, ["--generate-users"], "when a file gives the users")
    budget = getattr(args, "tinf_budget", None) is not None
    said = [*plan.sheet_notes, *plan.questions]
    said += [note for note in plan.notes if not (budget and note.options == ("clusters",))]
    if not hasattr(args, "labels") or args.labels is not None:
        said = [note for note in said if OPTION not in note.options]
    if plan.stations is not None and isinstance(scenario.network, Network) and scenario.network.origin:
        said.append(Note(f"The network lies at {in_words(scenario.network.origin)}."))
    idle = budget or scenario.labels or getattr(args, "labels", None)
    # Users who walk reach further stations, so a simulation takes any M up to their number.
    walks = not hasattr(args, "labels") and scenario.settings.clusters <= len(scenario.network.station_ids)
    if not (isinstance(content, Scenario) or idle or walks):
        scenario = fitted(scenario, said, [*given, "left", "right"])
    notes += said
    return scenario


def _refuse_idle_flags(args: argparse.Namespace, scenario: Scenario) -> None:
    network = scenario.network
    if not isinstance(network, Network):
        refuse_flags(args, map(flag, names("signal")), "to measured signals")
        return
    refuse_other_models(args, scenario.settings.model)
    if network.sectors is not None:
        lacking = assumed_stations(network.sectors, len(network.stations))
        given = [flag(name) for name, flags in lacking.items() if not flags.any()]
        refuse_flags(args, given, "here: it is for stations that give no value, and all of these give one")
