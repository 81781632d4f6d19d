"""A link's query. It lists what differs from the defaults, so no default may ever change."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any
from urllib.parse import parse_qsl

import numpy as np

from cellclust.workspace.limits import SPANS
from cellclust.workspace.saving.packing import Edits, pack, table_of, unpacked_labels
from cellclust.workspace.state import generated
from cellclust.workspace.view import PAGE_VALUES, as_text, setting_from
from cellclust_core.common.errors import InputError
from cellclust_core.evaluation.game import SMALL, answered, playable
from cellclust_core.methods import OWN
from cellclust_core.model.editing import KINDS
from cellclust_core.model.network import Network
from cellclust_core.scenario import Scenario
from cellclust_core.settings import SETTINGS, Settings, checked, names

LONGEST_EDITS, LONGEST_LABELS = 4000, 3000
"""Characters. Common servers and proxies take an address of 8,000, which leaves room for all the rest."""
_MOST_UNPACKED = 1032 * LONGEST_EDITS
"""Bytes. No text of that length unpacks to more."""
_TRACKING = re.compile(r"(utm|mtm|pk|mc|_hs|_g|hsa|gad)\w+|\w+clid|[gw]braid|igshid|mkt_tok|srsltid|ref|si")
"""What mail programs, course sites and social networks add to a link."""


@dataclass
class Link:
    settings: Settings = field(default_factory=Settings)
    values: dict[str, Any] = field(default_factory=dict)
    """Those of `PAGE_VALUES` that it gives."""
    edits: str | None = None
    """A hand-edited network, from `packed_edits`."""
    local: str | None = None
    """The random name of a network that only the visitor's own browser has."""
    labels: str | None = None
    """Its owner's clusters, from `pack_labels`."""

    def query(self) -> dict[str, str]:
        """The edits come last: a link that is cut short then fails their check."""
        values = self.settings.changed() | self.values
        query = {"local": self.local, **{name: as_text(values[name]) for name in values}}
        query |= {"labels": self.labels, "edits": self.edits}
        return {name: text for name, text in query.items() if text is not None}


def read_link(query: Mapping[str, str]) -> tuple[Link, list[str]]:
    """What can be used, and a sentence on each part that cannot."""
    link, problems = Link(edits=query.get("edits"), local=query.get("local"), labels=query.get("labels")), []
    for name, text in query.items():
        try:
            if name in SETTINGS:
                link.settings = link.settings.replace(**{name: setting_from(name, text)})
            elif name in PAGE_VALUES:
                link.values[name] = PAGE_VALUES[name].read(name, text)
            elif name not in ("edits", "local", "labels") and not _TRACKING.fullmatch(name):
                raise InputError(f"There is no setting called {name!r:.40}.")
        except InputError as error:
            problems.append(str(error))
    return link, problems


def may_be_linked(base: Scenario) -> bool:
    """Whether a network, and so what is made of it by hand, is free of uploaded data."""
    network = base.network
    if not isinstance(network, Network) or base.source == "imported":
        return False
    if network.origin is not None or base.provenance.files:
        return False
    if base.source == "edited":
        return True
    # A scenario file can call any points generated. Another computer's may differ by rounding.
    made = generated(base.settings).network
    assert isinstance(made, Network)
    return made is network or all(_alike(made, network, kind) for kind in KINDS)


def _alike(one: Network, other: Network, kind: str) -> bool:
    a, b = table_of(one, kind), table_of(other, kind)
    same_ids = getattr(one, kind).ids == getattr(other, kind).ids
    return same_ids and a.shape == b.shape and np.allclose(a, b, rtol=1e-12, equal_nan=True)


def packed_edits(network: Network, base: Settings) -> str | None:
    """`network` as edits of the one that `base` generates. None if that is too long for a link."""
    start = generated(base).network
    assert isinstance(start, Network)
    text = pack(
        network, start, {name: value for name, value in base.changed().items() if name in names("network")}
    )
    return text if len(text) <= LONGEST_EDITS else None


def unpacked_edits(text: str, settings: Settings) -> tuple[Scenario, Scenario]:
    """The edited scenario, and the generated one that it began as."""
    if len(text) > LONGEST_EDITS:
        raise InputError(f"They take {len(text):,} characters, and a link holds {LONGEST_EDITS:,} at most.")
    edits = Edits.read(text, _MOST_UNPACKED)
    if not set(edits.about_base) <= set(names("network")):
        raise InputError("They begin from a network that this Cellclust cannot generate.")
    base = generated(Settings(**{n: checked(n, value, SPANS[n]) for n, value in edits.about_base.items()}))
    assert isinstance(base.network, Network)
    return replace(base, settings=settings).edited(edits.on(base.network)), base


def labelled(scenario: Scenario, text: str | None) -> Scenario:
    """With the clusters of a link. A link that has none cannot show them."""
    if text is None:
        if OWN in (scenario.settings.left, scenario.settings.right):
            raise InputError("It has none.")
        return scenario.with_labels(None)
    if len(text) > LONGEST_LABELS:
        raise InputError(f"They take {len(text):,} characters, and a link holds {LONGEST_LABELS:,} at most.")
    return scenario.with_labels(unpacked_labels(text, scenario.network, _MOST_UNPACKED))


def scenario_in(url: str) -> Scenario:
    """For the command line, which refuses what a page would leave out. Nothing is fetched."""
    if not re.match(r"https?://|\w+=|[^?]*\?", url):
        raise InputError(f"{url!r:.80} is not a link. Copy link, in the app, gives one.")
    query = url.partition("#")[0].rpartition("?")[2] if "?" in url or "://" not in url else ""
    link, problems = read_link(dict(parse_qsl(query.strip(), keep_blank_values=True)))
    values = link.values
    small = "answer" in values and values.get("lesson_network") == "small"
    if link.local is not None and not small:
        problems.append("Its data is only in the browser where the work was done. Use a scenario file.")
    try:
        if not problems:
            base = unpacked_edits(link.edits, link.settings)[0] if link.edits else generated(link.settings)
            if not values.get("answer"):
                # In the game, clusters that were painted on Compare are not on the student's screen.
                in_game = values.get("step") == 7 and values.get("homework") == "on"
                return base.with_labels(None) if in_game else labelled(base, link.labels)
            played = (None if small else playable(base)) or generated(SMALL)
            return answered(played, values["answer"], values.get("copied", "")).replace(left=OWN)
    except InputError as error:
        problems.append(f"Its points or its clusters cannot be read. {error}")
    raise InputError(" ".join(["This link cannot be used.", *problems]))
