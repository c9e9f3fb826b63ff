"""What a log of any format offers."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from standoff_host.base.text import printable
from standoff_host.profile import Profile

_MOST_EXAMPLES = 3
# How the files of bags start
ROS1, SQLITE, MCAP, ZSTD = b"#ROSBAG V", b"SQLite format 3", b"\x89MCAP", b"\x28\xb5\x2f\xfd"


@dataclass(frozen=True, slots=True)
class Scan:
    """Angles are in radians and anticlockwise, as in ROS."""

    stamp: float  # of the first beam
    duration: float  # negative if the last beam was measured first
    first_angle: float
    step: float
    ranges: NDArray[np.float64]
    reach: float  # a longer range is no echo
    done: float = 0  # the share of the log
    least: float = 0  # a shorter range is a failed beam


@dataclass(frozen=True, slots=True)
class Pose:
    stamp: float
    position: complex
    heading: float


@dataclass(frozen=True)
class Mounting:
    position: complex
    heading: float
    upside_down: bool


@dataclass
class Findings:
    """What a reader met on its way, by name, with a count and the first examples."""

    counts: dict[str, int] = field(default_factory=dict)
    examples: dict[str, list[str]] = field(default_factory=dict)

    def add(self, name: str, count: int = 1, example: str = "") -> None:
        if count:
            self.counts[name] = self.counts.get(name, 0) + int(count)
            if example and len(self.examples.setdefault(name, [])) < _MOST_EXAMPLES:
                self.examples[name].append(example)

    def sentences(self) -> list[str]:
        return [
            printable("; ".join([f"{name}: {count:,}", *self.examples.get(name, [])]))
            for name, count in self.counts.items()
        ]


class Scanning(Protocol):
    """One scanner of a log."""

    @property
    def mounting(self) -> Mounting | None: ...

    def scans(self, findings: Findings) -> Iterator[Scan]: ...


class Log(Protocol):
    """Each iterator reads the file anew, so that none has to hold it. All share one clock."""

    kind: str
    speed_source: str  # of its poses: odometry, tf or unknown

    @property
    def scanners(self) -> Sequence[Scanning]: ...

    @property
    def unsupported_sensors(self) -> Sequence[str]:
        """Topics of range data that no scanner reads."""

    @property
    def profile(self) -> Profile | None:
        """If the log holds one."""

    def poses(self, findings: Findings) -> Iterator[Pose]: ...
