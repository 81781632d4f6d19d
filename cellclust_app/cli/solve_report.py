"""What `cellclust solve` prints for a person."""

from typing import Any

from cellclust.answers import findings
from cellclust_core.evaluation.check import Check
from cellclust_core.methods import traits_of
from cellclust_core.model.network import Network
from cellclust_core.scenario import Scenario

_FITTED = "It is fitted to these users, so their rates flatter it. --check gives those of new users."


def model_line(scenario: Scenario) -> str:
    return scenario.link_model.summary if isinstance(scenario.network, Network) else "measured signals"


def lines_of(scenario: Scenario, report: dict[str, Any]) -> dict[str, str]:
    def spread(figure: str, unit: str, places: tuple[str, ...]) -> str:
        values = {where.replace("edge", "cell edge"): report[f"{where}_{figure}"] for where in places}
        return ", ".join(
            f"{where} " + ("no signal" if value is None else f"{value:,.2f} {unit}")
            for where, value in values.items()
        )

    restarts = "" if report["restarts"] is None else f" (k-means restarts: {report['restarts']})"
    lines = {
        "Method": traits_of(report["method"]).title + restarts,
        "tinf": f"{report['tinf']:.5g}"
        if report["valid"]
        else f"none, the clustering is invalid: {report['reason']}",
        "Lower bound": ""
        if report["lower_bound"] is None
        else f"{report['lower_bound']:.5g} (the optimum may be higher)",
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
        "Model": model_line(scenario),
        "SINR": spread("sinr_db", "dB", ("median", "edge")),
        "Rate": spread("mbps", "Mbit/s", ("mean", "median", "edge"))
        + " (upload, for these users; {bandwidth_mhz:g} MHz; antennas a station: {antennas}".format(**report)
        + (f"; at most {report['peak_rate']:g} bit/s/Hz)" if report["peak_rate"] else ")"),
        "Fitted": _FITTED if traits_of(report["method"]).uses_rates else "",
        "Time": f"{report['seconds'] * 1000:,.1f} ms" if report["seconds"] is not None else "",
        "Origin": " ".join(report["origin_notes"]),
    }
    # Dict keys must be unique, so each further warning's label gets invisible trailing spaces.
    lines |= {
        "Warning" + " " * n: text
        for n, text in enumerate(report["warnings"])
        if not any(text in note for note in report["notes"])
    }
    return {label: text for label, text in lines.items() if text}


def check_lines(check: Check) -> dict[str, str]:
    texts = [*findings.recommendation(check), *findings.table_lines(check), *findings.notes(check)]
    return {"Check" if place == 0 else " " * place: text for place, text in enumerate(texts)}
