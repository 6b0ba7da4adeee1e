"""Arrays in NumPy's and MATLAB's files. Nothing is unpickled, and sizes are checked before memory is taken."""

import struct
import warnings
import zlib
from collections.abc import Iterator
from io import BytesIO
from typing import Any

import numpy as np
from scipy.sparse import csc_array, issparse

from heatcases.arrays import Array
from heatcases.errors import InputError
from heatcases.teaching.grading.answer import MAX_BYTES, Answer, check_size, from_array

_HDF5 = b"\x89HDF\r\n\x1a\n"
_STORED = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_SPARSE, _DOUBLE, _SINGLE, _LAST_NUMERIC, _COMPRESSED, _COMPLEX = 5, 6, 7, 15, 15, 0x800

Variables = Iterator[tuple[str, Any]]


def read_binary(data: bytes, suffix: str) -> list[Answer | InputError] | None:
    """Each array, or what is wrong with it. None if the data is text."""
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError("is a workbook or an archive; save the one sheet as CSV, or the one array with numpy.save")
    if data.startswith(b"\x93NUMPY"):
        variables = _npy(data)
    elif _HDF5 in (data[:8], data[512:520]):
        variables = _hdf5(data)
    elif data.startswith(b"MATLAB") and data[126:128] in (b"IM", b"MI"):
        variables = _version_5(data)
    elif suffix == ".mat" and data[:20].count(0) > 10:
        variables = _version_4(data)
    else:
        return None
    found: list[Answer | InputError] = []
    try:
        with warnings.catch_warnings(action="ignore"):
            for name, array in variables:
                try:
                    check_size(array.shape)
                    found.append(from_array(array.toarray() if issparse(array) else np.asarray(array), name))
                except InputError as error:
                    found.append(error)
                if sum(answer.values.nbytes for answer in found if isinstance(answer, Answer)) > 4 * MAX_BYTES:
                    raise InputError("holds too many large arrays; save the one to check by itself")
    except InputError:
        raise
    except Exception:  # each library has its own ways to fail on a damaged file
        raise InputError("is damaged or cut short; save it again") from None
    return found


def _npy(data: bytes) -> Variables:
    stream, layout = BytesIO(data), np.lib.format
    header = layout.read_array_header_1_0 if layout.read_magic(stream) == (1, 0) else layout.read_array_header_2_0
    shape, _, kind = header(stream)
    check_size(shape)
    if kind.kind not in "fiu":
        raise InputError(f"holds {kind} and not real numbers; save a dense array of floats")
    yield "", np.load(BytesIO(data), allow_pickle=False)


def _sparse(values: Array, rows: Array, starts: Array, height: int) -> csc_array:
    count = int(starts[-1])
    matrix = csc_array((values[:count], rows[:count].astype(int), starts.astype(int)), (height, len(starts) - 1))
    matrix.check_format(full_check=True)
    if (np.diff(matrix.indptr) < 0).any():
        raise ValueError
    return matrix


def _version_4(data: bytes) -> Variables:
    from scipy.io import loadmat

    yield from loadmat(BytesIO(data[:MAX_BYTES])).items()


def _version_5(data: bytes) -> Variables:
    """SciPy's reader of this version can crash the interpreter on a damaged file."""
    order = "<" if data[126:128] == b"IM" else ">"

    def elements(content: bytes) -> Iterator[tuple[int, bytes]]:
        at = 0
        while at < len(content):
            kind, size = struct.unpack_from(order + "II", content, at)
            if kind >> 16:  # up to four bytes are kept in the tag itself
                yield kind & 0xFFFF, content[at + 4 : at + 4 + (kind >> 16)]
                size = 0
            elif at + 8 + size > len(content):
                raise ValueError
            else:
                yield kind, content[at + 8 : at + 8 + size]
            at += 8 + size + (0 if kind == _COMPRESSED else -size % 8)

    def numbers(element: tuple[int, bytes]) -> Array:
        return np.frombuffer(element[1], order + _STORED[element[0]])

    for kind, content in elements(data[128:]):
        if kind == _COMPRESSED:
            inflater = zlib.decompressobj()
            content = inflater.decompress(content, 2 * MAX_BYTES)
            if inflater.unconsumed_tail:
                raise InputError("holds too large an array; save the one to check by itself")
            if not inflater.eof:
                raise ValueError
            content = next(elements(content))[1]
        parts = elements(content)
        flags = int(numbers(next(parts))[0])
        if not _SPARSE <= flags & 0xFF <= _LAST_NUMERIC or flags & _COMPLEX:
            continue
        shape, name, stored = numbers(next(parts)), next(parts)[1].decode("latin-1"), list(map(numbers, parts))
        # MATLAB keeps whole doubles in the smallest type that holds them.
        values = stored[-1].astype({_SPARSE: float, _DOUBLE: float, _SINGLE: np.float32}.get(flags & 0xFF, int))
        if flags & 0xFF == _SPARSE:
            yield name, _sparse(values, stored[0], stored[1], int(shape[0]))
        elif name:
            yield name, values.reshape(shape, order="F")


def _hdf5(data: bytes) -> Variables:
    import h5py

    def own(group: Any, name: str) -> Any:
        """A link may lead to another file."""
        return group[name] if isinstance(group.get(name, getlink=True), h5py.HardLink) else None

    def read(item: Any) -> Array:
        if item.external or item.is_virtual or item.size * item.dtype.itemsize > MAX_BYTES:
            raise InputError("holds an array that is too large, or kept elsewhere; save the one to check by itself")
        return item[()]

    with h5py.File(BytesIO(data), "r") as file:
        for name in file:
            item = own(file, name)
            if isinstance(item, h5py.Group) and "MATLAB_sparse" in item.attrs and "data" in item:
                values, rows, starts = (read(own(item, part)) for part in ("data", "ir", "jc"))
                yield name, _sparse(values, rows, starts, int(item.attrs["MATLAB_sparse"]))
            elif isinstance(item, h5py.Dataset) and item.dtype.kind in "fiu":
                kind = item.attrs.get("MATLAB_class")
                if kind != b"char" and "MATLAB_empty" not in item.attrs:
                    yield name, read(item) if kind is None else read(item).T
