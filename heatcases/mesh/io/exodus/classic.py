"""Check that a classic netCDF file is whole, before the netCDF library reads the file.

The library gives zeros for whatever is cut off, and a damaged count in the header can crash the process.
"""

import math
from pathlib import Path
from typing import BinaryIO

from heatcases.errors import InputError

_BYTES = {1: 1, 2: 1, 3: 2, 4: 4, 5: 4, 6: 8, 7: 1, 8: 2, 9: 4, 10: 8, 11: 8}  # by the code of a type
_DAMAGED = "the netCDF header is truncated or damaged; export or copy the file again"


class _Header:
    def __init__(self, stream: BinaryIO, size: int, version: int) -> None:
        self._stream, self._size = stream, size
        self.width = 8 if version == 5 else 4

    def integer(self, width: int = 0) -> int:
        data = self._stream.read(width or self.width)
        if len(data) < (width or self.width):
            raise InputError(_DAMAGED)
        return int.from_bytes(data)

    def count(self, most: int | None = None) -> int:
        count = self.integer()
        if count > (self._size if most is None else most):
            raise InputError(_DAMAGED)
        return count

    def entries(self) -> range:
        self.integer(4)
        return range(self.count())

    def name(self) -> None:
        length = self.count(256)
        if not length:
            raise InputError(_DAMAGED)
        self._skip(length)

    def item_size(self) -> int:
        code = self.integer(4)
        if code not in _BYTES:
            raise InputError(_DAMAGED)
        return _BYTES[code]

    def attributes(self) -> None:
        for _ in self.entries():
            self.name()
            self._skip(self.item_size() * self.count())

    def _skip(self, length: int) -> None:
        self._stream.seek(length + -length % 4, 1)


def check_whole(path: Path) -> None:
    """Results over time are not needed, and may be cut short. HDF5 checks the newer kind of file by itself."""
    size = path.stat().st_size
    with path.open("rb") as stream:
        magic = stream.read(4)
        if magic == b"\x89HDF":
            return
        if magic not in (b"CDF\x01", b"CDF\x02", b"CDF\x05"):
            raise InputError("it is not a netCDF file, as an Exodus file must be; check its extension")
        header = _Header(stream, size, magic[3])
        header.integer()
        lengths = []
        for _ in header.entries():
            header.name()
            lengths.append(header.count(2**40))
        header.attributes()
        for _ in header.entries():
            header.name()
            shape = [lengths[header.count(len(lengths) - 1)] for _ in range(header.count(32))]
            header.attributes()
            length = header.item_size() * math.prod(shape)  # zero along time
            header.integer()
            end = header.integer(4 if magic[3] == 1 else 8) + length
            if length and end > size:
                raise InputError(f"it is truncated: its data go on past its {size:,} bytes; export or copy it again")
