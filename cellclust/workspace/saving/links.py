"""Reading and writing of a link's query.

A link lists only the values that differ from the defaults, so no default may ever change.
"""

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
from cellclust_core.settings import SETTINGS, Settings, names, validated_setting

LONGEST_EDITS, LONGEST_LABELS = 4000, 3000
"""The most characters that a link's edits and labels may take.

Common servers and proxies accept a URL of 8,000 characters, which leaves room for everything else.
"""
_MOST_UNPACKED = 1032 * LONGEST_EDITS
"""The most bytes that a text of `LONGEST_EDITS` characters can unpack to."""
_TRACKING = re.compile(r"(utm|mtm|pk|mc|_hs|_g|hsa|gad)\w+|\w+clid|[gw]braid|igshid|mkt_tok|srsltid|ref|si")
"""The tracking parameters that mail programs, course sites and social networks add to a link."""


@dataclass
class Link:
    settings: Settings = field(default_factory=Settings)
    values: dict[str, Any] = field(default_factory=dict)
    """The page values (see `PAGE_VALUES`) that the link contains."""
    edits: str | None = None
    """A hand-edited network, from `packed_edits`."""
    local: str | None = None
    """The random name of a network that only the visitor's own browser has."""
    labels: str | None = None
    """The visitor's own clusters, from `pack_labels`."""

    def query(self) -> dict[str, str]:
        """Return the parameters of the link's query.

        The edits come last, so that a link that was cut short fails their checksum.
        """
        values = self.settings.changed() | self.values
        query = {"local": self.local, **{name: as_text(values[name]) for name in values}}
        query |= {"labels": self.labels, "edits": self.edits}
        return {name: text for name, text in query.items() if text is not None}


def read_link(query: Mapping[str, str]) -> tuple[Link, list[str]]:
    """Return the usable part of a query as a link, and a sentence about each part that is not usable."""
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
    """Tell whether `base` contains no uploaded data, so that it and its edits may go into a link."""
    network = base.network
    if not isinstance(network, Network) or base.source == "imported":
        return False
    if network.origin is not None or base.provenance.files:
        return False
    if base.source == "edited":
        return True
    # A scenario file can claim that any points were generated, so generate them again and compare. Points
    # that were generated on another computer may differ by rounding.
    made = generated(base.settings).network
    assert isinstance(made, Network)
    return made is network or all(_alike(made, network, kind) for kind in KINDS)


def _alike(one: Network, other: Network, kind: str) -> bool:
    a, b = table_of(one, kind), table_of(other, kind)
    same_ids = getattr(one, kind).ids == getattr(other, kind).ids
    return same_ids and a.shape == b.shape and np.allclose(a, b, rtol=1e-12, equal_nan=True)


def packed_edits(network: Network, base: Settings) -> str | None:
    """Pack `network` as edits of the network that `base` generates.

    Return None if the text is too long for a link.
    """
    start = generated(base).network
    assert isinstance(start, Network)
    text = pack(
        network, start, {name: value for name, value in base.changed().items() if name in names("network")}
    )
    return text if len(text) <= LONGEST_EDITS else None


def unpacked_edits(text: str, settings: Settings) -> tuple[Scenario, Scenario]:
    """Unpack a link's edits. Return the edited scenario, and the generated one that it started from."""
    if len(text) > LONGEST_EDITS:
        raise InputError(
            f"They take {len(text):,} characters, and a link has room for {LONGEST_EDITS:,} at most."
        )
    edits = Edits.read(text, _MOST_UNPACKED)
    if not set(edits.about_base) <= set(names("network")):
        raise InputError("They begin from a network that this Cellclust cannot generate.")
    base = generated(
        Settings(**{n: validated_setting(n, value, SPANS[n]) for n, value in edits.about_base.items()})
    )
    assert isinstance(base.network, Network)
    return replace(base, settings=settings).edited(edits.on(base.network)), base


def labelled(scenario: Scenario, text: str | None) -> Scenario:
    """Return the scenario with the clusters that a link's `text` contains.

    If `text` is None, the scenario gets no clusters. That is an error if a side is set to show them.
    """
    if text is None:
        if OWN in (scenario.settings.left, scenario.settings.right):
            raise InputError("It has none.")
        return scenario.with_labels(None)
    if len(text) > LONGEST_LABELS:
        raise InputError(
            f"They take {len(text):,} characters, and a link has room for {LONGEST_LABELS:,} at most."
        )
    return scenario.with_labels(unpacked_labels(text, scenario.network, _MOST_UNPACKED))


def scenario_in(url: str) -> Scenario:
    """Return the scenario that a link describes, for the command line. Nothing is downloaded.

    A page leaves out the parts of a link that it cannot use. This function refuses the link instead.
    """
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
                # The homework game does not show the student any clusters that were painted on Compare, so
                # they do not count as an answer.
                in_game = values.get("step") == 7 and values.get("homework") == "on"
                return base.with_labels(None) if in_game else labelled(base, link.labels)
            played = (None if small else playable(base)) or generated(SMALL)
            return answered(played, values["answer"], values.get("copied", "")).replace(left=OWN)
    except InputError as error:
        problems.append(f"Its points or its clusters cannot be read. {error}")
    raise InputError(" ".join(["This link cannot be used.", *problems]))
