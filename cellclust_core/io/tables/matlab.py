"""Read a matrix from a MATLAB .mat file.

SciPy does the reading, but its compiled reader trusts the types and sizes that a file claims, and a damaged
file can crash the process. So this module first selects one variable, unpacks it within the size limits and
checks its layout. SciPy is given only that variable.
"""

import io
import math
import struct
import warnings
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

from cellclust_core.common.errors import InputError
from cellclust_core.common.limits import check_limit
from cellclust_core.common.notes import damage_reported, quoted
from cellclust_core.io.common import limits
from cellclust_core.io.tables.arrays import Array, Shape, array_of, check_shape, pick_variable
from cellclust_core.io.tables.opening import Opening

MAT = b"MATLAB "

_HEADER_BYTES = 128
_DESCRIPTION_BYTES = 1024
# The types of data elements and the classes of arrays, as the MAT-file format numbers them.
_INT32, _UINT32, _MATRIX, _COMPRESSED = 5, 6, 14, 15
_NUMBER_BYTES = {1: 1, 2: 1, 3: 2, 4: 2, 5: 4, 6: 4, 7: 4, 9: 8, 12: 8, 13: 8}
_SPARSE, _NUMERIC, _OPAQUE = 5, range(5, 16), 17
_COMPLEX = 0x800

Element = tuple[int, memoryview]


@dataclass(frozen=True)
class _Variable:
    name: str
    flags: int
    shape: Shape | None
    """Shape of the variable, or None if it does not contain numbers."""
    stored: Element


def read_matlab(data: bytes, opening: Opening) -> Array:
    from scipy.io import loadmat

    if data.startswith(b"MATLAB 7.3"):
        raise InputError("This is a MATLAB 7.3 file, which is HDF5. Save it again with save(..., '-v7').")
    warnings.filterwarnings("ignore", module="scipy.io.matlab")
    with damage_reported("MATLAB file"):
        order = {b"IM": "<", b"MI": ">"}[data[_HEADER_BYTES - 2 : _HEADER_BYTES]]
        most = limits.MAX_ARCHIVE_MEMBERS
        stored = list(islice(_elements(memoryview(data)[_HEADER_BYTES:], order), most + 1))
        check_limit(len(stored), most, "variables in this file")
        described = (_described(element, order) for element in stored)
        variables = {variable.name: variable for variable in described if variable.name}
        variable = variables[pick_variable({name: one.shape for name, one in variables.items()}, opening)]
        if variable.shape is None:
            raise InputError(
                f"{quoted(variable.name)} is a struct, a cell array or text. Save the matrix as a variable "
                "of its own."
            )
        check_shape(variable.shape, opening, dense=variable.flags & 0xFF != _SPARSE)
        body = _body(variable.stored, order, opening)
        _check_values(body, variable, order)
        alone = b"".join([data[:_HEADER_BYTES], struct.pack(f"{order}2I", _MATRIX, len(body)), body])
        del body
        values = loadmat(io.BytesIO(alone), spmatrix=False)[variable.name]
        return replace(array_of(values, variable.name), from_matlab=True)


def _elements(data: memoryview, order: str) -> Iterator[Element]:
    """Yield the type and the bytes of each MAT-file data element in `data`."""
    at = 0
    while at < len(data):
        kind, size = struct.unpack_from(f"{order}2I", data, at)
        start, step = at + 8, 8 + size + (0 if kind == _COMPRESSED else -size % 8)
        if kind >> 16:  # Up to four bytes are stored in the tag itself.
            kind, size, start, step = kind & 0xFFFF, kind >> 16, at + 4, 8
        if start + size > min(len(data), at + step):
            raise ValueError("An element runs past its end.")
        yield kind, data[start : start + size]
        at += step


def _described(stored: Element, order: str) -> _Variable:
    kind, body = stored
    if kind == _COMPRESSED:
        start = zlib.decompressobj().decompress(body[: 8 * _DESCRIPTION_BYTES], _DESCRIPTION_BYTES)
        kind, body = struct.unpack_from(f"{order}I", start)[0], memoryview(start)[8:]
    (flags_kind, flag_bytes), (sides_kind, sides), (_, name) = islice(_elements(body, order), 3)
    if (kind, flags_kind, len(flag_bytes)) != (_MATRIX, _UINT32, 8):
        raise ValueError("This is no variable.")
    flags = struct.unpack_from(f"{order}I", flag_bytes)[0]
    # An opaque variable, such as a table or a string, has its name in the second element.
    if flags & 0xFF == _OPAQUE:
        return _Variable(bytes(sides).decode("latin-1"), flags, None, stored)
    if sides_kind not in (_INT32, _UINT32) or not 8 <= len(sides) <= 128:
        raise ValueError("A variable has no dimensions.")
    shape = struct.unpack(f"{order}{len(sides) // 4}I", sides)
    return _Variable(
        bytes(name).decode("latin-1"), flags, shape if flags & 0xFF in _NUMERIC else None, stored
    )


def _body(stored: Element, order: str, opening: Opening) -> memoryview:
    kind, body = stored
    if kind != _COMPRESSED:
        return body
    stream = zlib.decompressobj()
    size = struct.unpack(f"{order}2I", stream.decompress(body, 8))[1]
    opening.admit(size, "Unpacked, this file")
    unpacked = stream.decompress(stream.unconsumed_tail, size + 8)
    if not stream.eof:
        raise ValueError("A variable is not as long as it claims.")
    return memoryview(unpacked)[:size]


def _check_values(body: memoryview, variable: _Variable, order: str) -> None:
    """Check that a variable has the expected parts, and that a dense matrix has the right number of values.

    The parts follow the flags, the shape and the name: first a sparse matrix's indices, then the real values,
    and then any imaginary values.
    """
    is_sparse = variable.flags & 0xFF == _SPARSE
    parts = list(islice(_elements(body, order), 3, 8))
    counts = [len(values) / _NUMBER_BYTES[kind] for kind, values in parts]
    if len(parts) != 1 + 2 * is_sparse + bool(variable.flags & _COMPLEX):
        raise ValueError("A part of the matrix is missing.")
    if not is_sparse and set(counts) != {math.prod(variable.shape or ())}:
        raise ValueError("The values do not fill the matrix.")
