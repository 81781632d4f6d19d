"""Results as files: assignments as CSV, and territories as GeoJSON."""

import csv
import io
import json
import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from cellclust_core.common.arrays import Floats
from cellclust_core.common.errors import InputError
from cellclust_core.io.common.formulas import neutralised
from cellclust_core.maps.projection import Origin, to_lat_lon, to_metres
from cellclust_core.model.network import MeasuredNetwork, Network
from cellclust_core.model.provenance import Origins
from cellclust_core.model.sectors import RANGES
from cellclust_core.scoring.clustering import Clustering
from cellclust_core.scoring.experience import decibels
from cellclust_core.scoring.rates import rate_figures

if TYPE_CHECKING:
    from shapely import Geometry

_LONGEST_EDGE_M = 1000.0  # GeoJSON's edges are straight in degrees, and ours in metres.
_GRID_DEGREES = 1e-7
_MBPS_DECIMALS = 4


def assignments_csv(
    network: Network | MeasuredNetwork,
    results: Mapping[str, Clustering],
    sinr: Mapping[str, Floats] | None = None,
    mbps: Mapping[str, Floats] | None = None,
    origins: Origins | None = None,
) -> str:
    """One row for each station, then each user, with a column `cluster_NAME` for each result.

    `sinr` holds each user's linear SINR, and is written in dB as `sinr_db_NAME`. `mbps` holds each
    user's rate, for `mbps_NAME`. `origins` adds what was generated, assumed or edited.
    """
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
        columns[f"cluster_{name}"] = [*result.station_labels.tolist(), *result.user_labels.tolist()]
    for name, ratio in (sinr or {}).items():
        columns[f"sinr_db_{name}"] = [""] * n_stations + _cells(decibels(ratio).round(3))
    for name, rate in (mbps or {}).items():
        columns[f"mbps_{name}"] = [""] * n_stations + _cells(rate.round(_MBPS_DECIMALS))
    no_users = [""] * len(network.user_ids)
    if isinstance(network, Network) and network.sectors is not None:
        # Assumed values stay out of these columns: read back, they would pass for data.
        given = {name: getattr(network.sectors, name) for name in RANGES}
        columns |= {name: _cells(v) + no_users for name, v in given.items() if np.isfinite(v).any()}
    if origins is not None:
        assumed = origins.assumed()
        columns["origin"] = origins.of_points()
        columns["assumed"] = [
            ", ".join(words for words, flags in assumed.items() if flags[station])
            for station in range(n_stations)
        ] + no_users
        columns["network_edited"] = [str(origins.edited).lower()] * len(columns["id"])
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(columns)
    writer.writerows(zip(*columns.values(), strict=True))
    return text.getvalue()


def _cells(values: Floats) -> list[float | str]:
    return [value if math.isfinite(value) else "" for value in values.tolist()]


def territories_geojson(
    origin: Origin | None,
    results: Mapping[str, Clustering],
    shapes: Mapping[str, Mapping[int, "Geometry"]],
    mbps: Mapping[str, Floats] | None = None,
    origins: Origins | None = None,
) -> str:
    """An RFC 7946 feature for each cluster of each result, from its territory in metres.

    `mbps` and `origins` are as for `assignments_csv`, and add properties to each feature.
    """
    if origin is None:
        raise InputError(
            "GeoJSON needs positions given as latitude and longitude, and this network has none."
        )
    features, marks = [], {} if origins is None else _marks(origins)
    for name, result in results.items():
        terms = result.terms
        for label, shape in sorted(shapes[name].items()):
            properties: dict[str, Any] = {
                "result": name,
                "method": result.method,
                "cluster": int(label),
                "stations": int(terms.stations[label]),
                "users": int(terms.users[label]),
                "tinf_term": float(terms.ratio[label]) if result.valid else None,
            }
            if mbps is not None:
                for key, value in rate_figures(mbps[name][result.user_labels == label]).items():
                    properties[key] = round(value, _MBPS_DECIMALS) if math.isfinite(value) else None
            properties |= marks
            features.append(
                {"type": "Feature", "properties": properties, "geometry": _in_degrees(origin, shape)}
            )
    return json.dumps({"type": "FeatureCollection", "features": features}, allow_nan=False) + "\n"


def _marks(origins: Origins) -> dict[str, Any]:
    """They go on every feature, because a GIS shows the properties of features and drops all else."""
    return {
        "model": origins.model,
        "users_generated": origins.users_generated,
        "assumed": ", ".join(origins.assumed()),
        "network_edited": origins.edited,
        "origin_notes": " ".join(origins.notes()),
    }


def _in_degrees(origin: Origin, shape: "Geometry") -> dict[str, Any] | None:
    """Polygons wound by the right-hand rule and cut at the 180th meridian."""
    import shapely
    from shapely.affinity import translate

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
