"""The record of which files in a folder we wrote, and of what they held when we left them."""

import json
import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

NAME = ".heatcases-manifest"
_HEADER = b"heatcases wrote the files below, and replaces or removes no others\n"
_ALWAYS_READ = 2**20  # a larger file counts as unchanged, unread, if its size and time are

# A file's `name` within the folder; once it is finished, also its `size`, `modified` and `crc32`.
Entry = dict[str, Any]


def entry(folder: Path, name: str) -> Entry:
    status = (folder / name).stat()
    return {"name": name, "size": status.st_size, "modified": status.st_mtime_ns, "crc32": _checksum(folder / name)}


def encode(entries: Iterable[Entry], header: bool = True) -> bytes:
    return _HEADER * header + b"".join(json.dumps(item).encode() + b"\n" for item in entries)


def exists(folder: Path) -> bool:
    """Whether the folder has a manifest, as opposed to none or another file of that name."""
    if not _is_plain_file(folder, NAME):
        return False
    with (folder / NAME).open("rb") as stream:
        return stream.readline(200).strip() == _HEADER.strip()


def intact(folder: Path) -> dict[str, Entry]:
    """The entries of the files that are still as we left them."""
    found = {}
    for line in (folder / NAME).read_bytes().splitlines()[1:] if exists(folder) else []:
        try:
            item = json.loads(line)
            if _is_plain_file(folder, item["name"]) and _unchanged(folder / item["name"], item):
                found[item["name"]] = item
        except (ValueError, TypeError, KeyError):
            continue  # a damaged line vouches for no file
    return found


def _is_plain_file(folder: Path, name: str) -> bool:
    """Whether it is a file inside the folder, reached through no link."""
    root = folder.resolve()
    path = root / name
    return path.is_relative_to(root) and path.is_file() and path.resolve() == path


def _unchanged(path: Path, item: Entry) -> bool:
    if item.keys() == {"name"}:  # its run was killed before it could say more
        return True
    status = path.stat()
    if status.st_size != item["size"]:
        return False
    return (status.st_size > _ALWAYS_READ and status.st_mtime_ns == item["modified"]) or _checksum(path) == item[
        "crc32"
    ]


def _checksum(path: Path) -> int:
    value = 0
    with path.open("rb") as stream:
        while block := stream.read(2**20):
            value = zlib.crc32(block, value)
    return value
