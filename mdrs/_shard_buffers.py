"""Shards as the caller holds them, reduced to checked addresses."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mdrs._arguments import brief
from mdrs._stripes import Buffers

Addresses = NDArray[np.intp]
ShardsLike = NDArray[np.uint8] | Sequence[Any]


def address_of(array: NDArray[Any]) -> int:
    address: int = array.__array_interface__["data"][0]
    return address


def row_addresses(array: NDArray[np.uint8]) -> Addresses:
    return address_of(array) + array.strides[0] * np.arange(len(array), dtype=np.intp)


class Shards:
    """`count` shards of one size. Their addresses hold for as long as this object lives."""

    def __init__(self, shards: object, count: int, name: str) -> None:
        self._name = name
        self._original: NDArray[np.uint8] | None = None
        self._owner: NDArray[np.uint8] | Buffers
        if not isinstance(shards, (np.ndarray, Sequence)) or isinstance(
            shards, (str, bytes, bytearray, memoryview)
        ):
            raise TypeError(f"{name} must be a 2-D uint8 array or a sequence of buffers, not {brief(shards)}")
        if isinstance(shards, np.ndarray) and shards.ndim != 2:
            raise ValueError(
                f"{name} has shape {shards.shape}, but must have a row for each of {count} shards"
            )
        if len(shards) != count:
            raise ValueError(f"{name} has {len(shards)} shards, but must have {count}")
        if isinstance(shards, np.ndarray):
            self._take_array(shards)
        else:
            self._take_buffers(list(shards))

    def _take_array(self, array: NDArray[Any]) -> None:
        if array.dtype != np.uint8:
            raise TypeError(f"{self._name} has dtype {array.dtype}, but must have uint8")
        self.size: int = array.shape[1]
        self._read_only = np.broadcast_to(not array.flags.writeable, len(array))
        if self.size > 1 and array.strides[1] != 1:
            self._original, array = array, np.ascontiguousarray(array)
        self._owner, self.addresses = array, row_addresses(array)

    def _take_buffers(self, buffers: list[Any]) -> None:
        self._owner = held = Buffers(buffers)
        self.addresses, self._read_only, self.size = held.addresses, held.read_only, int(held.sizes[0])
        odd = int((held.sizes != self.size).argmax())
        if odd:
            raise ValueError(
                f"shard {odd} has {held.sizes[odd]} bytes, but all must be as long as shard 0, which has {self.size}"
            )

    def overlaps(self, array: NDArray[np.uint8]) -> bool:
        """Whether any shard lies within the span of an array's rows."""
        rows = row_addresses(array)
        return bool(
            ((self.addresses + self.size > rows.min()) & (self.addresses < rows.max() + self.size)).any()
        )

    def require_writable(self, numbers: NDArray[np.intp]) -> None:
        """Refuse unless these shards can be written without touching any other."""
        read_only = numbers[self._read_only[numbers] != 0]
        if len(read_only):
            raise ValueError(f"shard {read_only[0]} is read-only, but must be writable to be rebuilt")
        owner = self._owner
        if not self.size or (isinstance(owner, np.ndarray) and abs(owner.strides[0]) >= self.size):
            return
        ordered, starts = np.sort(self.addresses), self.addresses[numbers]
        near = np.searchsorted(ordered, starts + self.size) - np.searchsorted(
            ordered, starts - self.size, "right"
        )
        if (near > 1).any():
            shared = numbers[near.argmax()]
            raise ValueError(f"shard {shared} shares memory with another, but needs its own to be rebuilt")

    def write_back(self, numbers: NDArray[np.intp]) -> None:
        """Finish writing these shards, where a copy had to be worked on."""
        if self._original is not None and isinstance(self._owner, np.ndarray):
            self._original[numbers] = self._owner[numbers]
