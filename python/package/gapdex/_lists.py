"""A compressed list of integers."""

from __future__ import annotations

import operator
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, Self, SupportsIndex

from gapdex import _native
from gapdex._ids import MAX_ID, id_array
from gapdex._options import Code, Ids

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import DTypeLike, NDArray

# How many IDs a `repr` shows.
_SHOWN = 6


class PostingList:
    """A sorted set of IDs from 0 to 2**32 - 2, held as coded gaps. It never changes.

    `&`, `|`, `-` and `^` work as they do on sets, and give a list in the left one's code. `len`,
    `in`, iteration, `==` and pickling work too.

    Raises:
        ValueError: The IDs do not rise strictly, or one is negative or too large.
    """

    __slots__ = ("_list",)

    def __init__(self, ids: Ids = (), code: Code = "auto") -> None:
        self._list = _native.Postings(id_array(ids), code)

    @classmethod
    def _wrap(cls, postings: _native.Postings) -> Self:
        wrapped = cls.__new__(cls)
        wrapped._list = postings
        return wrapped

    @classmethod
    def from_bytes(cls, data: bytes | bytearray | memoryview) -> Self:
        """Reads what `to_bytes` wrote, here or in Rust. Damaged bytes are a `ValueError`."""
        return cls._wrap(_native.Postings.from_bytes(bytes(memoryview(data))))

    def to_bytes(self) -> bytes:
        """The list with its code, length and checksum. Every later release reads it."""
        return self._list.to_bytes()

    def to_numpy(self) -> NDArray[np.uint32]:
        """The IDs, in a new array."""
        return self._list.to_numpy()

    @property
    def code(self) -> str:
        """The code of the gaps."""
        return self._list.code

    @property
    def gap_bits(self) -> int:
        """The size of the codewords, without skip data or padding."""
        return self._list.gap_bits

    def seek(self, id: SupportsIndex) -> int | None:
        """The first ID that is at least `id`, if there is one. It decodes one block."""
        wanted = max(operator.index(id), 0)
        return self._list.seek(wanted) if wanted <= MAX_ID else None

    def intersection(self, other: PostingList | Ids) -> Self:
        """The IDs that are in both. Of the longer list, only blocks that may match are decoded."""
        return self._combine(other, (False, True, False))

    def union(self, other: PostingList | Ids) -> Self:
        """The IDs that are in either."""
        return self._combine(other, (True, True, True))

    def difference(self, other: PostingList | Ids) -> Self:
        """The IDs that are here and not in `other`."""
        return self._combine(other, (True, False, False))

    def symmetric_difference(self, other: PostingList | Ids) -> Self:
        """The IDs that are in just one."""
        return self._combine(other, (True, False, True))

    def _combine(self, other: PostingList | Ids, keep: tuple[bool, bool, bool]) -> Self:
        theirs = other if isinstance(other, PostingList) else PostingList(other)
        return self._wrap(self._list.combine(theirs._list, keep))

    def __and__(self, other: PostingList) -> Self:
        return self.intersection(other) if isinstance(other, PostingList) else NotImplemented

    def __or__(self, other: PostingList) -> Self:
        return self.union(other) if isinstance(other, PostingList) else NotImplemented

    def __sub__(self, other: PostingList) -> Self:
        return self.difference(other) if isinstance(other, PostingList) else NotImplemented

    def __xor__(self, other: PostingList) -> Self:
        is_list = isinstance(other, PostingList)
        return self.symmetric_difference(other) if is_list else NotImplemented

    def __len__(self) -> int:
        return self._list.length

    def __contains__(self, id: object) -> bool:
        return isinstance(id, SupportsIndex) and self.seek(id) == operator.index(id)

    def __iter__(self) -> Iterator[int]:
        return iter(self.to_numpy().data)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, PostingList):
            return NotImplemented
        return len(self) == len(other) and bool((self.to_numpy() == other.to_numpy()).all())

    def __hash__(self) -> int:
        return hash(self.to_numpy().tobytes())

    def __bytes__(self) -> bytes:
        return self.to_bytes()

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        if copy is False:
            raise ValueError("a PostingList is compressed, so its array is always a copy")
        return self.to_numpy() if dtype is None else self.to_numpy().astype(dtype, copy=False)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self).from_bytes, (self.to_bytes(),)

    def __repr__(self) -> str:
        shown: list[int] = []
        while len(shown) < _SHOWN and (id := self.seek(shown[-1] + 1 if shown else 0)) is not None:
            shown.append(id)
        more = f", ... {len(self):,} in all" if len(self) > _SHOWN else ""
        return f"PostingList([{', '.join(map(str, shown))}{more}], code={self.code!r})"
