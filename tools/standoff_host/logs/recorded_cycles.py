"""Decodes a recording into the board's cycles: each status with its pose and its scans."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from standoff_host.logs.log import Findings, Pose
from standoff_host.logs.recording import Recording, decode_pose
from standoff_host.protocol.status import JSON_FIELDS, VERDICT_NAMES, Status

_SCAN_PREFIXES = ("/scan/", "/full_scan/")
_STATIONARY_INTENSITY = 2


class RecordedScan(NamedTuple):
    sensor: str
    is_full: bool  # every beam, with its classification; otherwise one range for each sector
    measured_count: int  # of ranges that are neither masked nor stale
    ranges: NDArray[np.float64]  # of the returns
    points: NDArray[np.complex128]  # the same returns, in the odometry frame
    is_stationary: NDArray[np.bool_]


@dataclass
class RecordedCycle:
    time: float
    status: Status
    progress: float  # fraction of the file
    pose: Pose | None = None
    scans: list[RecordedScan] = field(default_factory=list)


def read_cycles(recording: Recording, findings: Findings) -> Iterator[RecordedCycle]:
    """The recorder writes a cycle's status first."""
    cycle = None
    for item in recording.read_messages(_is_needed, _decode_message, findings):
        if isinstance(item, RecordedCycle):
            if cycle:
                yield cycle
            cycle = item
        elif cycle and isinstance(item, Pose):
            cycle.pose = item
        elif cycle and isinstance(item, RecordedScan):
            cycle.scans.append(item)
    if cycle:
        yield cycle


def _is_needed(topic: str) -> bool:
    return topic in ("/status", "/pose") or topic.startswith(_SCAN_PREFIXES)


def _decode_message(
    topic: str, content: dict[str, Any], time: float, progress: float
) -> RecordedCycle | Pose | RecordedScan:
    if topic == "/status":
        return RecordedCycle(time, _decode_status(content), progress)
    pose = decode_pose(content, time)
    if not math.isfinite(abs(pose.position) + pose.heading):
        raise ValueError("the pose is not finite")
    return pose if topic == "/pose" else _decode_scan(topic, content, pose)


def _decode_status(content: dict[str, Any]) -> Status:
    values = {name: content[name] for name in JSON_FIELDS}
    if not all(math.isfinite(value) for name, value in values.items() if name != "verdict"):
        raise ValueError("a field of the status is not finite")
    if values["verdict"] not in VERDICT_NAMES:
        raise ValueError("unknown verdict")
    return Status(**values, page=0, page_fields=(0,) * 6)


def _decode_scan(topic: str, content: dict[str, Any], pose: Pose) -> RecordedScan:
    ranges, intensities = np.array([content["ranges"], content["intensities"]], float)
    _, prefix, sensor = topic.split("/", 2)
    start, end = float(content["start_angle"]), float(content["end_angle"])
    if prefix == "scan" and len(ranges) > 1:  # a whole revolution; its bearings may be wrapped
        end = start + (end - start) % math.tau
    bearings = pose.heading + np.linspace(start, end, len(ranges))
    is_return = (intensities > 0) & (ranges > 0) & np.isfinite(ranges)
    return RecordedScan(
        sensor,
        prefix == "full_scan",
        int(np.count_nonzero(intensities)),
        ranges[is_return],
        pose.position + ranges[is_return] * np.exp(1j * bearings[is_return]),
        intensities[is_return] == _STATIONARY_INTENSITY,
    )
