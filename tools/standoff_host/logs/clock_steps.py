"""Distinguishes a forward step of the system clock from a gap in the recording.

Both leave the same hole in every topic. Only across a step does the pose stay continuous.
"""

import functools
import itertools
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from standoff_host.logs.log import Pose

MIN_STEP = 0.25  # s; less is jitter
_MAX_GAP = 86_400.0  # s; a longer one is a step, whatever the poses show
_MAX_SKEW = 1.0  # s between the first messages of two topics after one step
_TURN_RADIUS = 0.3  # m; converts a rotation to a distance
_POSE_NOISE = 0.002  # m


class _Gap(NamedTuple):
    end: float  # receive time of the first message after it
    duration: float  # in excess of the topic's period

    def matches(self, other: "_Gap") -> bool:
        is_simultaneous = abs(self.end - other.end) < _MAX_SKEW
        return is_simultaneous and abs(self.duration - other.duration) < MIN_STEP


class ForwardSteps:
    """Reads the topics only when first asked, so a bag without gaps costs nothing."""

    def __init__(
        self,
        read_scan_times: Callable[[], Iterator[float]],
        read_poses: Callable[[], Iterator[tuple[float, Pose]]],
    ) -> None:
        """Both callbacks yield receive times; each pose carries its unmodified stamp."""
        self._read_scan_times, self._read_poses = read_scan_times, read_poses

    def is_step(self, received: float, duration: float) -> bool:
        return duration > _MAX_GAP or any(map(_Gap(received, duration).matches, self._steps))

    @functools.cached_property
    def _steps(self) -> list[_Gap]:
        if not (candidates := list(self._find_gaps_with_continuous_pose())):
            return []
        intervals = ((b, b - a) for a, b in itertools.pairwise(self._read_scan_times()))
        scan_gaps = [
            _Gap(received, interval - period)
            for (_, period), (received, interval) in itertools.pairwise(intervals)
            if interval - period > MIN_STEP
        ]
        return [gap for gap in candidates if any(map(gap.matches, scan_gaps))]

    def _find_gaps_with_continuous_pose(self) -> Iterator[_Gap]:
        increments = (
            (received, after.stamp - before.stamp, _compute_travel(before, after))
            for (_, before), (received, after) in itertools.pairwise(self._read_poses())
            if after.stamp != before.stamp
        )
        for (_, period, last_travel), (received, interval, travel) in itertools.pairwise(
            increments
        ):
            if period > 0 and (excess := interval - period) > MIN_STEP:
                max_travel = last_travel * (1 + min(excess / period / 2, 2)) + _POSE_NOISE
                if travel <= max_travel:
                    yield _Gap(received, excess)


def _compute_travel(before: Pose, after: Pose) -> float:
    rotation = after.heading - before.heading
    if not math.isfinite(rotation):
        return math.nan
    turn_distance = _TURN_RADIUS * abs(math.remainder(rotation, math.tau))
    return abs(after.position - before.position) + turn_distance
