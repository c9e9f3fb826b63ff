"""The tree of a bag's transforms: where a scanner sits on the robot, and where the robot is."""

import itertools
import math
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from standoff_host.logs.log import Mounting

Matrix = NDArray[np.float64]
_BASES = ("base_footprint", "base_link")
_LIDAR_NAME = re.compile("laser|lidar|scan", re.IGNORECASE)
_LEVEL = math.cos(math.radians(25))


def name_of(frame: str) -> str:
    return frame.lstrip("/")


def heading_of(quaternion: Any) -> float:  # noqa: ANN401
    x, y, z, w = quaternion.x, quaternion.y, quaternion.z, quaternion.w
    return math.atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z)


def _matrix(transform: Any) -> Matrix:  # noqa: ANN401
    turn, shift, matrix = transform.rotation, transform.translation, np.eye(4)
    x, y, z, w = turn.x, turn.y, turn.z, turn.w
    cross = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    with np.errstate(all="ignore"):
        matrix[:3, :3] += 2 * (w * cross + cross @ cross) / (x * x + y * y + z * z + w * w or 1)
    matrix[:3, 3] = shift.x, shift.y, shift.z
    return matrix


def is_level(place: Matrix) -> bool:
    return bool(abs(place[2, 2]) >= _LEVEL)


def mounting_at(place: Matrix) -> Mounting:
    heading = math.atan2(place[1, 0], place[0, 0])
    return Mounting(complex(*place[:2, 3]), heading, bool(place[2, 2] < 0))


class Link(NamedTuple):
    parent: str
    child: str
    matrix: Matrix
    topic: str  # that told of it


class Frames:
    def __init__(self) -> None:
        self._links: dict[str, Link] = {}  # by child

    def add(self, link: Any, topic: str) -> bool:  # noqa: ANN401
        """Of a frame's transforms, the first finite one counts. Returns whether it has one."""
        child = name_of(link.child_frame_id)
        if child not in self._links and np.isfinite(matrix := _matrix(link.transform)).all():
            self._links[child] = Link(name_of(link.header.frame_id), child, matrix, topic)
        return child in self._links

    def link_of(self, frame: str | None) -> Link | None:
        return self._links.get(frame or "")

    def base_above(self, frame: str) -> str | None:
        """The frame that the odometry moves, or else the highest with a base's usual name."""
        chain = [name for name, _ in self._upward(frame)]
        named = (name for name in reversed(chain) if name.endswith(_BASES))
        return next(itertools.chain(filter(self._is_moved_by_odometry, chain), named), None)

    def resolve_scanner_frame(self, frame: str) -> str:
        """Gazebo stamps a scan with model/link/sensor, which is no frame of the tree.

        Such a name stands for the link's only child that is named like a lidar.
        """
        if frame in self._links or frame.count("/") < 2:
            return frame
        children = [
            link.child
            for link in self._links.values()
            if link.parent == frame.split("/")[-2] and _LIDAR_NAME.search(link.child)
        ]
        return children[0] if len(children) == 1 else frame

    def only_base(self) -> str | None:
        bases = {self.base_above(frame) for frame in self._links} - {None}
        return bases.pop() if len(bases) == 1 else None

    def place(self, frame: str, base: str) -> Matrix | None:
        """Through the nearest frame that is above both, unless the odometry lies between."""
        above_base = dict(self._upward(base))
        for name, place in self._upward(frame):
            if _is_odometry(name):
                break
            if name in above_base:
                return np.asarray(np.linalg.pinv(above_base[name]) @ place)
        return None

    def _is_moved_by_odometry(self, frame: str) -> bool:
        return frame in self._links and _is_odometry(self._links[frame].parent)

    def _upward(self, frame: str) -> Iterator[tuple[str, Matrix]]:
        """The frame and each above it, with the frame's place in that one."""
        place = np.eye(4)
        for _ in range(len(self._links) + 1):  # a tree may have a loop
            yield frame, place
            if not (link := self._links.get(frame)):
                return
            frame, place = link.parent, link.matrix @ place


def _is_odometry(frame: str) -> bool:
    return "odom" in frame.rpartition("/")[2].lower()
