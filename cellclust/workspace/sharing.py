"""Results that all visitors share: those of generated networks, with no edits and nobody's own clusters."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from cellclust.workspace.memory import scaled
from cellclust.workspace.state import generated
from cellclust_core.scenario import Scenario

T = TypeVar("T")

MOST_VALUES = 256
_MOST_POINTS = 3_000
_MOST_BYTES = scaled(100_000_000)
_BYTES_PER_POINT, _BYTES_PER_LINK = 200, 12
_SMALL_VALUE_BYTES = 30_000

_lock = threading.Lock()
_values: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()


def recall(key: Hashable) -> Any:
    """Return what `shared` has stored under `key`, or None."""
    with _lock:
        if key not in _values:
            return None
        _values.move_to_end(key)
        return _values[key][0]


def shared(scenario: Scenario | None, key: Hashable, compute: Callable[[], T]) -> T:
    """Return `compute()`, or what it gave another visitor.

    `key` must contain the scenario's network. Without a scenario, the value must depend only on settings.
    """
    size = _SMALL_VALUE_BYTES if scenario is None else _size_if_shareable(scenario)
    if size is None:
        return compute()
    if (value := recall(key)) is None:
        value = compute()
        with _lock:
            _values[key] = value, size
            while len(_values) > MOST_VALUES or sum(each for _, each in _values.values()) > _MOST_BYTES:
                _values.popitem(last=False)
    return value


def _size_if_shareable(scenario: Scenario) -> int | None:
    """Estimate the bytes of a result, which contains its W. Return None if it must not be shared."""
    points = len(scenario.network.station_ids) + len(scenario.network.user_ids)
    small_and_generated = (
        scenario.source == "generated" and scenario.labels is None and points <= _MOST_POINTS
    )
    # A scenario file can say that it was generated, but its network is an object of its own.
    if not small_and_generated or generated(scenario.settings).network is not scenario.network:
        return None
    return points * _BYTES_PER_POINT + scenario.W.nnz * _BYTES_PER_LINK
