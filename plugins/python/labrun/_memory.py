"""The two files through which large arrays travel."""

import os
import threading
from collections import defaultdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

_MAGIC = b"labrun shared memory"
_FIRST_OFFSET = 65536
_LARGEST_TRANSFER = 1 << 30  # macOS refuses 2 GiB in one call
SMALLEST_SHARED = 16384


class Memory:
    """Reads the host's file, and hands out room in the plugin's.

    Arrays are copied in and out, so a component can keep or change what it gets. For that the files
    need no mapping, and a full disk is an error and not a signal.
    """

    def __init__(self, incoming: int, outgoing: int) -> None:
        self._incoming, self._outgoing = incoming, outgoing
        self._lock = threading.Lock()
        self._end = _FIRST_OFFSET
        self._free: defaultdict[int, list[int]] = defaultdict(list)  # offsets by size, a power of two

    @classmethod
    def offered(cls, descriptors: str) -> "Memory | None":
        """Return the memory that a text such as "3,4" names, or None if it cannot be used."""
        try:
            incoming, outgoing = map(int, descriptors.split(","))
            if not hasattr(os, "preadv") or any(os.pread(fd, len(_MAGIC), 0) != _MAGIC for fd in (incoming, outgoing)):
                return None
        except (ValueError, OSError):
            return None
        os.set_inheritable(incoming, False)
        os.set_inheritable(outgoing, False)
        return cls(incoming, outgoing)

    def read(self, offset: int, count: int, dtype: str) -> NDArray[Any]:
        array = np.empty(count, dtype)
        rest = array.data.cast("B")
        while rest:
            done = os.preadv(self._incoming, [rest[:_LARGEST_TRANSFER]], offset)
            if done == 0:
                raise ValueError("an array lies beyond the end of the shared memory")
            rest, offset = rest[done:], offset + done
        return array

    def write(self, array: NDArray[Any], held: list[tuple[int, int]]) -> int | None:
        """Store a contiguous array, note its room in held, and return its offset; None if there is no room."""
        size = 1 << (array.nbytes - 1).bit_length()
        with self._lock:
            if self._free[size]:
                offset = self._free[size].pop()
            else:
                offset, self._end = self._end, self._end + size
        held.append((offset, size))
        data, done = array.data.cast("B"), 0
        try:
            while done < len(data):
                done += os.pwrite(self._outgoing, data[done : done + _LARGEST_TRANSFER], offset + done)
        except OSError:
            return None
        return offset

    def release(self, held: list[tuple[int, int]]) -> None:
        with self._lock:
            while held:
                offset, size = held.pop()
                self._free[size].append(offset)
