"""Containers for objects that must not change once they are made, and that must still pickle."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypeVar

import numpy as np

Key = TypeVar("Key")
Value = TypeVar("Value")


class ReadOnlyMapping(Mapping[Key, Value]):
    """A copy of a dictionary that cannot be changed. Unlike `types.MappingProxyType`, it can be pickled and copied.

    As with a dictionary, `|` merges it with another mapping; the result is a plain dictionary.
    """

    def __init__(self, items: Mapping[Key, Value] | Iterable[tuple[Key, Value]] = ()) -> None:
        self._items = dict(items)

    def __getitem__(self, key: Key) -> Value:
        return self._items[key]

    def __iter__(self) -> Iterator[Key]:
        return iter(self._items)

    def __reversed__(self) -> Iterator[Key]:
        return reversed(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __or__(self, other: Mapping[Key, Value]) -> dict[Key, Value]:
        return {**self, **other}

    def __ror__(self, other: Mapping[Key, Value]) -> dict[Key, Value]:
        return {**other, **self}

    def __repr__(self) -> str:
        return repr(self._items)

    def copy(self) -> dict[Key, Value]:
        """Returns the items as a plain dictionary, which can be changed."""
        return dict(self._items)


def snapshot(value: Any) -> Any:
    """Returns a copy of nested lists, tuples, mappings and arrays, so that later changes to `value` do not reach it.

    Lists stay lists, so that messages quote them as the user wrote them. Mappings become dictionaries, and arrays
    become read-only. Anything else, such as a number or a function, is returned as it is.
    """
    if isinstance(value, np.ndarray):
        array = value.copy()
        array.flags.writeable = False
        return array
    if isinstance(value, Mapping):
        return {key: snapshot(item) for key, item in value.items()}
    if isinstance(value, list):
        return [snapshot(item) for item in value]
    if type(value) is tuple:  # a named tuple is a record, and its constructor takes other arguments
        return tuple(snapshot(item) for item in value)
    return value
