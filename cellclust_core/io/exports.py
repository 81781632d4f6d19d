"""Export of results: assignments and moves as CSV, and territories as GeoJSON."""

import csv
import io
import json
import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import shapely
from shapely.affinity import translate

from cellclust_core.common.arrays import Floats
from cellclust_core.common.errors import InputError
from cellclust_core.evaluation.changes import Changes
from cellclust_core.evaluation.result import Result
from cellclust_core.io.common.formulas import neutralised
from cellclust_core.maps.frames import edge_of, frame_of
from cellclust_core.maps.projection import Origin, to_lat_lon, to_metres
from cellclust_core.maps.territories import territories
from cellclust_core.model.network import Network
from cellclust_core.model.provenance import Origins
from cellclust_core.model.sectors import RANGES
from cellclust_core.scenario import Scenario
from cellclust_core.scoring.experience import decibels
from cellclust_core.scoring.rates import rate_figures

# Longer edges are split, because an edge is straight in degrees in GeoJSON, but straight in metres here.
_LONGEST_EDGE_M = 1000.0
_GRID_DEGREES = 1e-7
_MBPS_DECIMALS = 4


def assignments_csv(scenario: Scenario, results: Mapping[str, Result]) -> str:
    """Return a CSV with a row for each station, followed by a row for each user.

    Each result adds columns for the cluster, the SINR and the rate. Their names end with its key in
    `results`.
    """
    network, origins = scenario.network, scenario.origins
    n_stations = len(network.station_ids)
    columns: dict[str, list[Any]] = {
        "kind": ["station"] * n_stations + ["user"] * len(network.user_ids),
        "id": [neutralised(name) for name in (*network.station_ids, *network.user_ids)],
    }
    if isinstance(network, Network):
        xy = np.vstack([network.stations.xy, network.users.xy])
        columns["x_m"], columns["y_m"] = xy.T.tolist()
        if network.origin is not None:
            columns["latitude"], columns["longitude"] = to_lat_lon(network.origin, xy).round(10).T.tolist()
    for name, result in results.items():
        names = [*(neutralised(result.name_of(label)) for label in range(len(result.terms.stations))), "-1"]
        columns[f"cluster_{name}"] = [names[label] for label in result.labels.tolist()]
    for name, result in results.items():
        columns[f"sinr_db_{name}"] = [""] * n_stations + _cells(decibels(result.sinr).round(3))
    for name, result in results.items():
        columns[f"mbps_{name}"] = [""] * n_stations + _cells(result.mbps.round(_MBPS_DECIMALS))
    no_users = [""] * len(network.user_ids)
    if isinstance(network, Network) and network.sectors is not None:
        # Assumed values are not written here: if the file were read again, they would look like real data.
        given = {name: getattr(network.sectors, name) for name in RANGES}
        columns |= {name: _cells(v) + no_users for name, v in given.items() if np.isfinite(v).any()}
    assumed = origins.assumed()
    columns["origin"] = origins.of_points()
    columns["assumed"] = [
        ", ".join(words for words, flags in assumed.items() if flags[station])
        for station in range(n_stations)
    ] + no_users
    columns["network_edited"] = [str(origins.edited).lower()] * len(columns["id"])
    return _csv([columns, *zip(*columns.values(), strict=True)])


def moves_csv(changes: Changes) -> str:
    header = ("station", "from", "to", "to_on_right_map")
    return text_csv([header, *changes.moves()])


def text_csv(rows: Iterable[Iterable[Any]]) -> str:
    """Return the rows as CSV, with text escaped so that a spreadsheet cannot run it as a formula."""

    def cell(value: Any) -> Any:
        return (
            str(value).lower()
            if isinstance(value, bool)
            else neutralised(value)
            if isinstance(value, str)
            else value
        )

    return _csv(map(cell, row) for row in rows)


def _csv(rows: Iterable[Iterable[Any]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue()


def _cells(values: Floats) -> list[float | str]:
    return [value if math.isfinite(value) else "" for value in values.tolist()]


def territories_geojson(scenario: Scenario, results: Mapping[str, Result]) -> str:
    """Return GeoJSON (RFC 7946) with a feature for each cluster of each result.

    The territories are computed from all users, whereas a map may draw only a sample of them.
    """
    network = scenario.network
    if not isinstance(network, Network) or (origin := network.origin) is None:
        raise InputError(
            "GeoJSON needs positions given as latitude and longitude, and this network has none."
        )
    features, marks = [], _origin_properties(scenario.origins)
    edge = edge_of(scenario, frame_of(scenario))
    for name, result in results.items():
        terms = result.terms
        shapes = territories(network, result.station_labels, result.user_labels, scenario.reach_m, edge)
        for label, shape in sorted(shapes.polygons.items()):
            properties: dict[str, Any] = {
                "result": name,
                "method": result.method,
                "cluster": int(label),
                "stations": int(terms.stations[label]),
                "users": int(terms.users[label]),
                "tinf_term": float(terms.ratio[label]) if result.valid else None,
            }
            for key, value in rate_figures(result.mbps[result.user_labels == label]).items():
                properties[key] = round(value, _MBPS_DECIMALS) if math.isfinite(value) else None
            properties |= marks | {"cluster_name": result.name_of(label)}
            features.append(
                {"type": "Feature", "properties": properties, "geometry": _in_degrees(origin, shape)}
            )
    return json.dumps({"type": "FeatureCollection", "features": features}, allow_nan=False) + "\n"


def _origin_properties(origins: Origins) -> dict[str, Any]:
    """Return the properties that say which data was generated, assumed or edited.

    They are added to every feature, because a GIS shows the properties of features and drops everything else.
    """
    return {
        "model": origins.model,
        "users_generated": origins.users_generated,
        "assumed": ", ".join(origins.assumed()),
        "network_edited": origins.edited,
        "origin_notes": " ".join(origins.notes()),
    }


def _in_degrees(origin: Origin, shape: shapely.Geometry) -> dict[str, Any] | None:
    """Convert a shape in metres to a GeoJSON geometry in degrees, or return None if it has no area.

    The polygons follow the right-hand rule, and are cut at the 180th meridian.
    """

    def lon_lat(xy: Floats) -> Floats:
        lat, lon = to_lat_lon(origin, xy).T
        return np.column_stack([origin[1] + (lon - origin[1] + 180) % 360 - 180, lat])

    if shapely.intersects_xy(shape, to_metres(origin, np.array([[90, 0], [-90, 0]]))).any():
        raise InputError("A territory that covers a pole cannot be written as GeoJSON.")
    whole = shapely.make_valid(shapely.transform(shapely.segmentize(shape, _LONGEST_EDGE_M), lon_lat))
    world = shapely.box(-180, -90, 180, 90)
    pieces = [shapely.set_precision(translate(whole, turn) & world, _GRID_DEGREES) for turn in (0, -360, 360)]
    polygons = [
        part
        for part in shapely.get_parts(shapely.get_parts(pieces))
        if part.geom_type == "Polygon" and not part.is_empty
    ]
    if not polygons:
        return None
    joined = polygons[0] if len(polygons) == 1 else shapely.MultiPolygon(polygons)
    return dict(shapely.geometry.mapping(shapely.orient_polygons(joined)))
