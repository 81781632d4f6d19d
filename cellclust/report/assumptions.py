"""The assumptions behind a report's numbers: the network, the model and the settings, as tables of text."""

import numpy as np

from cellclust_core.common.arrays import Floats
from cellclust_core.common.notes import counted
from cellclust_core.maps.places import in_words
from cellclust_core.model import radio
from cellclust_core.model.choice import MODELS
from cellclust_core.model.network import Network
from cellclust_core.scenario import Scenario
from cellclust_core.settings import SETTINGS

Rows = dict[str, str]


def assumptions(scenario: Scenario) -> dict[str, Rows]:
    """Return the tables of assumptions, keyed by their headings."""
    settings = scenario.settings
    return {
        "The network": _network(scenario),
        "The clustering": {
            "Clusters, M": f"{settings.clusters:,}",
            "Cap on stations per cluster": f"{settings.max_stations:,}" if settings.max_stations else "none",
            "Stations may be switched off": "yes" if settings.switch_off else "no",
            "Seed": str(settings.seed),
        },
        "The model": _model(scenario) | _values(scenario, "rates"),
    }


def _values(scenario: Scenario, stage: str) -> Rows:
    values = scenario.settings.values(stage)
    rows = {SETTINGS[name].label: f"{value:,g}" for name, value in values.items() if name != "model"}
    return rows | ({SETTINGS["peak_rate"].label: "none"} if values.get("peak_rate") == 0 else {})


def _network(scenario: Scenario) -> Rows:
    settings, network, provenance = scenario.settings, scenario.network, scenario.provenance
    if scenario.source == "imported":
        rows = {
            "Files": ", ".join(provenance.files) or "not recorded",
            "Taken from them": provenance.selection,
        }
    elif scenario.source == "generated":
        rows = {"Generated": f"{settings.layout} layout, on a square of {settings.side:,g} m"}
    else:
        rows = {"Generated": f"on a square of {settings.side:,g} m, and then edited by hand"}
    rows["Stations"] = f"{len(network.station_ids):,}"
    rows["Users"] = f"{len(network.user_ids):,}" + (", generated" if scenario.users_generated else "")
    if isinstance(network, Network):
        if (sites := len(np.unique(network.stations.xy, axis=0))) < len(network.stations):
            rows["Stations"] += f", on {counted(sites, 'site')}"
        if network.origin is not None:
            rows["Place"] = in_words(network.origin)
            rows["0 m, 0 m (latitude, longitude)"] = "{:.5f}, {:.5f}".format(*network.origin)
    return {name: text for name, text in rows.items() if text}


def _model(scenario: Scenario) -> Rows:
    settings = scenario.settings
    if not isinstance(scenario.network, Network):
        return {
            SETTINGS["model"].label: "none: the signals were given",
            "Noise": "assumed equal to the weakest link",
        }
    model = scenario.link_model
    if not isinstance(model, radio.RadioModel):
        return {
            SETTINGS["model"].label: f"{MODELS[settings.model]}: signal falls with distance alone",
            **_values(scenario, "signal"),
            "Noise": "equal to a link at dist_max",
        }
    rows = {
        SETTINGS["model"].label: f"{model.deployment.title}, 3GPP TR 38.901; no terrain or real buildings",
        SETTINGS["ghz"].label: f"{settings.ghz:g}, set for all stations",
        SETTINGS["indoor_share"].label: f"{settings.indoor_share:.0%}",
    }
    source = "from the files" if scenario.source == "imported" else "generated"
    unknown = np.full(len(scenario.network.stations), np.nan)
    for key, name in (("height_m", "Height (m)"), ("power_dbm", "Power (dBm)"), ("tilt_deg", "Downtilt (°)")):
        rows[name] = _given(getattr(model.sectors, key, unknown), source, f"{model.assumed(key):g}")
    rows["Azimuth (°)"] = _given(getattr(model.sectors, "azimuth_deg", unknown), source, "omnidirectional")
    return rows | {
        "Users send": f"{radio.USER_POWER_DBM:g} dBm, with no power control",
        "Noise": f"thermal, with a noise figure of {radio.STATION_NOISE_FIGURE_DB:g} dB at the stations",
        "Out of range": f"a user whose strongest signal is below {radio.SENSITIVITY_DBM:g} dBm",
    }


def _given(values: Floats, source: str, assumed: str) -> str:
    """Describe the range of the stations' known values, and the value assumed for the others."""
    known = values[~np.isnan(values)]
    if not len(known):
        return f"{assumed}, assumed"
    span = " to ".join(dict.fromkeys(f"{end:.3g}" for end in (known.min(), known.max())))
    missing = len(values) - len(known)
    rest = f"; {assumed} assumed for {missing:,} of the stations" if missing else ""
    return f"{span}, {source}{rest}"
