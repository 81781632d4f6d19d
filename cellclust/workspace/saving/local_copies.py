"""Networks that no link may hold, as parts for the visitor's browser to keep.

A network is one part, its base as a scenario file, and after a hand edit a second, its edits. Its
owner's clusters are a further part, once they or the network have changed. So an edit of a large upload
sends little. Each part has a random name and never changes, which is why no tab
can overwrite another's work.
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
"""Characters. Streamlit takes a message of 25 MB from a browser."""
MOST_LINKS = 1_000_000
"""Of a measured matrix. Packing more would hold the page up for many seconds."""
_MOST_UNPACKED = 100_000_000
_NAME = re.compile(r"[0-9a-f]{12}(-[0-9a-f]{12}){0,2}")
_FORMS = {(Scenario,), (Scenario, Network), (Scenario, Labels), (Scenario, Network, Labels)}
_OTHER_PARTS = "Its parts are not those that the address names."


def is_name(text: str) -> bool:
    return _NAME.fullmatch(text) is not None


class LocalCopies:
    """One visitor's names. A name is forgotten here once the history no longer holds its network."""

    def __init__(self) -> None:
        self._name_of: WeakKeyDictionary[Any, str] = WeakKeyDictionary()
        self._named: WeakValueDictionary[str, Any] = WeakValueDictionary()
        self.sent: WeakKeyDictionary[Any, bool] = WeakKeyDictionary()
        """The bases and networks that the browser should have by now."""

    def _parts(self, state: State) -> list[Any]:
        scenario, base = state.scenario, state.base
        edits = [] if scenario.network is base.network else [scenario.network]
        anew = scenario.labels is not None and (edits or scenario.labels is not base.labels)
        return [base, *edits, *([scenario.labels] if anew else [])]

    def _register(self, part: Any, name: str) -> None:
        self._name_of[part], self._named[name] = name, part

    def name(self, state: State) -> str:
        for part in self._parts(state):
            if part not in self._name_of:
                self._register(part, secrets.token_hex(6))
        return "-".join(self._name_of[part] for part in self._parts(state))

    def unsent(self, state: State) -> list[dict[str, str | None]]:
        """The parts that the browser has yet to get. One that is too large to keep has no text."""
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
        """The scenario of that name and its base, if the history still holds them."""
        parts = [self._named.get(part) for part in name.split("-")]
        if tuple(map(type, parts)) not in _FORMS:
            return None
        scenario, base = _put_together(parts, settings)
        # An address can pair any two names.
        fits = scenario.labels is None or scenario.labels.fits(scenario.network)
        return (scenario, base) if fits else None

    def restored(self, name: str, texts: object, settings: Settings) -> tuple[Scenario, Scenario]:
        """As `recalled`, from what the browser sent. That is checked as any file is."""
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
