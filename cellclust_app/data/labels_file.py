"""An uploaded file of someone's own clusters."""

from dataclasses import dataclass, field

from cellclust_core.common.errors import InputError
from cellclust_core.common.notes import Note
from cellclust_core.io.common import limits
from cellclust_core.io.labels import from_table, open_labels
from cellclust_core.io.tables.opening import Opening
from cellclust_core.planning.matching import matched_to_own_clusters
from cellclust_core.scenario import Scenario

_MOST_BYTES = 20 * limits.MB
"""Room for the assignments of the largest network that the app takes."""


@dataclass(frozen=True)
class LabelsFile:
    name: str
    data: bytes = field(repr=False)
    column: str | None = None
    columns: list[str] = field(default_factory=list, compare=False)
    """Those of its table, once it has been opened."""

    def on(self, scenario: Scenario, notes: list[Note]) -> Scenario:
        try:
            table = open_labels(self.data, scenario.network, Opening(role="station", max_bytes=_MOST_BYTES))
            self.columns[:] = table.names
            labels = from_table(table, scenario.network, self.column, notes)
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from None
        return matched_to_own_clusters(scenario.with_labels(labels, "left"), notes)
