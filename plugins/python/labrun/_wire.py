"""Frames and values as bytes.

A value is None, a bool, int, float, str, list, dict, or a vector of float64 or int32.
"""

import struct
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._memory import SMALLEST_SHARED, Memory

CALL, RETURN, ERROR = 1, 2, 3
_NULL, _FALSE, _TRUE, _INT, _FLOAT, _STRING, _LIST, _RECORD, _FLOATS, _INTS, _SHARED_FLOATS, _SHARED_INTS = range(12)
_DTYPES = {_FLOATS: "<f8", _INTS: "<i4", _SHARED_FLOATS: "<f8", _SHARED_INTS: "<i4"}
_DEEPEST = 32
_LARGEST_MESSAGE = 2**31 - 1
_BYTES_FIELD = 0x0A  # protobuf's key for the one field of a BytesValue


class Frame(NamedTuple):
    kind: int
    name: str = ""
    value: Any = None
    seconds: float = 0.0


def encode(frame: Frame, memory: Memory | None, held: list[tuple[int, int]]) -> bytes:
    """Return a BytesValue that holds the frame. The shared memory that it takes is noted in held."""
    writer = _Writer(memory, held)
    writer.parts += struct.pack("<Bd", frame.kind, frame.seconds), _name(frame.name)
    writer.value(frame.value)
    length = sum(map(len, writer.parts))
    if length + 6 > _LARGEST_MESSAGE:
        raise ValueError(f"a message of {length} bytes is beyond the limit of 2 GiB")
    header = bytearray([_BYTES_FIELD])
    while length >= 0x80:
        header.append(length & 0x7F | 0x80)
        length >>= 7
    header.append(length)
    return b"".join([header, *writer.parts])


def decode(message: bytes, memory: Memory | None) -> Frame:
    """Return the frame in a BytesValue. Its arrays are copies."""
    reader = _Reader(message, memory)
    if reader.take(1)[0] != _BYTES_FIELD:
        raise ValueError("the message is not a BytesValue")
    while reader.take(1)[0] & 0x80:
        pass  # the length, which the frame itself implies
    kind, seconds = struct.unpack("<Bd", reader.take(9))
    return Frame(kind, reader.name(), reader.value(0), seconds)


def _name(name: str) -> bytes:
    return bytes([len(name)]) + name.encode("ascii")


class _Writer:
    def __init__(self, memory: Memory | None, held: list[tuple[int, int]]) -> None:
        self.parts: list[bytes | memoryview] = []
        self._memory, self._held = memory, held

    def value(self, value: Any) -> None:
        add = self.parts.append
        if value is None:
            add(bytes([_NULL]))
        elif isinstance(value, bool):
            add(bytes([_TRUE if value else _FALSE]))
        elif isinstance(value, int):
            add(struct.pack("<Bq", _INT, value))
        elif isinstance(value, float):
            add(struct.pack("<Bd", _FLOAT, value))
        elif isinstance(value, str):
            text = value.encode(errors="backslashreplace")
            add(struct.pack("<BI", _STRING, len(text)) + text)
        elif isinstance(value, list):
            add(struct.pack("<BI", _LIST, len(value)))
            for item in value:
                self.value(item)
        elif isinstance(value, dict):
            add(struct.pack("<BI", _RECORD, len(value)))
            for name, item in value.items():
                add(_name(name))
                self.value(item)
        elif isinstance(value, np.ndarray):
            self._array(value)
        else:
            raise TypeError(f"the protocol has no value for {value!r}")

    def _array(self, value: NDArray[Any]) -> None:
        inline, shared = (_FLOATS, _SHARED_FLOATS) if value.dtype.kind == "f" else (_INTS, _SHARED_INTS)
        array = np.ascontiguousarray(value, _DTYPES[inline]).reshape(-1)
        if self._memory is not None and array.nbytes >= SMALLEST_SHARED:
            offset = self._memory.write(array, self._held)
            if offset is not None:
                self.parts.append(struct.pack("<BQI", shared, offset, array.size))
                return
        self.parts += struct.pack("<BI", inline, array.size), array.view(np.uint8).data


class _Reader:
    def __init__(self, message: bytes, memory: Memory | None) -> None:
        self._message, self._at, self._memory = memoryview(message), 0, memory

    def take(self, count: int) -> memoryview:
        start, self._at = self._at, self._at + count
        if self._at > len(self._message):
            raise ValueError("the frame ends early")
        return self._message[start : self._at]

    def name(self) -> str:
        return str(self.take(self.take(1)[0]), "ascii")

    def value(self, depth: int) -> Any:
        if depth > _DEEPEST:
            raise ValueError(f"values nest more than {_DEEPEST} deep")
        tag = self.take(1)[0]
        if tag == _FLOAT:
            return struct.unpack("<d", self.take(8))[0]
        if tag == _INT:
            return struct.unpack("<q", self.take(8))[0]
        if tag <= _TRUE:
            return None if tag == _NULL else tag == _TRUE
        if tag in (_SHARED_FLOATS, _SHARED_INTS) and self._memory is not None:
            offset, count = struct.unpack("<QI", self.take(12))
            return self._memory.read(offset, count, _DTYPES[tag])
        if tag > _INTS:
            raise ValueError(f"unexpected tag {tag}")
        (count,) = struct.unpack("<I", self.take(4))
        if tag == _STRING:
            return str(self.take(count), "utf-8", "replace")
        if tag == _LIST:
            return [self.value(depth + 1) for _ in range(count)]
        if tag == _RECORD:
            return {self.name(): self.value(depth + 1) for _ in range(count)}
        dtype = np.dtype(_DTYPES[tag])
        return np.frombuffer(self.take(count * dtype.itemsize), dtype).copy()
