"""Group the rows of a sector sheet into bands, by their frequencies and technologies."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc

from cellclust_core.common.arrays import Floats, Ints
from cellclust_core.io.common.options import NO_COLUMN
from cellclust_core.io.common.vocabulary import technologies_in
from cellclust_core.io.sectors.bands import (
    band_name,
    carrier,
    named_frequencies,
    nr_in_hundreds,
    short_numbers,
)
from cellclust_core.io.sectors.groups import Groups
from cellclust_core.io.sectors.options import SectorOptions
from cellclust_core.io.tables.table import Cells, distinct

NO_BAND = "no band given"


@dataclass(eq=False)
class Frequencies:
    """The frequencies of a sheet's rows.

    Each list has an entry for each different pair of a frequency and a technology. `of_row` gives each row's
    index into the lists.
    """

    texts: list[str]
    technologies: list[list[str]]
    bands: list[dict[str, float]]
    of_row: Ints
    in_doubt: bool
    """Whether short names such as L7 could be either band numbers or hundreds of MHz."""

    @classmethod
    def named(cls, cells: Cells, technologies: Cells | None, options: SectorOptions) -> "Frequencies":
        """Read the cells that name their bands, such as "LTE 800".

        `take_numbers` converts plain numbers.
        """
        pairs, of_row = distinct(
            pc.binary_join_element_wise(cells, "" if technologies is None else technologies, "\0")
        )
        texts, _, told = zip(*(pair.rpartition("\0") for pair in pairs), strict=True)
        kinds = [
            technologies_in(own) or technologies_in(text, short=True)
            for text, own in zip(texts, told, strict=True)
        ]
        if options.technology_column == (NO_COLUMN,):
            kinds = [[] for _ in texts]
        given = options.frequency_unit
        short = given if given in ("band", "hundreds") else short_numbers(texts)
        units = short or "hundreds", nr_in_hundreds(texts)
        bands = [{band_name(mhz): mhz for mhz in named_frequencies(text, *units)} for text in texts]
        return cls(list(texts), kinds, bands, of_row, short is None)

    def take_numbers(self, values: Floats, unit: str, american: bool) -> bool:
        """Set the bands of the cells that are numbers.

        Return whether `american` changed any of them.
        """
        changed = False
        for at in np.flatnonzero(np.isfinite(values)):
            given = values[at], unit, "".join(self.technologies[at])
            self.bands[at] = carrier(*given, american)
            changed = changed or (american and self.bands[at] != carrier(*given))
        return changed

    def groups(self) -> Groups:
        """Return the rows grouped by band.

        A band that several technologies use is split into a group for each, and only then does the name
        include the technology. LTE and 5G count as one technology, because they share their radios.
        """
        both = {"LTE", "NR"} <= {kind for kinds in self.technologies for kind in kinds}
        joint = dict.fromkeys(("LTE", "NR") * both, "LTE/NR")
        rows = [
            (bands or {NO_BAND: np.nan}, list(dict.fromkeys(joint.get(kind, kind) for kind in kinds)))
            for bands, kinds in zip(self.bands, self.technologies, strict=True)
        ]
        # A row that lists several bands and technologies does not say which go together.
        clear = ((bands, kinds) for bands, kinds in rows if kinds and 1 in (len(bands), len(kinds)))
        uses = Counter(name for name, *_ in {(name, *kinds) for bands, kinds in clear for name in bands})

        def names(band: str, kinds: list[str]) -> list[str]:
            return [f"{band} {kind}" for kind in kinds] if kinds and uses[band] > 1 else [band]

        sets = [
            {name: mhz for band, mhz in bands.items() for name in names(band, kinds)} for bands, kinds in rows
        ]
        return Groups(sets, self.of_row)
