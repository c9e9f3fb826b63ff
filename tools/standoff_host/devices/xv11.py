"""The Neato XV-11's lidar from its firmware 2.4 on, as its users have described it."""

import itertools
import math
import re
import struct
from collections.abc import Iterator, Sequence

from standoff_host.devices.head import Head
from standoff_host.devices.mount import Figures, Mount
from standoff_host.devices.stream import Arrival, Note, Packet, has_run, in_order, paced

NAME, HAS_CHECKSUM = "XV-11", True
NO_RANGE, WEAK = 0x8000, 0x4000
_START = re.compile(rb"\xfa(?=[\xa0-\xf9].{20})", re.DOTALL)
_BODY = struct.Struct("<BBH" + "H2x" * 4)
_SIZE = _BODY.size + 2
_OLD_START, _OLD_SIZE = bytes.fromhex("5aa500c0"), 1446
_NO_ECHO = NO_RANGE | 0x35
_SPARSE_HZ = 320 / 60  # above it, every other beam fails
_SLOWEST_HZ = 3  # below it, a packet's number can be half a turn off


def correction(far: float) -> float:
    return -math.degrees(math.asin(min(0.025 / far, 1))) if far else 0


def _checksum(body: bytes) -> bytes:
    total = sum(word << 9 - at for at, word in enumerate(struct.unpack("<10H", body)))
    return ((total & 0x7FFF) + (total >> 15) & 0x7FFF).to_bytes(2, "little")


def encode(number: int, hz: float, words: Sequence[int]) -> bytes:
    body = _BODY.pack(0xFA, 0xA0 + number, min(round(64 * 60 * hz), 0xFFFF), *words)
    return body + _checksum(body)


class Model(Head):
    """It measures at each whole degree, so above 349 turns a minute the line loses packets."""

    ASIDE, LEAST_HZ = -0.025, 0.8

    def __init__(self, mount: Mount) -> None:
        super().__init__(mount)
        self.angle = self.angle // 1

    def beams_a_second(self) -> float:
        return 360 * max(self.hz, 1e-3)

    def pack(self, beams: list[tuple[float, float, float]]) -> tuple[int, bytes] | None:
        if len(beams) < 4:
            return None
        number, late = divmod(round(beams[0][1]) % 360, 4)
        if late:
            return 1, b""
        words = [round(mm) if 0 < mm < WEAK - 1 else _NO_ECHO for _, _, mm in beams[:4]]
        if self.hz > _SPARSE_HZ:
            words[1::2] = _NO_ECHO, _NO_ECHO
        if self.hz < _SLOWEST_HZ:
            number = (number + 45 * (number % 2)) % 90
        return 4, encode(number, self.hz, words)


def _find_intact(data: bytes) -> Iterator[Packet]:
    taken = 0
    for at in (match.start() for match in _START.finditer(data)):
        body = data[at : at + _BODY.size]
        if at >= taken and _checksum(body) == data[at + _BODY.size : at + _SIZE]:
            _, number, rate, *words = _BODY.unpack(body)
            ranges = [0 if word & NO_RANGE else word & ~WEAK for word in words]
            taken, hz = at + _SIZE, rate / 64 / 60
            yield Packet(at, taken, 4 * (number - 0xA0), 1, ranges, 360 * hz)


def _find(data: bytes) -> Iterator[Packet]:
    return (packet for packet in _find_intact(data) if packet.beams_a_second >= 360 * _SLOWEST_HZ)


def count_slow_frames(data: bytes) -> int:
    """Counts the packets with a good checksum whose rotor rate is below the driver's minimum."""
    return sum(packet.beams_a_second < 360 * _SLOWEST_HZ for packet in _find_intact(data))


def beams_a_second(start: bytes) -> float | None:
    found = itertools.islice(_find(start), 2000)
    return 0 if has_run((packet.start, packet.end) for packet in found) else None


def unread(start: bytes) -> str:
    """Takes bytes that are no lidar's that it knows."""
    is_old = start.count(_OLD_START) >= max(len(start) // _OLD_SIZE // 2, 1)
    return "an XV-11 with its firmware 2.1, which sends no checksum" * is_old


def arrivals(data: bytes, figures: Figures, note: Note) -> Iterator[Arrival]:
    return in_order(paced(_find(data), figures), correction)
