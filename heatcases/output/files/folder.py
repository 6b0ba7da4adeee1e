"""An output folder whose contents are replaced all together or not at all, and only where they are ours."""

from __future__ import annotations

import os
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from fnmatch import fnmatchcase
from itertools import count
from pathlib import Path
from types import TracebackType

from heatcases.errors import InputError
from heatcases.output.files import manifest
from heatcases.output.files.guards import locked, uninterrupted

_STAGING = "incomplete-"


class Folder:
    """Write files inside `with Folder(out, claims) as folder`; they take the place of our earlier ones at its end.

    `claims` are glob patterns for all that may be written, so that a clash is refused before the work starts. Until the
    end the files are in `out/incomplete-N`. After an error they are dropped, unless `keep` has named one worth having.
    """

    def __init__(self, root: str | os.PathLike[str], claims: Iterable[str]) -> None:
        self.root, self._claims = Path(root), list(claims)
        self.names: dict[str, None] = {}  # of the files so far, in order
        self._kept: tuple[str, str] | None = None

    def path(self, name: str) -> Path:
        """Where to write the file that is to become `root / name`."""
        path = self._staging / name
        if name not in self.names:
            if ".." in Path(name).parts or not any(fnmatchcase(name, claim) for claim in self._claims):
                raise ValueError(f"{name!r} is not among the folder's claims")
            with (self._staging / manifest.NAME).open("ab") as stream:
                stream.write(manifest.encode([{"name": name}], header=False))
            self.names[name] = None
            path.parent.mkdir(parents=True, exist_ok=True)
        return path

    def write(self, name: str, *content: bytes | memoryview) -> None:
        """Write a whole file, or none of it."""
        path = self.path(name)
        try:
            with path.open("wb") as stream:
                stream.writelines(content)
        except BaseException:
            path.unlink(missing_ok=True)
            raise

    def keep(self, name: str, what: str) -> None:
        """From now on a failure leaves the files in place, and its exception notes that `what` are in `name`."""
        self._kept = name, what

    def __enter__(self) -> Folder:
        with ExitStack() as stack:
            try:
                for folder in reversed([self.root, *self.root.parents]):
                    if not folder.is_dir():
                        folder.mkdir(exist_ok=True)
                        stack.callback(_remove_if_empty, folder)
                stack.enter_context(locked(self.root))
                self._ours(path for claim in self._claims for path in self.root.glob(claim))
                self._staging = next(p for n in count(1) if not os.path.lexists(p := self.root / f"{_STAGING}{n}"))
                self._staging.mkdir()
                stack.callback(_remove_if_empty, self._staging)
                _replace(self._staging / manifest.NAME, [], self._staging)
            except OSError as error:
                reason = "a file has that name" if isinstance(error, FileExistsError) else error.strerror
                raise InputError(f"cannot write to the folder {self.root}: {reason}; choose another") from None
            self._cleanup = stack.pop_all()
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: TracebackType | None) -> None:
        with self._cleanup:
            if error is not None:
                self._abandon(error)
                return
            with ExitStack() as stack:
                try:
                    entries = self._entries()
                    earlier = self._ours(self.root / item["name"] for item in entries)
                    stack.enter_context(uninterrupted())
                    self._publish(entries, earlier)
                except BaseException as failure:
                    self._abandon(failure)
                    raise
                for staging in self.root.glob(f"{_STAGING}*"):
                    _clear(staging)

    def _entries(self) -> list[manifest.Entry]:
        return [manifest.entry(self._staging, name) for name in self.names if (self._staging / name).is_file()]

    def _ours(self, wanted: Iterable[Path]) -> dict[str, manifest.Entry]:
        """Our files in the folder, having checked that nothing else stands where one of `wanted` is to go."""
        ours = manifest.intact(self.root)
        taken = [
            path for path in wanted if os.path.lexists(path) and path.relative_to(self.root).as_posix() not in ours
        ]
        for parent in {parent for claim in self._claims for parent in Path(claim).parents[:-1]}:
            path = self.root / parent
            if path.is_symlink() or path.is_file():
                taken.append(path)
        if os.path.lexists(self.root / manifest.NAME) and not manifest.exists(self.root):
            taken.append(self.root / manifest.NAME)
        if taken:
            raise InputError(
                f"{taken[0]} is in the way, and heatcases did not write it or it has changed since; "
                "move it, or choose another output folder"
            )
        return ours

    def _publish(self, entries: list[manifest.Entry], earlier: dict[str, manifest.Entry]) -> None:
        """Move the earlier files aside and the new ones in; if any move fails, undo them all."""
        record, aside = self.root / manifest.NAME, self._staging / ".earlier"
        moves = [(self.root / name, aside / name) for name in earlier]
        moves += [(self._staging / item["name"], self.root / item["name"]) for item in entries]
        # With both listed, every file is known to be ours even if the process is killed half way.
        _replace(record, [*earlier.values(), *entries], self._staging)
        with ExitStack() as undo:
            undo.callback(_prune, aside, earlier)
            for source, target in moves:
                target.parent.mkdir(parents=True, exist_ok=True)
                source.rename(target)
                undo.callback(target.rename, source)
            _replace(record, entries, self._staging)
            undo.pop_all()
        _prune(self.root, earlier, itself=False)
        _remove(aside, earlier)
        _prune(self._staging, self.names)

    def _abandon(self, error: BaseException) -> None:
        if self._kept is None:
            with uninterrupted():
                _clear(self._staging)
                _prune(self._staging, self.names)
            return
        name, what = self._kept
        error.add_note(f"{what} are in {self._staging / name}")
        with suppress(OSError):  # a full disk leaves the list of bare names
            _replace(self._staging / manifest.NAME, self._entries(), self._staging)


def _replace(record: Path, entries: Iterable[manifest.Entry], scratch: Path) -> None:
    draft = scratch / f"{manifest.NAME}.new"
    try:
        draft.write_bytes(manifest.encode(entries))
        draft.replace(record)
    finally:
        draft.unlink(missing_ok=True)


def _clear(staging: Path) -> None:
    """Remove what is ours from a staging folder."""
    with suppress(OSError):
        if not staging.is_symlink() and manifest.exists(staging):
            _remove(staging, [*manifest.intact(staging), manifest.NAME])


def _remove(folder: Path, names: Iterable[str]) -> None:
    for name in (names := list(names)):
        with suppress(OSError):
            (folder / name).unlink()
    _prune(folder, names)


def _prune(folder: Path, names: Iterable[str], itself: bool = True) -> None:
    """Remove the subfolders that these files have left empty."""
    for parent in sorted({parent for name in names for parent in Path(name).parents}, reverse=True):
        if itself or parent.parts:
            _remove_if_empty(folder / parent)


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()
