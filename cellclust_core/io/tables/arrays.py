"""Read matrices of numbers from NumPy's .npy and .npz files.

Nothing is ever unpickled.
"""

import io
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.lib import format as npy
from scipy import sparse

from cellclust_core.common import limits as library_limits
from cellclust_core.common.errors import InputError
from cellclust_core.common.limits import check_limit
from cellclust_core.common.notes import Note, damage_reported
from cellclust_core.io.common import limits
from cellclust_core.io.tables.header import unique_names
from cellclust_core.io.tables.opening import Opening
from cellclust_core.io.tables.table import Table, table_of

NPY = b"\x93NUMPY"

Shape = tuple[int, ...]
_WIDTHS = ((2,), (3,))
_SPARSE_PARTS = {"csr": ("indices", "indptr"), "csc": ("indices", "indptr"), "coo": ("row", "col")}


@dataclass(frozen=True, eq=False)
class Array:
    """A matrix, or a stack of matrices, that a file stores as numbers.

    It has no names and no header.
    """

    values: np.ndarray | sparse.coo_array
    name: str
    """Name of the variable, which may indicate its unit."""
    notes: tuple[Note, ...] = ()
    from_matlab: bool = False
    """Whether the array comes from a MATLAB file.

    MATLAB programs stack matrices along the last dimension, and NumPy programs along the first.
    """

    @property
    def is_complex_vector(self) -> bool:
        return (
            isinstance(self.values, np.ndarray) and self.values.dtype.kind == "c" and 1 in self.values.shape
        )

    def as_table(self) -> Table:
        """Return the array as positions: a point in each row, in each column, or in each number x + iy."""
        if self.is_complex_vector:
            points = np.ravel(self.values)
            table = replace(self, values=np.column_stack([points.real, points.imag])).as_table()
            note = Note("Each complex number was read as a position x + iy, in metres.")
            axes = ("x (real part, m)", "y (imaginary part, m)")
            return replace(table, names=axes, has_header=True, notes=(*table.notes, note))
        values = self.values.T if self.values.shape[0] <= 3 < self.values.shape[1] else self.values
        n_points, width = values.shape[:2]
        if not isinstance(values, np.ndarray) or values.dtype.kind == "c" or values.shape[1:] not in _WIDTHS:
            raise InputError(
                "Positions need a full matrix with two or three columns of real numbers, or one column of "
                "complex numbers x + iy."
            )
        check_limit(n_points, limits.MAX_ROWS, "rows", limits.TRIM)
        cells = pa.array(values[:, :2].astype(np.float64).ravel()).cast(pa.string())
        grid = table_of([(cells, np.full(n_points, 2), np.arange(1, n_points + 1))])
        notes = self.notes + (Note("Left out the third coordinate."),) * (width == 3)
        names = unique_names(["", ""])
        return Table(grid.cells, grid.starts, grid.widths, grid.numbers, names, False, notes)


def pick_variable(shapes: Mapping[str, Shape | None], opening: Opening) -> str:
    """Return the name of the variable that the user selected, or else of the only matrix.

    The shape is None for a variable that does not contain numbers.
    """
    if not shapes:
        raise InputError("This file has no variables.")
    matrices = [name for name, shape in shapes.items() if shape and sum(side > 1 for side in shape) > 1]
    return opening.pick("variable", list(shapes), lambda: matrices)


def check_shape(shape: Shape, opening: Opening, *, dense: bool = True) -> None:
    """Check an array's dimensions and size against the limits, before its values are read."""
    if len(shape) != 2 and sum(side > 1 for side in shape) not in ((2, 3) if dense else (2,)):
        found = " x ".join(f"{side:,}" for side in shape[:8]) or "1"
        advice = " Average the power over any antennas, and save one drop." if len(shape) > 3 else ""
        raise InputError(f"This array has {found} values, and a matrix needs two dimensions.{advice}")
    if 0 in shape:
        raise InputError("This matrix is empty.")
    check_limit(max(shape), library_limits.MAX_USERS, "rows or columns in this matrix")
    if dense:
        check_limit(math.prod(shape), limits.MAX_MATRIX_CELLS, "cells in this matrix", "Save it as sparse.")
        opening.admit(8 * math.prod(shape), "Unpacked, this matrix")


def array_of(values: Any, name: str) -> Array:
    if not sparse.issparse(values):
        return Array(values if values.ndim == 2 else values.squeeze(), name)
    check_limit(values.nnz, library_limits.MAX_LINKS, "links")
    if values.format != "coo":
        # SciPy's compiled code does not check the indices, so they are checked here.
        values.check_format(full_check=True)
        if (np.diff(values.indptr) < 0).any():
            raise ValueError("The index pointers fall.")
    return Array(sparse.coo_array(values), name)


def read_numpy(files: dict[str, bytes], opening: Opening) -> Array:
    """Read an array or a sparse matrix from the contents of .npy files, keyed by their arrays' names."""
    with damage_reported("NumPy file"):
        if {"format", "shape", "data"} <= files.keys():
            return array_of(_sparse(files, opening), "")
        headers = {name: _header(data) for name, data in files.items()}
        shapes = {name: shape if dtype.kind in "fiubc" else None for name, (shape, dtype) in headers.items()}
        name = pick_variable(shapes, opening)
        if (shape := shapes[name]) is None:
            raise InputError(
                "This array contains text, records or Python objects, which Cellclust does not unpickle. "
                "Save plain numbers with numpy.save, or a sparse matrix with scipy.sparse.save_npz."
            )
        is_points = len(shape) == 1 and headers[name][1].kind == "c"
        check_shape(shape := (*shape, 1) if is_points else shape, opening)
        return array_of(_load(files[name]).reshape(shape), name)


def _header(data: bytes) -> tuple[Shape, np.dtype]:
    file = io.BytesIO(data)
    read = npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
    shape, _, dtype = read(file)
    # NumPy allocates the size that the header claims before it reads the data.
    if min(shape, default=0) < 0 or (not dtype.hasobject and math.prod(shape) * dtype.itemsize > len(data)):
        raise ValueError("The header claims more than the file contains.")
    return shape, dtype


def _load(data: bytes, kinds: str = "fiubc") -> np.ndarray:
    if _header(data)[1].kind not in kinds:
        raise ValueError("An array is of the wrong type.")
    return np.load(io.BytesIO(data), allow_pickle=False)


def _sparse(files: dict[str, bytes], opening: Opening) -> Any:
    """Load a sparse matrix from the files that `scipy.sparse.save_npz` writes."""
    form = _load(files["format"], "SU").astype(str).item()
    if form not in _SPARSE_PARTS:
        raise InputError("Of sparse matrices, Cellclust reads CSR, CSC and COO. Convert it with tocsr().")
    shape = tuple(_load(files["shape"], "iu").tolist())
    check_shape(shape, opening, dense=False)
    values = _load(files["data"])
    opening.admit(16 * values.size, "Unpacked, this matrix")
    first, second = (
        _load(files["coords"], "iu")
        if "coords" in files
        else (_load(files[part], "iu") for part in _SPARSE_PARTS[form])
    )
    parts = (values, (first, second)) if form == "coo" else (values, first, second)
    return getattr(sparse, f"{form}_array")(parts, shape=shape)
