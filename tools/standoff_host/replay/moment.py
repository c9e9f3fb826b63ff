"""What a replay tells of each cycle."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from standoff_host.hosted.decision import Decision

STARTING = "starting"  # Standoff has not yet seen enough to judge
UNKNOWN = "unknown"  # the log does not tell enough
RESTING, SAFE, TOO_FAST = "resting", "safe", "too fast"


@dataclass(frozen=True, slots=True)
class View:
    """Places in the robot's frame: ahead, plus i times to the left."""

    scan: NDArray[np.complex128]  # the nearest echo of each sector
    still: NDArray[np.complex128] | None  # None if a recording lacks the classification
    binding: complex | None


@dataclass(slots=True)
class Moment:
    time: float  # since the first scan
    position: complex  # by the odometry
    heading: float
    speed: float  # 0 while it is unknown
    turn_rate: float
    speed_source: str
    is_moving: bool
    state: str
    decision: Decision
    is_forbidden: bool  # by the reference, though the firmware passed it
    view: View | None
    done: float  # the share of the log
