"""The values that were computed for one visitor."""

import threading
from collections.abc import Callable
from typing import Any, TypeVar

from cellclust.workspace.jobs import Job
from cellclust_core.common.worker import Progress

T = TypeVar("T")


class Cache:
    """Named slots, each with one value and the inputs that it was computed from.

    A new value replaces the old one in its slot, which limits the memory that a visitor uses.
    """

    def __init__(self, present: Callable[[], bool]) -> None:
        self.present = present
        """A function that tells whether the visitor is still connected."""
        self.lock = threading.RLock()
        """The lock of the whole workspace. The socket, jobs and Streamlit's reruns use different threads."""
        self._stored: dict[str, Any] = {}
        self._slots: dict[str, tuple[object, Any]] = {}

    def stored(self, key: str, factory: Callable[[], T]) -> T:
        """Return an object that lasts as long as the visit, and create it on first use."""
        with self.lock:
            if key not in self._stored:
                self._stored[key] = factory()
            return self._stored[key]

    def memo(self, slot: str, inputs: object, compute: Callable[[], T]) -> T:
        """Return `compute()`, which runs again only when `inputs` change."""
        with self.lock:
            if not self.is_cached(slot, inputs):
                self.forget(slot)
                self._slots[slot] = (inputs, compute())
            return self._slots[slot][1]

    def is_cached(self, slot: str, inputs: object) -> bool:
        with self.lock:
            return slot in self._slots and self._slots[slot][0] == inputs

    def adopt(self, slot: str, other: str, inputs: object) -> None:
        """Move the value for `inputs` from the slot `other` to `slot`, unless it is there already."""
        with self.lock:
            if self.is_cached(other, inputs) and not self.is_cached(slot, inputs):
                self.forget(slot)
                self._slots[slot] = self._slots.pop(other)

    def forget(self, slot: str) -> None:
        """Empty a slot, and cancel its job if it has one."""
        with self.lock:
            _, value = self._slots.pop(slot, (None, None))
            if isinstance(value, Job):
                value.cancel()

    def forget_all(self) -> None:
        with self.lock:
            for slot in list(self._slots):
                self.forget(slot)

    def postpone_jobs(self) -> None:
        """Pause the low-priority jobs for a moment."""
        with self.lock:
            for _, value in self._slots.values():
                if isinstance(value, Job):
                    value.postpone()

    def job(
        self, slot: str, inputs: object, work: Callable[[Progress], T], low_priority: bool = False
    ) -> Job[T]:
        """Return the job for `inputs`, and start it if necessary. It replaces the slot's previous job."""
        with self.lock:
            if self.is_cached(slot, inputs) and getattr(self._slots[slot][1], "cancelled", False):
                self.forget(slot)
            return self.memo(slot, inputs, lambda: Job(work, low_priority, self.present))
