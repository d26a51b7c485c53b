"""A mapping that an immutable input can hold."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any, TypeVar

Key = TypeVar("Key")
Value = TypeVar("Value")


class FrozenMapping(Mapping[Key, Value]):
    """A read-only dictionary. Its hash is kept, since caches look up large tables by it."""

    def __init__(self, items: Iterable[tuple[Key, Value]]) -> None:
        self._items = dict(items)

    def __getitem__(self, key: Key) -> Value:
        return self._items[key]

    def __iter__(self) -> Iterator[Key]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __eq__(self, other: object) -> bool:
        return self._items == (other._items if isinstance(other, FrozenMapping) else other)

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash(frozenset(self._items.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        # A string hashes differently in another process, so the kept hash stays behind.
        return FrozenMapping, (tuple(self._items.items()),)

    def __repr__(self) -> str:
        keys = list(self._items)
        if len(keys) <= 4:
            return repr(self._items)
        return f"{{{keys[0]}: {self[keys[0]]}, ..., {keys[-1]}: {self[keys[-1]]}}}"
