"""What a replay needs from a recording of any kind."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from standoff_host.hosted.scanner import Scanner
from standoff_host.logs.log import Findings, Mounting, Scan
from standoff_host.profile import Profile
from standoff_host.reference.lidar import Beam
from standoff_host.replay.frame_count import FrameCount
from standoff_host.replay.track import Track
from standoff_host.rigs.guard_host import Place


@dataclass(slots=True)
class Piece:
    """Bytes from the sensor, when they arrive, and what they say as the host reads them."""

    arrival: float
    data: bytes
    beams: Sequence[Beam]
    done: float  # the share of the recording


class Scanned(NamedTuple):
    arrival: float  # of its first beam
    scanner: int
    scan: Scan


@dataclass
class Source:
    kind: str
    profile: Profile
    profile_name: str
    findings: Findings
    scanners: Sequence[Scanner]  # none for a capture
    arrivals: Iterator[Piece | Scanned]  # in the order of their times, which start at 0
    track: Track
    unsupported_sensors: Sequence[str] = ()
    notes: Sequence[str] = ()  # what the log cannot tell
    mountings: Sequence[Mounting] = ()  # of each scanner; none if its beams are not raw
    odometry_fault: str | None = None  # the cause and the remedy, if the scans refute it
    count_frames: Callable[[Place], FrameCount] | None = None  # for a capture
