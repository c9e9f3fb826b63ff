"""The RPLIDAR's standard scan, as the host reads and writes it. The driver shares none of this."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass

SIZE = 5
DESCRIPTOR = bytes.fromhex("a55a0500004081")
_NODE = struct.Struct("<BHH")
_WIDEST_STEP_DEG = 15


@dataclass(frozen=True, slots=True)
class Node:
    starts_turn: bool
    angle_deg: float  # clockwise
    range_mm: float

    def encode(self) -> bytes:
        return encode_node(self.starts_turn, self.angle_deg, self.range_mm)


def encode_node(starts_turn: bool, angle_deg: float, range_mm: float) -> bytes:
    flags = 15 << 2 | (1 if starts_turn else 2)
    angle = round(angle_deg * 64) % 23_040
    return _NODE.pack(flags, angle << 1 | 1, min(round(4 * range_mm), 0xFFFF))


def _node(data: bytes, at: int) -> Node | None:
    flags, angle, distance = _NODE.unpack_from(data, at)
    if flags & 3 in (1, 2) and angle & 1 and angle >> 1 <= 23_040:
        return Node(bool(flags & 1), (angle >> 1) / 64, distance / 4)
    return None


def find_nodes(data: bytes, at: int = 0) -> Iterator[tuple[int, Node]]:
    """Each node that the next two vouch for, and the offset at which it starts."""
    while at + 3 * SIZE <= len(data):
        first, second, third = (_node(data, at + i * SIZE) for i in range(3))
        if first and second and third and _is_near(first, second) and _is_near(second, third):
            yield at, first
            at += SIZE
        else:
            at += 1


def _is_near(node: Node, other: Node) -> bool:
    return abs((node.angle_deg - other.angle_deg + 180) % 360 - 180) <= _WIDEST_STEP_DEG
