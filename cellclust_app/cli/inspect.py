"""`cellclust inspect`: say what a data file contains, and what was assumed in reading it."""

import argparse
from dataclasses import asdict
from typing import Any

import numpy as np

from cellclust.workspace.limits import MAX_STATIONS
from cellclust_app.cli.file_options import (
    add_file_flags,
    crop_flag,
    explained,
    read_files,
    refuse_flags,
    sheet_options,
    show,
    window_of,
    worded,
)
from cellclust_app.cli.plan_options import add_sheet_flags, refuse_plan_flags
from cellclust_core.common.errors import InputError
from cellclust_core.common.notes import Note, names_of
from cellclust_core.io.input_file import STATIONS
from cellclust_core.io.positions.assemble import cropped, radius_m
from cellclust_core.io.positions.points import Positions
from cellclust_core.io.positions.window import densest_window
from cellclust_core.io.roles import NOT_USED, by_role, roles_of
from cellclust_core.io.sectors.sheet import doubtful_columns, read_sheet
from cellclust_core.io.signals.measured import Signals
from cellclust_core.io.tables.table import Table
from cellclust_core.maps.places import in_words
from cellclust_core.maps.projection import MAX_RADIUS_M, centre, to_lat_lon
from cellclust_core.model.network import MeasuredNetwork
from cellclust_core.scenario import Scenario
from cellclust_core.scoring.experience import decibels

_MOST_SAMPLED_ROWS = 50_000
"""The roles of the columns are judged from an evenly spaced sample of at most this many rows."""
Report = tuple[dict[str, Any], dict[str, str]]
"""The facts as JSON, and as labelled lines."""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", help="positions, a signal matrix or a scenario")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    add_file_flags(parser)
    add_sheet_flags(parser.add_argument_group("a list of sites, or a log").add_argument)


def run(args: argparse.Namespace) -> None:
    file = read_files(args, {STATIONS: args.file})[STATIONS]
    table, content = file.opened, file.read()
    notes = [] if isinstance(content, Scenario) else [*map(worded, content.notes)]
    window = window_of(args)
    if window and not isinstance(content, Positions):
        raise InputError("--crop applies only to a file of positions.")
    said: list[Note] = []
    sheet = None
    if isinstance(content, Positions):
        refuse_flags(args, ["--operator", "--band"], "here: inspect shows a list of sites whole")
        with explained(args.file):
            points = cropped(content, window, "point", said) if window else content
            report, lines = _positions(points, said)
            sheet = read_sheet(
                points.only(np.arange(0, len(points), 1 + len(points) // _MOST_SAMPLED_ROWS)),
                sheet_options(args),
            )
            said += [
                *sheet.notes,
                *sheet.questions,
                *doubtful_columns(sheet, sheet.points, sheet_options(args)),
            ]
        notes += map(worded, said)
    else:
        refuse_plan_flags(args, content, "to this file")
        report, lines = _signals(content) if isinstance(content, Signals) else _scenario(content)
    if isinstance(table, Table):
        report |= {"rows": len(table), "columns": table.names}
        report |= {f"{part}s": table.parts.get(part, ()) for part in ("sheet", "member")}
        report["format"] = table.format and table.format.name
        lines |= {"Format": table.format.name} if table.format else {}
    if not isinstance(content, Scenario):
        report["roles"] = roles = roles_of(content, sheet)
        report["warnings"] = [note.text for note in (*content.notes, *said) if note.doubt]
        for role, names in by_role(roles).items():
            lines["Not used" if role == NOT_USED else f"{role.capitalize()} from"] = names_of(
                names, 20 if role == "signal" else 100
            )
    show(report | {"notes": notes}, lines, args.json)


def _extent(values: np.ndarray, geographic: bool) -> Report:
    report: dict[str, Any] = {"points": len(values), "geographic": geographic}
    lines = {"Points": f"{len(values):,}"}
    if len(values):
        axes = (
            {"lat": "Latitude (degrees)", "lon": "Longitude (degrees)"}
            if geographic
            else {"x": "x (m)", "y": "y (m)"}
        )
        for (key, label), column in zip(axes.items(), values.T, strict=True):
            report[f"{key}_range"] = [float(column.min()), float(column.max())]
            lines[label] = f"{column.min():.10g} to {column.max():.10g}"
    return report, lines


def _positions(points: Positions, notes: list[Note]) -> Report:
    report, lines = _extent(points.values, points.geographic)
    first = points.only(np.arange(len(points)) < 5)
    report = {"content": "positions", **report, "read_columns": points.columns, "first_ids": first.ids("")}
    if points.is_user is not None:
        report |= {"stations": int((~points.is_user).sum()), "users": int(points.is_user.sum())}
        lines["Points"] += f" ({report['stations']:,} stations, {report['users']:,} users)"
    too_wide = points.geographic and radius_m(points.values) > MAX_RADIUS_M
    if points.geographic:
        report["too_wide"] = too_wide
        if not too_wide:
            report["place"] = lines["Centre"] = in_words(centre(points.values))
    if too_wide or len(points) > MAX_STATIONS:
        window = densest_window(points.values, points.geographic)
        report["suggested_crop"] = [*window.centre, window.side_m]
        lines["Densest place"] = crop_flag(window) + (
            f" ({in_words(window.centre)})" if points.geographic else ""
        )
    if too_wide:
        notes.append(
            Note("The points are too far apart for one flat map. Filter or crop them before solving.")
        )
    return report, lines


def _matrix(network: MeasuredNetwork) -> Report:
    n_stations, n_users = network.W.shape
    report = {
        "points": 0,
        "stations": n_stations,
        "users": n_users,
        "links": network.W.nnz,
        "unheard_stations": int((np.diff(network.W.indptr) == 0).sum()),
        "out_of_range_users": n_users - len(np.unique(network.W.indices)),
    }
    return report, {
        "Stations": f"{n_stations:,} ({report['unheard_stations']:,} never heard)",
        "Users": f"{n_users:,} ({report['out_of_range_users']:,} hear nothing)",
        "Links": f"{network.W.nnz:,}",
    }


def _signals(signals: Signals) -> Report:
    report, lines = _matrix(signals.network)
    span = np.array([signals.network.W.data.min(), signals.network.W.data.max()])
    if signals.unit != "linear":
        span = np.sort(decibels(span).round(9) * (-1 if signals.unit == "loss-db" else 1))
    report |= {
        "orientation": signals.orientation,
        "unit": signals.unit,
        "signal_range": span.tolist(),
        "left_out_columns": signals.left_out,
    }
    for name, choice in zip(("operator", "band"), signals.choices or (), strict=False):
        report |= {name: choice.chosen, f"{name}s": choice.counts} if choice.counts else {}
    title = {"Signal matrix": f"{signals.orientation}, {span[0]:g} to {span[1]:g} ({signals.unit})"}
    return {"content": "matrix", **report}, title | lines


def _scenario(scenario: Scenario) -> Report:
    network = scenario.network
    if isinstance(network, MeasuredNetwork):
        report, lines = _matrix(network)
    else:
        xy = np.vstack([network.stations.xy, network.users.xy])
        report, lines = _extent(
            xy if network.origin is None else to_lat_lon(network.origin, xy), network.origin is not None
        )
        report |= {"stations": len(network.stations), "users": len(network.users)}
        lines["Points"] += f" ({len(network.stations):,} stations, {len(network.users):,} users)"
    report |= {"source": scenario.source, "settings": asdict(scenario.settings)}
    return {"content": "scenario", **report}, {"Scenario": scenario.source} | lines
