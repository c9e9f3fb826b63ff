"""Makes sense of what a robot's own drivers publish, or says what is wrong with it."""

import cmath
import dataclasses
import itertools
import math
import statistics
from collections import deque

from standoff_host.hosted.scanner import is_usable
from standoff_host.logs.log import Pose, Scan
from standoff_host.profile.schema import Sensor

_MOST_AHEAD = 0.1  # s by which a stamp may lie ahead, as when a simulator's clock comes in steps
_EARLY_SHARE = 0.25  # of a sweep; if a scan comes this long before its end, its stamp is the end
_TIMED_SCANS = 6  # whose stamps give the time of a turn
_POSE_WINDOW = 0.12  # s
_RESTING, _RESTING_TURN = 0.002, 0.01  # m/s and rad/s; a gyro's noise is no motion
_FASTEST, _FASTEST_TURN = 10.0, 20.0
_LEAST_SIDEWAYS = 0.15  # m/s
_CLOCKS = "do both computers share a clock, and do all nodes agree on use_sim_time?"


class Input:
    def __init__(self, name: str) -> None:
        self._name = name
        self.stamp: float | None = None  # of the newest that was sound
        self._fault = ""  # of the newest

    def problem(self, now: float, longest_age: float) -> str:
        if self.stamp is not None and now - self.stamp <= longest_age:
            return ""
        if self._fault or self.stamp is None:
            return self._fault or (
                f"no {self._name} has come; start its driver, or if its topic has another name,"
                " remap it with --ros-args -r"
            )
        return f"the {self._name} is stale: none is newer than {longest_age:.2f} s"

    def _is_in_time(self, stamp: float, now: float, longest_age: float) -> bool:
        self._fault = ""
        if stamp > now + _MOST_AHEAD:
            self._fault = f"the {self._name}'s stamps lie in the future; {_CLOCKS}"
        elif now - stamp > longest_age:
            self._fault = f"each {self._name} is stale when it comes; {_CLOCKS}"
        return not self._fault and (self.stamp is None or stamp > self.stamp)


class Scans(Input):
    """Its stamp is that of the newest beam."""

    def __init__(self, lidar: Sensor, is_simulated: bool = False) -> None:
        """Only a simulator can take a whole scan in one instant."""
        super().__init__("scan")
        self._is_simulated, self._usual_period = is_simulated, lidar.kind.period
        self._stamps: deque[float] = deque(maxlen=_TIMED_SCANS)
        self._sense = 1 if lidar.kind.turns_anticlockwise else -1
        self._longest_age = 2 * lidar.max_age
        self._early_scans = 0

    def take(self, scan: Scan, now: float) -> Scan | None:
        """Returns it with true times, or None if it is of no use."""
        if not is_usable(scan):
            self._fault = "the scans have no beams, or no angles"
            return None
        if not abs(scan.duration) < self._longest_age:  # which a NaN is not
            scan = dataclasses.replace(scan, duration=0)
        if scan.stamp <= now + _MOST_AHEAD:
            self._stamps.append(scan.stamp)
            is_timed = scan.duration or self._is_simulated
            scan = self._with_true_times(scan, now) if is_timed else self._as_a_sweep(scan, now)
        last_beam = scan.stamp + max(scan.duration, 0)
        if not self._is_in_time(last_beam, now, self._longest_age):
            return None
        self.stamp = min(last_beam, now)
        ahead = last_beam - self.stamp
        return dataclasses.replace(scan, stamp=scan.stamp - ahead) if ahead else scan

    def _as_a_sweep(self, scan: Scan, now: float) -> Scan:
        """The profile's lidar rotates, even if its driver leaves `time_increment` at 0."""
        steps = [b - a for a, b in itertools.pairwise(self._stamps) if b > a]
        period = min(statistics.median_low(steps or [self._usual_period]), self._longest_age)
        duration = period * min(abs(scan.step) * len(scan.ranges) / math.tau, 1)
        swept = dataclasses.replace(scan, duration=duration)
        timed = self._with_true_times(swept, now)
        if timed is swept and scan.step * self._sense < 0:  # stamped at its start
            return dataclasses.replace(scan, stamp=scan.stamp + duration, duration=-duration)
        return timed

    def _with_true_times(self, scan: Scan, now: float) -> Scan:
        """Many drivers, ROBOTIS's too, stamp a scan as they send it, and sort its beams by angle.

        The order of time is then the way that the profile's lidar turns.
        """
        is_early = scan.duration > 0 and now < scan.stamp + (1 - _EARLY_SHARE) * scan.duration
        self._early_scans += is_early
        if not (is_early or self._early_scans > 1) or scan.duration <= 0:
            return scan
        if scan.step * self._sense > 0:
            return dataclasses.replace(scan, stamp=scan.stamp - scan.duration)
        return dataclasses.replace(scan, duration=-scan.duration)


def is_within_deadband(velocity: complex, turn_rate: float) -> bool:
    """Tests whether the odometry counts this motion as rest."""
    return abs(velocity) < _RESTING and abs(turn_rate) < _RESTING_TURN


class Odometry(Input):
    """It goes by the twist, and by the poses for as long as the twist has shown no motion."""

    def __init__(self, longest_age: float) -> None:
        super().__init__("odometry")
        self.longest_age = longest_age
        self.speed = self.turn_rate = 0.0
        self._has_twist = False
        self._poses: deque[Pose] = deque()

    def take(self, pose: Pose, velocity: complex, turn_rate: float, now: float) -> bool:
        """`velocity` is ahead, plus i times to the left. Returns whether it was of use."""
        if not self._is_in_time(pose.stamp, now, self.longest_age):
            return False
        self._has_twist |= abs(velocity) > 0 or abs(turn_rate) > 0
        if not self._has_twist and velocity == turn_rate == 0:
            velocity, turn_rate = self._from_poses(pose)
        if not (abs(velocity) <= _FASTEST and abs(turn_rate) <= _FASTEST_TURN):
            self._fault = "the odometry holds a NaN, or a speed that no robot has"
        elif abs(velocity.imag) > _LEAST_SIDEWAYS:
            self._fault = "the odometry shows a sideways speed, which Standoff cannot guard"
        if self._fault:
            self.stamp = None
            return False
        self.stamp = min(pose.stamp, now)
        is_resting = is_within_deadband(velocity, turn_rate)
        self.speed, self.turn_rate = (0.0, 0.0) if is_resting else (velocity.real, turn_rate)
        return True

    def _from_poses(self, pose: Pose) -> tuple[complex, float]:
        poses = self._poses
        poses.append(pose)
        while len(poses) > 2 and pose.stamp - poses[1].stamp >= _POSE_WINDOW:
            poses.popleft()
        seconds, turn = pose.stamp - poses[0].stamp, pose.heading - poses[0].heading
        if not (seconds > 0 and math.isfinite(turn)):
            return 0j, turn
        turn = math.remainder(turn, math.tau)
        moved = (pose.position - poses[0].position) / cmath.rect(1, poses[0].heading + turn / 2)
        return moved / seconds, turn / seconds
