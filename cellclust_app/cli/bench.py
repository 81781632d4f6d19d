"""`cellclust bench`: measure speed and memory against their targets."""

import argparse
import json
import math
from dataclasses import asdict
from typing import Any

from cellclust_app.cli.speed.city import CITY_STATIONS
from cellclust_app.cli.speed.table import Row, choosing_rows, city_rows, default_rows, paper_rows
from cellclust_core.common.checks import whole_number

_FEWEST_STATIONS, _MOST_STATIONS = 100, 100_000
_SHOWN = {"s": (1e3, " ms"), "bytes": (1e-6, " MB"), "tinf": (1.0, "")}


def configure(parser: argparse.ArgumentParser) -> None:
    size = parser.add_mutually_exclusive_group()
    size.add_argument(
        "--city-stations",
        type=int,
        default=CITY_STATIONS,
        metavar="N",
        help="stations in the city, whose density stays the same (default: %(default)s)",
    )
    size.add_argument("--no-city", action="store_true", help="skip the city, which takes about a minute")
    parser.add_argument(
        "--rounds", type=int, default=5, metavar="N", help="timings behind each median (default: %(default)s)"
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(args: argparse.Namespace) -> None:
    rounds = whole_number(args.rounds, "--rounds", 1, 1000)
    stations = whole_number(args.city_stations, "--city-stations", _FEWEST_STATIONS, _MOST_STATIONS)
    sections = {
        "200 stations, 500 users, M = 40": paper_rows(rounds),
        "100 stations, 200 users, M = 20": default_rows(rounds),
        "2,000 stations, 5,000 users, a tinf budget of 200": choosing_rows(rounds),
    }
    if not args.no_city:
        heading = f"City: {stations:,} stations, {10 * stations:,} users, M = {stations // 5:,}"
        if stations != CITY_STATIONS:
            heading += f" (the targets are set for {CITY_STATIONS:,} stations)"
        sections[heading] = city_rows(stations, rounds)
    if args.json:
        results = {row.name: _as_json(row) for rows in sections.values() for row in rows}
        print(json.dumps({"city_stations": None if args.no_city else stations, "results": results}))
        return
    print("Processor time on one thread: medians of runs that alternate.")
    for heading, rows in sections.items():
        print(f"\n{heading}", flush=True)
        for row in rows:
            print(_as_line(row))


def _as_json(row: Row) -> dict[str, Any]:
    fields = {**asdict(row), "ratio": row.ratio, "met": row.met}
    del fields["name"]
    return {
        key: None if isinstance(value, float) and math.isnan(value) else value
        for key, value in fields.items()
    }


def _as_line(row: Row) -> str:
    if row.met is None:
        return f"  {row.title:<36}not measurable here"
    factor, unit = _SHOWN[row.unit]
    measured, against = (
        f"{value:,.{2 if value < 100 else 0}f}" for value in (row.measured * factor, row.against * factor)
    )
    figures, target = f"{measured} / {against}{unit}", f"{row.relation} {row.target:g}"
    return (
        f"  {row.title:<36}{figures:>20} = {row.ratio:>6.2f}   {target:<13}{'met' if row.met else 'MISSED'}"
    )
