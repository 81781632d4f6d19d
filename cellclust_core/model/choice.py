"""A common interface to the paper's path-loss model and the 3GPP models."""

from cellclust_core.common.arrays import Floats
from cellclust_core.model.propagation import DEPLOYMENTS
from cellclust_core.model.radio import RadioModel
from cellclust_core.model.signal import SignalModel

PAPER = "paper"
MODELS = {PAPER: "The paper's"} | {name: f"{place.title} (3GPP)" for name, place in DEPLOYMENTS.items()}
"""Each model's name and title."""

LinkModel = SignalModel | RadioModel
"""Either kind of link model. Both have `matrix(station_xy, user_xy, max_links)`, `noise` and `seed`."""


def reach_of(model: LinkModel) -> float:
    """Return the distance in metres at which a station's territory ends."""
    return model.reach_m if isinstance(model, RadioModel) else model.dist_max


def rate_noise_of(model: LinkModel, n_stations: int) -> float | Floats:
    """Return the model's noise for data rates, which is the `noise` argument of `rates` and `solve`."""
    return model.rate_noise(n_stations) if isinstance(model, RadioModel) else model.noise
