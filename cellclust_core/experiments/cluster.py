"""Run tasks on a Dask cluster.

joblib's own Dask backend is not used: it works locally when the cluster has a single thread, and has no
way to tell its caller that the scheduler has gone.
"""

import importlib.util
from collections import deque
from collections.abc import Callable, Generator, Iterable
from typing import Any, TypeVar

from cellclust_core.common.errors import InputError

WAIT_S = 10
"""How long to wait for the scheduler to answer, and then again for its first worker."""

T = TypeVar("T")


def _check(client: Any, address: str) -> None:
    def has_library() -> bool:  # Nested, so it is pickled by value and runs without the library.
        return importlib.util.find_spec("cellclust_core") is not None

    try:
        client.wait_for_workers(1, timeout=WAIT_S)
    except TimeoutError:
        raise InputError(f"The Dask scheduler at {address} has no workers.") from None
    for where, installed in {
        address: client.run_on_scheduler(has_library),
        **client.run(has_library),
    }.items():
        if not installed:
            raise InputError(f"Cellclust is not installed for the Dask process at {where}.")


def on_cluster(tasks: Iterable[Callable[[], T]], address: str) -> Generator[T, None, None]:
    """Run the tasks through the Dask scheduler at `address`, and yield their results in order."""
    try:
        import distributed
    except ImportError:
        raise InputError(
            "A scheduler needs Dask. Install Cellclust with its extra: cellclust[dask]."
        ) from None

    try:
        client = distributed.Client(address, timeout=WAIT_S, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"Cannot reach a Dask scheduler at {address!r:.80}: {error}") from None
    with client:
        under_way: deque[distributed.Future] = deque()
        try:
            _check(client, address)
            # Submit enough tasks to keep every thread busy, but so few that an interruption loses little.
            window = max(16, 4 * sum(client.nthreads().values()))
            for task in tasks:
                under_way.append(client.submit(task, pure=False))
                if len(under_way) > window:
                    yield under_way.popleft().result()
            while under_way:
                yield under_way.popleft().result()
        except (distributed.KilledWorker, distributed.CancelledError, OSError):
            raise InputError(
                f"The Dask cluster at {address} stopped working before the sweep's end."
            ) from None
