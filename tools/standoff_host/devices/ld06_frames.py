"""The LD06's frame, as the host reads and writes it. It shares no code with the driver."""

import struct
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

SIZE = 47
BEAMS = 12
BEAMS_PER_SECOND = 4500
BYTES_PER_SECOND = 23_040
STAMP_WRAP_MS = 30_000
_HEADER = b"\x54\x2c"
_BODY = struct.Struct("<2sHH" + "Hx" * BEAMS + "HH")


def _remainder(byte: int) -> int:
    """byte·x⁸ modulo x⁸ + x⁶ + x³ + x² + 1."""
    value = byte << 8
    for shift in reversed(range(8)):
        if value >> (shift + 8):
            value ^= 0x14D << shift
    return value


_REMAINDERS = [_remainder(byte) for byte in range(256)]


def checksum(body: bytes) -> int:
    crc = 0
    for byte in body:
        crc = _REMAINDERS[crc ^ byte]
    return crc


@dataclass(frozen=True, slots=True)
class Frame:
    rotor_deg_s: int
    start_deg: float  # clockwise
    end_deg: float
    ranges_mm: Sequence[int]
    stamp_ms: int

    def encode(self) -> bytes:
        return encode_frame(
            self.rotor_deg_s, self.start_deg, self.end_deg, self.ranges_mm, self.stamp_ms
        )


def encode_frame(
    rotor_deg_s: int, start_deg: float, end_deg: float, ranges_mm: Sequence[int], stamp_ms: int
) -> bytes:
    start, end = round(start_deg * 100) % 36_000, round(end_deg * 100) % 36_000
    body = _BODY.pack(_HEADER, rotor_deg_s, start, *ranges_mm, end, stamp_ms % STAMP_WRAP_MS)
    return body + checksum(body).to_bytes()


def find_frames(data: bytes) -> Iterator[tuple[int, Frame]]:
    """Each frame with a good checksum, and the offset at which it starts."""
    at = data.find(_HEADER)
    while 0 <= at <= len(data) - SIZE:
        if checksum(data[at : at + SIZE - 1]) == data[at + SIZE - 1]:
            _, rotor, start, *ranges, end, stamp = _BODY.unpack_from(data, at)
            yield at, Frame(rotor, start / 100, end / 100, ranges, stamp)
            at = data.find(_HEADER, at + SIZE)
        else:
            at = data.find(_HEADER, at + 1)
