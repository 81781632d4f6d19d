"""The scenario that the command line's flags describe, read from files or generated."""

import argparse
from dataclasses import replace

from cellclust.workspace.saving.links import scenario_in
from cellclust_app.cli.file_options import (
    add_file_flags,
    explained,
    flag,
    given_file_flags,
    is_given,
    labels_file,
    read_files,
    refuse_flags,
    worded,
)
from cellclust_app.cli.plan_options import PLAN_FLAGS, add_plan_flags, refuse_plan_flags, request_of
from cellclust_app.cli.setting_flags import add_setting_flags, given_settings, refuse_other_models
from cellclust_core.common.errors import InputError
from cellclust_core.io.input_file import LABELS, STATIONS, USERS, InputFile
from cellclust_core.io.labels import OPTION
from cellclust_core.io.positions.points import Positions
from cellclust_core.io.signals.measured import Signals
from cellclust_core.model.network import Network
from cellclust_core.model.provenance import assumed_stations
from cellclust_core.planning.importing import Imported, import_scenario, own_clusters_first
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
    add_file_flags(parser, (STATIONS, USERS))


def _network_files(args: argparse.Namespace) -> dict[str, InputFile]:
    """Read the main file and the users' file, and check that each contains what its flag says."""
    main = next(
        (path for path in (args.file, args.stations, args.matrix, args.scenario) if path is not None), None
    )
    if main is None:
        refuse_flags(args, ["--users"], "without --stations")
        refuse_flags(args, given_file_flags(args), "without a file")
        return {}
    refuse_flags(args, _LAYOUT_FLAGS, "to a network from a file")
    paths = {STATIONS: main}
    if args.users is None:
        refuse_flags(
            args, [name for name in given_file_flags(args) if name.startswith("--users-")], "without --users"
        )
    else:
        refuse_flags(args, ["--matrix", "--scenario"], "together with --users")
        paths[USERS] = args.users
    if args.matrix:
        args.content = "matrix"
    files = read_files(args, paths, bool(args.stations or args.users))
    expected = Scenario if args.scenario else Signals if args.matrix else Positions
    for role, file in files.items():
        kind = type(file.read())
        if kind is not expected and not (args.file and args.users is None):
            other = ", or add --content positions" if kind is Signals and expected is Positions else ""
            raise InputError(
                f"{paths[role]} is {_NAMES[kind]}, not {_NAMES[expected]}. Give it with "
                f"{_FLAG_FOR[kind]}{other}."
            )
    return files


def open_scenario(args: argparse.Namespace, users_move: bool = False) -> tuple[Scenario, Scenario | None]:
    """Return the scenario that the flags describe, and the saved scenario that it started from, if any."""
    files = _network_files(args)
    # Here --stations and --users name files.
    given = given_settings(args, (name for name in SETTINGS if name not in ("stations", "users")))
    content = files[STATIONS].read() if files else None
    start: Settings | Scenario = Settings(**given)
    if args.link is not None:
        refuse_flags(args, _LAYOUT_FLAGS, "to a link")
        start = content = scenario_in(args.link)
    if content is None:
        refuse_flags(args, PLAN_FLAGS, "without a file of stations")
        if not is_given(args, "--labels"):
            refuse_flags(args, ["--labels-column"], "without --labels or a file of stations")
        start = generate_scenario(**given, **given_settings(args, ("stations", "users"), "generate_"))
    elif not isinstance(content, Positions):
        unused = given_file_flags(args) if isinstance(content, Scenario) else ["--crop", "--swap", "--crs"]
        refuse_flags(args, [*unused, "--generate-users"], f"to {_NAMES[type(content)]}")
        refuse_plan_flags(args, content, f"to {_NAMES[type(content)]}")
    if clusters := labels_file(args):
        files[LABELS] = clusters
    imported = import_scenario(files, request_of(args, given, users_move), start)
    where = (args.labels, LABELS) if imported.failed == LABELS else (None, USERS if USERS in files else None)
    with explained(*where):
        scenario = imported.result()
    if imported.plan and imported.plan.users is not None:
        refuse_flags(args, ["--generate-users"], "when a file gives the users")
    _refuse_idle_flags(args, scenario)
    scenario = own_clusters_first(scenario) if clusters else scenario
    notes = _worded_notes(imported, files, offers_clusters=not users_move)
    return replace(scenario, notes=notes), content if isinstance(content, Scenario) else None


def _worded_notes(imported: Imported, files: dict[str, InputFile], offers_clusters: bool) -> tuple[str, ...]:
    said = []
    for role, notes in imported.file_notes.items():
        named = USERS in files and role != LABELS
        prefix = f"{files[role].name}: " if named else ""
        said += [prefix + worded(note, role if named or role == LABELS else None) for note in notes]
    said += [worded(note) for note in imported.notes if offers_clusters or OPTION not in note.options]
    return tuple(said)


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
