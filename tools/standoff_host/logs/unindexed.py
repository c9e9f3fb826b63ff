"""Reads a bag from the top, for as far as it goes. The library needs the index at its end."""

import bz2
import io
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, NamedTuple

import lz4.frame
from mcap.records import Channel, Message, Schema
from mcap.stream_reader import StreamReader

_LARGEST_RECORD = 1 << 28
_MESSAGE, _CHUNK, _CONNECTION = b"\x02", b"\x05", b"\x07"  # kinds of record in format 2.0
_UNPACKERS = {b"bz2": bz2.BZ2Decompressor, b"lz4": lz4.frame.LZ4FrameDecompressor}
ROS1_ENCODING = "ros1"


class TopicType(NamedTuple):
    name: str  # such as sensor_msgs/msg/LaserScan
    encoding: str


class Stored(NamedTuple):
    topic: str
    topic_type: TopicType
    received: float  # by the recorder's clock
    data: bytes


def normalize_type_name(name: str) -> str:
    """Converts ROS 1's package/Type to package/msg/Type."""
    return name.replace("/", "/msg/") if name.count("/") == 1 else name


def mcap(path: Path) -> Iterator[Stored]:
    kinds: dict[int, str] = {}
    channels: dict[int, tuple[str, TopicType]] = {}
    with path.open("rb") as file:
        for record in StreamReader(file, record_size_limit=_LARGEST_RECORD).records:
            if isinstance(record, Schema):
                kinds[record.id] = normalize_type_name(record.name)
            elif isinstance(record, Channel):
                topic_type = TopicType(kinds.get(record.schema_id, ""), record.message_encoding)
                channels[record.id] = record.topic, topic_type
            elif isinstance(record, Message):
                yield Stored(*channels[record.channel_id], record.log_time / 1e9, record.data)


def ros1(path: Path) -> Iterator[Stored]:
    with path.open("rb") as file:
        file.readline()
        yield from _messages(file, {})


def _messages(file: BinaryIO, connections: dict[bytes, tuple[str, TopicType]]) -> Iterator[Stored]:
    while head := _sized(file):
        fields = _fields(head)
        if fields[b"op"] == _CHUNK:
            (size,) = struct.unpack("<I", file.read(4))
            if fields[b"compression"] in _UNPACKERS:
                # A chunk's size is written once it is closed, so the last one has none.
                packed = file.read(min(size or _LARGEST_RECORD, _LARGEST_RECORD))
                content = _UNPACKERS[fields[b"compression"]]().decompress(packed, _LARGEST_RECORD)
                yield from _messages(io.BytesIO(content), connections)
            continue  # the records of a plain chunk follow as if there were no chunk
        data = _sized(file)
        if fields[b"op"] == _CONNECTION:
            kind = TopicType(normalize_type_name(_fields(data)[b"type"].decode()), ROS1_ENCODING)
            connections[fields[b"conn"]] = fields[b"topic"].decode(), kind
        elif fields[b"op"] == _MESSAGE:
            seconds, nanoseconds = struct.unpack("<II", fields[b"time"])
            yield Stored(*connections[fields[b"conn"]], seconds + nanoseconds / 1e9, data)


def _sized(file: BinaryIO) -> bytes:
    """Nothing at the end of the file."""
    if not (start := file.read(4)):
        return b""
    (size,) = struct.unpack("<I", start)
    if size > _LARGEST_RECORD or len(data := file.read(size)) < size:
        raise EOFError
    return data


def _fields(head: bytes) -> dict[bytes, bytes]:
    file = io.BytesIO(head)
    return {
        name: value
        for name, _, value in (f.partition(b"=") for f in iter(lambda: _sized(file), b""))
    }
