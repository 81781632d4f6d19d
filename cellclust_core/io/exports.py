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
from cellclust_core.scoring.clustering import Clustering
from cellclust_core.scoring.experience import decibels

if TYPE_CHECKING:
    from shapely import Geometry

_LONGEST_EDGE_M = 1000.0  # GeoJSON's edges are straight in degrees, and ours in metres.
_GRID_DEGREES = 1e-7


def assignments_csv(
    network: Network | MeasuredNetwork,
    results: Mapping[str, Clustering],
    sinr: Mapping[str, Floats] | None = None,
) -> str:
    """One row for each station, then each user, with a column `cluster_NAME` for each result.

    `sinr` holds each user's linear SINR, and is written in dB as `sinr_db_NAME`.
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
        levels = [value if math.isfinite(value) else "" for value in decibels(ratio).round(3).tolist()]
        columns[f"sinr_db_{name}"] = [""] * n_stations + levels
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(columns)
    writer.writerows(zip(*columns.values(), strict=True))
    return text.getvalue()


def territories_geojson(
    origin: Origin | None,
    results: Mapping[str, Clustering],
    shapes: Mapping[str, Mapping[int, "Geometry"]],
) -> str:
    """An RFC 7946 feature for each cluster of each result, from its territory in metres."""
    if origin is None:
        raise InputError(
            "GeoJSON needs positions given as latitude and longitude, and this network has none."
        )
    features = []
    for name, result in results.items():
        terms = result.terms
        for label, shape in sorted(shapes[name].items()):
            properties = {
                "result": name,
                "method": result.method,
                "cluster": int(label),
                "stations": int(terms.stations[label]),
                "users": int(terms.users[label]),
                "tinf_term": float(terms.ratio[label]) if result.valid else None,
            }
            features.append(
                {"type": "Feature", "properties": properties, "geometry": _in_degrees(origin, shape)}
            )
    return json.dumps({"type": "FeatureCollection", "features": features}, allow_nan=False) + "\n"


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
