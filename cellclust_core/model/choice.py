"""The protocol that the paper's path-loss model and the 3GPP models share, and the choice of one by name."""

from typing import Any, ClassVar, Protocol

from numpy.typing import ArrayLike
from scipy import sparse

from cellclust_core.common import limits
from cellclust_core.common.arrays import Flags, Floats
from cellclust_core.model.propagation import DEPLOYMENTS
from cellclust_core.model.radio import RadioModel
from cellclust_core.model.signal import SignalModel

PAPER = SignalModel.name
MODELS = {PAPER: "The paper's"} | {name: f"{place.title} (3GPP)" for name, place in DEPLOYMENTS.items()}
"""Each model's name and title."""


class LinkModel(Protocol):
    """A model that turns positions into the signal matrix W.

    Code that depends on the model asks for one of these members, and not which model it has. The class
    variables can be read from `model_class`, even while the settings do not make a valid model.
    """

    has_range: ClassVar[bool]
    """Whether links end at `dist_max`, so that raising that setting brings more users into range."""
    level_unit: ClassVar[str]
    """The unit of a link's weight on a decibel scale."""
    main_settings: ClassVar[tuple[str, ...]]
    """The settings that have a slider above the maps, from left to right."""
    is_compiled: ClassVar[bool]
    """Whether the first use on a computer has to compile kernels."""
    moving_caution: ClassVar[str]
    """A warning about results for moving users, or "" if there is none."""

    @property
    def name(self) -> str:
        """The model's name in flags and links."""

    @property
    def seed(self) -> int:
        """The seed of whatever is random in the links."""

    @property
    def summary(self) -> str:
        """A line of text with the model's title and its main settings."""

    @property
    def is_random(self) -> bool:
        """Whether two links of the same length can differ by chance."""

    @property
    def noise(self) -> float:
        """The noise power for SINR, in the unit of W."""

    @property
    def reach_m(self) -> float:
        """The distance in metres at which a station's territory ends."""

    @property
    def widest_cell_m(self) -> float:
        """The furthest from a site that users are generated, however far the signal reaches."""

    @property
    def small_network(self) -> dict[str, Any]:
        """The settings that a generated network of 30 stations needs to suit this model."""

    def with_seed(self, seed: int) -> "LinkModel":
        """Return the same model with other random draws."""

    def rate_noise(self, n_stations: int) -> float | Floats:
        """Return the noise for data rates, which is the `noise` argument of `rates` and `solve`."""

    def misuse(self, n_stations: int) -> str:
        """Return a warning if the model is used outside the ranges that it is made for, or else ""."""

    def antenna_keywords(self, n_stations: int) -> dict[str, Any]:
        """Return the stations' antenna values that the model uses, as keywords of `simulate`."""

    def matrix(
        self,
        station_xy: ArrayLike,
        user_xy: ArrayLike,
        max_links: int = limits.MAX_LINKS,
        *,
        working: Flags | None = None,
        home_xy: Floats | None = None,
    ) -> sparse.csr_array:
        """Return W, stations x users.

        Stations that are not `working` send nothing. `home_xy` gives the starting positions of moving users.
        """


def model_class(name: str) -> type[LinkModel]:
    """Return the class of the model called `name`."""
    return SignalModel if name == PAPER else RadioModel
