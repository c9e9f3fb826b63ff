"""The conditions in floating point and SI units, for people who keep their own loop.

It needs no other part of Standoff. docs/library.md shows how to use it. Each result is moved
toward safety by more than single precision can lose, and a NaN allows nothing.
"""

from math import atan2, cos, pi, sin, sqrt

_RELATIVE = 1e-5  # some 80 units in the last place of a single
_ABSOLUTE = 1e-4  # m
_HALVINGS = 12
_SECTORS = 72
_LOOKS = (1 / 8, 3 / 8, 1)  # the least ages of the scans to compare with, in watch times
_NEAR = 0.25  # m from something that moved
_LATELY = 0.25  # s
_SMALL = 1e-3  # m and s; more than single precision loses within 1 km and an hour
_UNKNOWN = float("nan")
# The evidence of motion in `StillWatch.classify`
_EVIDENCE_AGES = (1 / 2, 3 / 4, 1)  # of the scans to compare with, in watch times
_MIN_FREE_SCANS = 2
_MIN_SURFACE_AGE = 0.55  # watch times; a surface at the same position in an older scan is no motion
_SURFACE_DEPTH = 0.12  # m behind the nearest return
_MIN_WIDTH = 0.06  # m; half a leg
_MIN_RETURNS = 2  # an earlier scan can have missed what only one beam hits
_MIN_ADVANCE = 0.16  # m; more than errors move a stationary candidate
_MAX_ADVANCE = 0.75  # m
_MAX_ADVANCE_TIME = 0.45  # s
_MOTION_MEMORY = 0.75  # s; a leg stands still for a step
_BODY_RADIUS = 0.35  # m around confirmed motion, within which every return is MOVING

# The obstacle classes
MOVING = 0  # also unknown, or not yet observed for `watch_time`
ON_ARC = 1  # stationary, on the commanded arc
BESIDE = 2  # stationary, anywhere else


class SafetyCondition:
    """`margin` is m: the robot's radius, plus its errors of position and range.

    A method's `obstacle_speed` is the V of one obstacle, in place of the one for all. Its
    `contact_speed` is c, the highest speed at a contact with that obstacle; 0 asks for rest.
    """

    def __init__(
        self,
        accel: float,
        brake: float,
        obstacle_speed: float,
        epsilon: float,
        damping: float = 1.0,
        delay: float = 0.0,
        margin: float = 0.0,
    ) -> None:
        is_positive = brake > 0 and epsilon > 0 and 0 < damping <= 1
        if not (is_positive and accel >= 0 and obstacle_speed >= 0 and delay >= 0 and margin >= 0):
            raise ValueError("needs brake > 0, epsilon > 0, 0 < damping <= 1, and the rest >= 0")
        self._accel, self._brake, self._obstacle_speed = accel, brake, obstacle_speed
        self._epsilon, self._damping, self._delay, self._margin = epsilon, damping, delay, margin

    def needed(
        self,
        speed: float,
        accel: "float | None" = None,
        obstacle_speed: "float | None" = None,
        contact_speed: float = 0.0,
    ) -> float:
        """Returns L_c + V·T_c + m, which an obstacle's distance must exceed, without the waiver."""
        path, time = self._path_and_time(speed, accel, contact_speed)
        return _up(path + self._speed_of(obstacle_speed) * time + self._margin)

    def is_waived(self, speed: float, contact_speed: float, accel: "float | None" = None) -> bool:
        """Tests whether the robot stays below `contact_speed` during the delay and the cycle."""
        gain = self._resolve_accel(accel) * self._epsilon
        peak_speed = abs(speed) + self._accel * self._delay + (0 if gain < 0 else gain)
        return _up(peak_speed) < contact_speed

    def allows(
        self,
        distance: float,
        speed: float,
        accel: "float | None" = None,
        obstacle_speed: "float | None" = None,
        contact_speed: float = 0.0,
    ) -> bool:
        """Tests `distance` against `needed`, unless the test is waived."""
        margin = distance - self.needed(speed, accel, obstacle_speed, contact_speed)
        return margin > 0 or (margin <= 0 and self.is_waived(speed, contact_speed, accel))

    def largest_accel(
        self,
        distance: float,
        speed: float,
        obstacle_speed: "float | None" = None,
        contact_speed: float = 0.0,
    ) -> float:
        """From A down to -b, which means to brake on the same curve."""
        return self._search_accel(distance, speed, obstacle_speed, contact_speed, contact_speed)

    def limit_accel(
        self,
        tests: "tuple[tuple[float, float, float, float], ...]",
        distance: float,
        speed: float,
        age: float,
        travel: float,
    ) -> float:
        """Returns the largest acceleration with which a reading passes all of `tests`.

        `tests` comes from `StillWatch.get_tests`. `distance`, `age` and `travel` are as in `aged`.
        """
        return min(
            self._search_accel(
                self.aged(distance, age, travel + stride, obstacle_speed),
                speed,
                obstacle_speed,
                contact_speed,
                waiver_speed,
            )
            for obstacle_speed, contact_speed, stride, waiver_speed in tests
        )

    def aged(
        self, distance: float, age: float, travel: float, obstacle_speed: "float | None" = None
    ) -> float:
        """The least distance now to what was read `age` seconds and `travel` metres ago."""
        return distance * (1 - _RELATIVE) - _up(self._speed_of(obstacle_speed) * age + travel)

    def needed_beside(
        self,
        speed: float,
        heading_error: float,
        curve_error: float,
        accel: "float | None" = None,
        obstacle_speed: "float | None" = None,
        contact_speed: float = 0.0,
    ) -> float:
        """Sharp turns: an obstacle also passes if its `distance_to_arc` exceeds this."""
        path, time = self._path_and_time(speed, accel, contact_speed)
        veer = path * heading_error + path * path * curve_error / 2
        return _up(self._speed_of(obstacle_speed) * time + self._margin + veer)

    def stays_in_view(
        self, speed: float, curvature: float, view: float, accel: "float | None" = None
    ) -> bool:
        """Orientation. `curvature` is |κ| + Δκ, and `view` is γ - 2Δθ."""
        return _up(abs(curvature) * self._path_and_time(speed, accel)[0]) < view

    def _speed_of(self, obstacle_speed: "float | None") -> float:
        if obstacle_speed is None:
            return self._obstacle_speed
        if obstacle_speed < 0:
            raise ValueError("obstacle_speed must be 0 or more")
        return obstacle_speed

    def _resolve_accel(self, accel: "float | None") -> float:
        if accel is None:
            return self._accel
        if accel < -self._brake or accel > self._accel:
            raise ValueError("accel must lie from -brake to the largest acceleration")
        return accel

    def _search_accel(
        self,
        distance: float,
        speed: float,
        obstacle_speed: "float | None",
        contact_speed: float,
        waiver_speed: float,
    ) -> float:
        def is_allowed(accel: float) -> bool:
            margin = distance - self.needed(speed, accel, obstacle_speed, contact_speed)
            # Both comparisons are false for a NaN.
            return margin > 0 or (margin <= 0 and self.is_waived(speed, waiver_speed, accel))

        low, high = -self._brake, self._accel
        if is_allowed(high):
            return high
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            low, high = (middle, high) if is_allowed(middle) else (low, middle)
        return low

    def _path_and_time(
        self, speed: float, accel: "float | None", contact_speed: float = 0.0
    ) -> "tuple[float, float]":
        if contact_speed < 0:
            raise ValueError("contact_speed must be 0 or more")
        accel = self._resolve_accel(accel)
        contact_speed *= 1 - _RELATIVE  # covers the cancellation in `end - contact_speed`
        epsilon, delay = self._epsilon, self._delay
        start = abs(speed) + self._accel * delay
        path = (abs(speed) + start) * delay / 2
        if accel < 0:
            accel *= self._damping
        end = start + accel * epsilon
        if end < contact_speed:
            if end < 0:
                return path + start * start / (-2 * accel), delay + start / -accel
            contact_speed = end
        braking_time = (end - contact_speed) / (self._brake * self._damping)
        path += ((start + end) * epsilon + (end + contact_speed) * braking_time) / 2
        return path, delay + epsilon + braking_time


class _Scan:
    """Where a scan was taken, and how far each sector and both its neighbours were free."""

    def __init__(
        self, time: float, pose: "tuple[float, float, float]", travel: float, least: "list[float]"
    ) -> None:
        self.time, self.pose, self.travel, self._nearest = time, pose, travel, least
        self._free = [
            _least(least[at - 1], _least(least[at], least[(at + 1) % _SECTORS]))
            for at in range(_SECTORS)
        ]

    def depth(self, x: float, y: float) -> float:
        """How far a point lies inside what was free; NaN if that is unknown."""
        distance, turns = self.to_polar(x, y)
        return self._free[int(turns * _SECTORS) % _SECTORS] - distance

    def has_surface_at(self, x: float, y: float) -> bool:
        """Tests whether the sector of (x, y), or a neighbour, ended at about its distance."""
        distance, turns = self.to_polar(x, y)
        sector = int(turns * _SECTORS)
        return any(
            abs(self._nearest[(sector + step) % _SECTORS] - distance) < _SURFACE_DEPTH
            for step in (-1, 0, 1)
        )

    def to_polar(self, x: float, y: float) -> "tuple[float, float]":
        """Returns the distance of (x, y), and its bearing in turns from 0 to 1."""
        x, y = x - self.pose[0], y - self.pose[1]
        return sqrt(x * x + y * y), (atan2(y, x) - self.pose[2]) / (2 * pi) % 1

    def locate_return(self, ranges: "list[float]", index: int) -> "tuple[float, float]":
        """Returns the position of `ranges[index]` in the odometry's frame."""
        bearing, distance = self.pose[2] + 2 * pi * index / len(ranges), ranges[index]
        return self.pose[0] + distance * cos(bearing), self.pose[1] + distance * sin(bearing)


class StillWatch:
    """The everyday rule, for whole scans of a lidar at the robot's centre that sees all round.

    `half_width` is that of the lane: the robot's radius, and half of its errors of range and place.
    Pass each scan to `classify` or to `speeds`. A second call with that time restarts the watch.
    """

    def __init__(
        self,
        obstacle_speed: float,
        still_speed: float,
        half_width: float,
        range_error: float,
        trusted_range: float,
        watch_time: float = 1.0,
        speed_error: float = 0.02,
        heading_error: float = 0.02,
        curve_error: float = 0.2,
        max_age: float = 0.25,
        creep_speed: float = 0.1,
        max_contact_speed: float = 0.5,
        stride: float = 0.35,
    ) -> None:
        errors = (speed_error, heading_error, curve_error)
        sizes = (obstacle_speed, still_speed, half_width, range_error, stride) + errors
        if not (
            watch_time > 0 and trusted_range > 0 and max_age > 0 and all(s >= 0 for s in sizes)
        ):
            raise ValueError("needs watch_time, trusted_range and max_age > 0, and the rest >= 0")
        if not 0 <= creep_speed <= max_contact_speed:
            raise ValueError("needs 0 <= creep_speed <= max_contact_speed")
        stride = stride if obstacle_speed else 0.0
        static_test = (0.0, 0.0, 0.0, 0.0)
        self._tests = (
            ((obstacle_speed, 0.0, stride, 0.0),),
            (static_test, (obstacle_speed, creep_speed, stride, creep_speed)),
            (
                static_test,
                (obstacle_speed, max_contact_speed, stride, max_contact_speed),
                (min(still_speed, obstacle_speed), 0.0, 0.0, creep_speed),
            ),
        )
        self._obstacle_speed, self._still_speed = obstacle_speed, still_speed
        self._half_width, self._trusted_range = half_width, trusted_range
        self._range_error, self._tolerance = range_error, max(1.5 * range_error, 0.02)
        self._watch_time, self._errors, self._max_age = watch_time, errors, max_age
        self.forget()

    def forget(self) -> None:
        """Call it whenever the odometry is in doubt. Nothing is still until it is watched anew."""
        self._scans: list[_Scan] = []
        self._moved: list[tuple[float, float, float]] = []  # when, and where
        self._candidates: list[tuple[float, float, float]] = []  # time, x, y; not yet confirmed

    def get_tests(self, obstacle_class: int) -> "tuple[tuple[float, float, float, float], ...]":
        """Returns each test of a class as (V, c, stride, the speed up to which it is waived)."""
        return self._tests[obstacle_class]

    def classify(
        self,
        time: float,
        pose: "tuple[float, float, float]",
        ranges: "list[float]",
        curvature: float = 0.0,
        reverse: bool = False,
    ) -> "list[int]":
        """Takes a scan as `speeds` does, and returns MOVING, ON_ARC or BESIDE for each range.

        A range with no echo is classified as a stationary return at `trusted_range`.
        """
        classes = [MOVING] * len(ranges)
        if not self._take(time, pose, ranges):
            return classes
        looks = [self._look(time - age * self._watch_time) for age in _EVIDENCE_AGES]
        self._detect_motion(ranges, [look for look in looks if look])
        if not (oldest := looks[-1]):
            return classes
        self._scans = self._scans[self._scans.index(oldest) :]
        ranges = [
            _least(distance or self._trusted_range, self._trusted_range) for distance in ranges
        ]
        for index, distance in enumerate(ranges):
            x, y = self._scans[-1].locate_return(ranges, index)
            if distance > 0 and not self._is_near(x, y, _BODY_RADIUS):
                is_on_arc = self._is_on_arc(ranges, index, curvature, reverse)
                classes[index] = ON_ARC if is_on_arc else BESIDE
        return classes

    def slowest_noticed(self, robot_speed: float) -> float:
        """u: whatever comes nearer faster than this is sure to count as moved."""
        speed_error, heading_error, curve_error = self._errors
        travel = abs(robot_speed) * self._watch_time
        hidden = 2 * self._range_error + travel * (heading_error + curve_error * travel / 2)
        return _up((self._tolerance + hidden) / self._watch_time + speed_error)

    def speeds(
        self,
        time: float,
        pose: "tuple[float, float, float]",
        ranges: "list[float]",
        curvature: float = 0.0,
        reverse: bool = False,
    ) -> "list[float]":
        """Takes a scan, and gives the V of each of its ranges, for a loop with no contact speed.

        `pose` is x, y and heading by the odometry. The ranges, 72 or more, run evenly anticlockwise
        from straight ahead. No echo is 0 or infinity, and NaN is unknown.
        """
        speeds = [self._obstacle_speed] * len(ranges)
        if not self._take(time, pose, ranges):
            return speeds
        looks = [self._look(time - share * self._watch_time) for share in _LOOKS]
        calm = self._calm_echoes(ranges, [look for look in looks if look])
        if not (oldest := looks[-1]) or oldest not in self._scans:  # or the wheels just slipped
            return speeds
        self._scans = self._scans[self._scans.index(oldest) :]
        noticed = self.slowest_noticed((self._scans[-1].travel - oldest.travel) / self._watch_time)
        for at, x, y in calm:
            is_on_arc = self._is_on_arc(ranges, at, curvature, reverse)
            is_watched = oldest.depth(x, y) <= self._tolerance
            if is_watched and not (is_on_arc or self._is_near(x, y, _NEAR)):
                speeds[at] = min(max(self._still_speed, noticed), self._obstacle_speed)
        return speeds

    def _take(self, time: float, pose: "tuple[float, float, float]", ranges: "list[float]") -> bool:
        if len(ranges) < _SECTORS:
            raise ValueError("needs 72 ranges or more")
        is_finite = (time + pose[0] + pose[1] + pose[2]) * 0 == 0
        if not (is_finite and self._scans and 0 < time - self._scans[-1].time <= self._max_age):
            self.forget()
        if not is_finite:
            return False
        least = [self._trusted_range] * _SECTORS
        for at, far in enumerate(ranges):
            if far != 0:
                sector = at * _SECTORS // len(ranges)
                least[sector] = _least(least[sector], far if far > 0 else _UNKNOWN)
        travel = 0.0
        if self._scans:
            last = self._scans[-1]
            travel = last.travel + sqrt(
                (pose[0] - last.pose[0]) ** 2 + (pose[1] - last.pose[1]) ** 2
            )
        self._scans.append(_Scan(time, (pose[0], pose[1], pose[2]), travel, least))
        return True

    def _look(self, newest: float) -> "_Scan | None":
        old_enough = [scan for scan in self._scans[:-1] if scan.time <= newest + _SMALL]
        return old_enough[-1] if old_enough else None

    def _calm_echoes(
        self, ranges: "list[float]", looks: "list[_Scan]"
    ) -> "list[tuple[int, float, float]]":
        """The number and the place of each echo that has not moved. It notes the others."""
        scan, calm, sectors = self._scans[-1], [], set()
        self._moved = [spot for spot in self._moved if scan.time - spot[0] <= _LATELY + _SMALL]
        for at, far in enumerate(ranges):
            if 0 < far < self._trusted_range:
                x, y = scan.locate_return(ranges, at)
                if any(look.depth(x, y) > self._tolerance - _SMALL for look in looks):
                    self._moved.append((scan.time, x, y))
                    sectors.add(at * _SECTORS // len(ranges))
                else:
                    calm.append((at, x, y))
        if 3 * len(sectors) > _SECTORS:  # it is likelier that the wheels slipped
            self._scans = [scan]
        return calm

    def _detect_motion(self, ranges: "list[float]", looks: "list[_Scan]") -> None:
        """Records each solid minimum in free space that has advanced, or is near recent motion."""
        scan = self._scans[-1]
        self._moved = [item for item in self._moved if scan.time - item[0] <= _MOTION_MEMORY]
        earlier = [item for item in self._candidates if scan.time - item[0] <= _MAX_ADVANCE_TIME]
        self._candidates = earlier[:]
        newest = scan.time - _MIN_SURFACE_AGE * self._watch_time
        old_scans = [old for old in self._scans if old.time <= newest]
        for index, distance in enumerate(ranges):
            if not (0 < distance < self._trusted_range and _is_solid_minimum(ranges, index)):
                continue
            x, y = scan.locate_return(ranges, index)
            if sum(look.depth(x, y) > self._tolerance for look in looks) < _MIN_FREE_SCANS:
                continue
            if any(old.has_surface_at(x, y) for old in old_scans):  # it returns intermittently
                continue
            self._candidates.append((scan.time, x, y))
            if self._is_near(x, y, _BODY_RADIUS) or any(
                _MIN_ADVANCE**2 <= (x - old_x) ** 2 + (y - old_y) ** 2 < _MAX_ADVANCE**2
                and not self._is_occupied(ranges, old_x, old_y)
                for _, old_x, old_y in earlier
            ):
                self._moved.append((scan.time, x, y))

    def _is_occupied(self, ranges: "list[float]", x: float, y: float) -> bool:
        """Tests whether the latest scan has a return near (x, y), allowing for one lost beam."""
        scan, count = self._scans[-1], len(ranges)
        distance, turns = scan.to_polar(x, y)
        radius = max(2 * self._range_error, _SURFACE_DEPTH, 3 * pi * distance / count)
        centre, window = int(turns * count), count // _SECTORS + 1
        for index in range(centre - window, centre + window + 2):
            if 0 < ranges[index % count] < self._trusted_range:
                other_x, other_y = scan.locate_return(ranges, index % count)
                if (x - other_x) ** 2 + (y - other_y) ** 2 <= radius * radius:
                    return True
        return False

    def _is_on_arc(
        self, ranges: "list[float]", index: int, curvature: float, reverse: bool
    ) -> bool:
        bearing, distance = 2 * pi * index / len(ranges), ranges[index]
        ahead, left = distance * cos(bearing) * (-1 if reverse else 1), distance * sin(bearing)
        return in_lane(ahead, left, curvature, self._half_width + distance * pi / _SECTORS)

    def _is_near(self, x: float, y: float, radius: float) -> bool:
        reach = (radius + _SMALL) ** 2
        return any((x - at_x) ** 2 + (y - at_y) ** 2 <= reach for _, at_x, at_y in self._moved)


def in_lane(ahead: float, left: float, curvature: float, half_width: float) -> bool:
    """Whether the body sweeps a point within a quarter turn. In reverse, negate `ahead`."""
    reach = _up(half_width)
    if (ahead + left + curvature + half_width) * 0 != 0:
        return True
    if distance_to_arc(ahead, left, curvature) > reach:
        return False
    if ahead < -_ABSOLUTE:
        return False
    if curvature * left <= 1:
        return True
    # Beyond the quarter turn, only the body at either end of it reaches.
    to_end = (ahead - 1 / abs(curvature)) ** 2 + (left - 1 / curvature) ** 2
    return min(to_end, ahead * ahead + left * left) <= reach * reach


def distance_to_arc(ahead: float, left: float, curvature: float) -> float:
    """From a point to the circle that the robot drives. Curvature is positive to the left."""
    square = ahead * ahead + left * left
    spread = 1 + sqrt((curvature * ahead) ** 2 + (1 - curvature * left) ** 2)
    return abs(curvature * square - 2 * left) / spread - _RELATIVE * sqrt(square) - _ABSOLUTE


def friendly_margin(obstacle_speed: float, braking: float, reaction_time: float) -> float:
    """Add this to `margin` for passive friendly safety."""
    return _up(obstacle_speed * (obstacle_speed / (2 * braking) + reaction_time))


def _is_solid_minimum(ranges: "list[float]", index: int) -> bool:
    """Tests whether `ranges[index]` is a local minimum on a surface that is _MIN_WIDTH wide."""
    count, distance, return_count = len(ranges), ranges[index], 1
    beam_gap = 2 * pi * distance / count
    window = max(count // _SECTORS, int(_MIN_WIDTH / max(beam_gap, _SMALL)))
    for step in (-1, 1):
        is_contiguous = True
        for offset in range(1, window + 1):
            other = ranges[(index + step * offset) % count]
            if 0 < other < distance:
                return False
            is_contiguous = is_contiguous and 0 < other < distance + _SURFACE_DEPTH
            return_count += is_contiguous
    return return_count >= _MIN_RETURNS and return_count * beam_gap >= _MIN_WIDTH


def _up(value: float) -> float:
    return value * (1 + _RELATIVE) + _ABSOLUTE


def _least(one: float, other: float) -> float:
    """NaN if either is."""
    return one if one < other or one != one else other
