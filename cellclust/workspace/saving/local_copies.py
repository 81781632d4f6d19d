"""Copies of networks that cannot go into a link, which the visitor's browser stores.

A copy has up to three parts. The first is the base: the scenario as it was opened, in the form of a scenario
file. After an edit, a second part has the edits. A further part has the visitor's own clusters, once they
or the network have changed. An edit of a large upload therefore sends little data.

Each part has a random name and never changes, so no tab can overwrite another tab's work. The URL contains
only the names of the parts, joined by dashes.
"""

import re
import secrets
from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary, WeakValueDictionary

from cellclust.figures.words import described
from cellclust.workspace.saving.packing import Edits, from_text, pack, pack_labels, to_text, unpacked_labels
from cellclust.workspace.state import State
from cellclust_core.common.errors import InputError
from cellclust_core.io.scenario_file import dump_scenario, load_scenario
from cellclust_core.model.labels import Labels
from cellclust_core.model.network import MeasuredNetwork, Network
from cellclust_core.scenario import Scenario
from cellclust_core.settings import Settings

LONGEST_PART = 20_000_000
"""The most characters in one part. Streamlit accepts a message of up to 25 MB from a browser."""
MOST_LINKS = 1_000_000
"""The most links of a measured matrix that is stored. Packing more would block the page for many seconds."""
_MOST_UNPACKED = 100_000_000
_NAME = re.compile(r"[0-9a-f]{12}(-[0-9a-f]{12}){0,2}")
_FORMS = {(Scenario,), (Scenario, Network), (Scenario, Labels), (Scenario, Network, Labels)}
_OTHER_PARTS = "Its parts are not those that the URL names."


def is_name(text: str) -> bool:
    return _NAME.fullmatch(text) is not None


class LocalCopies:
    """The names of one visitor's stored parts.

    The references are weak, so a name is forgotten once the Undo history no longer contains its network.
    """

    def __init__(self) -> None:
        self._name_of: WeakKeyDictionary[Any, str] = WeakKeyDictionary()
        self._named: WeakValueDictionary[str, Any] = WeakValueDictionary()
        self.sent: WeakKeyDictionary[Any, bool] = WeakKeyDictionary()
        """The parts that the browser should have received by now."""

    def _parts(self, state: State) -> list[Any]:
        scenario, base = state.scenario, state.base
        edits = [] if scenario.network is base.network else [scenario.network]
        has_new_labels = scenario.labels is not None and (edits or scenario.labels is not base.labels)
        return [base, *edits, *([scenario.labels] if has_new_labels else [])]

    def _register(self, part: Any, name: str) -> None:
        self._name_of[part], self._named[name] = name, part

    def name(self, state: State) -> str:
        for part in self._parts(state):
            if part not in self._name_of:
                self._register(part, secrets.token_hex(6))
        return "-".join(self._name_of[part] for part in self._parts(state))

    def unsent(self, state: State) -> list[dict[str, str | None]]:
        """Return the parts that the browser does not have yet. A part too large to store has no text."""
        names = self.name(state).split("-")
        return [
            {"name": name, "group": group, "text": _text(part, state.base), "label": _label(state.scenario)}
            for name, group, part in zip(
                names, ("bases", names[0], f"{names[0]} labels"), self._parts(state), strict=False
            )
            if part not in self.sent
        ]

    def mark_sent(self, state: State) -> None:
        self.sent.update(dict.fromkeys(self._parts(state), True))

    def send_again(self, names: object) -> None:
        for name in str(names).split("-"):
            if (part := self._named.get(name)) is not None:
                self.sent.pop(part, None)

    def recalled(self, name: str, settings: Settings) -> tuple[Scenario, Scenario] | None:
        """Return the scenario called `name` and its base, or None if they are no longer in memory."""
        parts = [self._named.get(part) for part in name.split("-")]
        if tuple(map(type, parts)) not in _FORMS:
            return None
        scenario, base = _put_together(parts, settings)
        # A URL can combine any two names, so the clusters may belong to another network.
        fits = scenario.labels is None or scenario.labels.fits(scenario.network)
        return (scenario, base) if fits else None

    def restored(self, name: str, texts: object, settings: Settings) -> tuple[Scenario, Scenario]:
        """Rebuild the scenario called `name` and its base from the `texts` that the browser sent.

        The texts are validated like any uploaded file.
        """
        names = name.split("-")
        if not isinstance(texts, list) or [type(text) for text in texts] != [str] * len(names):
            raise InputError(_OTHER_PARTS)
        base = load_scenario(from_text(texts[0], _MOST_UNPACKED))
        parts = list[Any]([base])
        for text in texts[1:]:
            network = parts[-1] if isinstance(parts[-1], Network) else base.network
            if from_text(text, _MOST_UNPACKED).startswith(b"{"):
                parts.append(unpacked_labels(text, network, _MOST_UNPACKED))
            elif isinstance(network, Network):
                parts.append(Edits.read(text, _MOST_UNPACKED).on(network))
            else:
                raise InputError("Measured signals cannot be edited by hand.")
        if tuple(map(type, parts)) not in _FORMS:
            raise InputError(_OTHER_PARTS)
        for part, own_name in zip(parts, names, strict=True):
            self._register(part, own_name)
            self.sent[part] = True
        return _put_together(parts, settings)


def _put_together(parts: list[Any], settings: Settings) -> tuple[Scenario, Scenario]:
    base, *changes = parts
    scenario = replace(base, settings=settings, labels=None if changes else base.labels)
    for part in changes:
        scenario = scenario.edited(part) if isinstance(part, Network) else scenario.with_labels(part)
    return scenario, base


def _text(part: Scenario | Network | Labels, base: Scenario) -> str | None:
    if isinstance(part, Labels):
        text = pack_labels(part)
    elif isinstance(part, Network):
        assert isinstance(base.network, Network)
        text = pack(part, base.network, {})
    elif isinstance(part.network, MeasuredNetwork) and part.network.W.nnz > MOST_LINKS:
        return None
    elif len(data := dump_scenario(part)) < _MOST_UNPACKED:
        text = to_text(data, effort=1)
    else:
        return None
    return text if len(text) <= LONGEST_PART else None


def _label(scenario: Scenario) -> str:
    kind = "Your data" if scenario.source == "imported" else "Edited by hand"
    return f"{', '.join(scenario.provenance.files)[:80] or kind}: {described(scenario)}"
