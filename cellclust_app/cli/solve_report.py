"""What `cellclust solve` prints: one JSON object, or lines for a person."""

import math
from typing import Any, NamedTuple

from scipy import sparse

from cellclust_app.cli.study import Study
from cellclust_core.common.arrays import Floats
from cellclust_core.common.errors import InputError
from cellclust_core.methods import METHODS
from cellclust_core.planning.warnings import warning_texts
from cellclust_core.scoring.bound import lower_bound
from cellclust_core.scoring.clustering import Clustering
from cellclust_core.scoring.experience import user_figures
from cellclust_core.scoring.rates import rate_figures

BOUND_UP_TO = 2000
"""Stations that take part. Past this, the lower bound would take longer than the clustering."""


class Solved(NamedTuple):
    W: sparse.csr_array
    noise: float | None
    result: Clustering
    sinr: Floats
    mbps: Floats


def _bound(W: sparse.csr_array, result: Clustering) -> float | None:
    """For as many serving clusters as the result has. It does not hold once stations are switched off."""
    if not result.valid or len(result.switched_off) or (result.station_labels >= 0).sum() > BOUND_UP_TO:
        return None
    try:
        return lower_bound(W, result.serving)
    except InputError:
        return None


def report_of(study: Study, solved: Solved) -> dict[str, Any]:
    W, result, network = solved.W, solved.result, study.network
    figures = user_figures(solved.sinr) | rate_figures(solved.mbps)
    return {
        "method": result.method,
        "clusters": result.n_clusters,
        "tinf": result.tinf,
        "valid": result.valid,
        "reason": result.reason,
        "seconds": result.seconds if math.isfinite(result.seconds) else None,
        "serving": result.serving,
        "largest": result.largest,
        "pairs": result.pairs,
        "restarts": result.restarts,
        "lower_bound": _bound(W, result),
        **{name: value if math.isfinite(value) else None for name, value in figures.items()},
        "stations": W.shape[0],
        "users": W.shape[1],
        "links": W.nnz,
        "unheard_stations": int((result.station_labels < 0).sum()) - len(result.switched_off),
        "out_of_range_users": int((result.user_labels < 0).sum()),
        "switched_off": result.switched_off.tolist(),
        "station_labels": result.station_labels.tolist(),
        "user_labels": result.user_labels.tolist(),
        "station_ids": network.station_ids,
        "user_ids": network.user_ids,
        **{name: study.settings[name] for name in ("seed", "antennas", "bandwidth_mhz")},
        "model": study.origins.model,
        "users_generated": study.origins.users_generated,
        "origin_notes": study.origins.notes(),
        "warnings": warning_texts(W, [result], solved.noise),
        "notes": study.notes,
    }


def lines_of(study: Study, report: dict[str, Any]) -> dict[str, str]:
    def spread(figure: str, unit: str, places: tuple[str, ...]) -> str:
        values = {where.replace("edge", "cell edge"): report[f"{where}_{figure}"] for where in places}
        return ", ".join(
            f"{where} " + ("no signal" if value is None else f"{value:,.2f} {unit}")
            for where, value in values.items()
        )

    restarts = "" if report["restarts"] is None else f" (k-means restarts: {report['restarts']})"
    lines = {
        "Method": METHODS[report["method"]].title + restarts,
        "tinf": f"{report['tinf']:.5g}"
        if report["valid"]
        else f"none, the clustering is invalid: {report['reason']}",
        "Lower bound": ""
        if report["lower_bound"] is None
        else f"{report['lower_bound']:.5g} (a floor, not the optimum)",
        "Clusters": (
            f"{report['serving']:,} of {report['clusters']:,} serve users; stations in the largest: "
            f"{report['largest']:,}; cooperating pairs: {report['pairs']:,}"
        ),
        "Stations": (
            f"{report['stations']:,} ({report['unheard_stations']:,} unheard, "
            f"{len(report['switched_off']):,} switched off)"
        ),
        "Users": f"{report['users']:,} ({report['out_of_range_users']:,} out of range)",
        "Links": f"{report['links']:,}",
        "Model": study.model_line(),
        "SINR": spread("sinr_db", "dB", ("median", "edge")),
        "Rate": spread("mbps", "Mbit/s", ("mean", "median", "edge"))
        + " (uplink; bandwidth {bandwidth_mhz:g} MHz; antennas a station: {antennas})".format(**report),
        "Time": f"{report['seconds'] * 1000:,.1f} ms" if report["seconds"] is not None else "",
        "Origin": " ".join(report["origin_notes"]),
    }
    # A label stands once in a dict, and trailing spaces do not show.
    lines |= {"Warning" + " " * n: text for n, text in enumerate(report["warnings"])}
    return {label: text for label, text in lines.items() if text}
