"""What a lidar's readings clearly forbid, for many cycles at once.

It goes by the true geometry, and gives the robot the benefit of each doubt.
"""

import math
from dataclasses import dataclass, fields, replace

import numpy as np
from numpy.typing import NDArray

from standoff_host.reference.condition import Model, path_and_time
from standoff_host.reference.curves import distance_to_circle
from standoff_host.reference.everyday import ContactTest, ObstacleClass
from standoff_host.reference.lidar import SECTORS, Lidar

Floats = NDArray[np.float64]
Points = NDArray[np.complex128]
Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]

_SECTOR = math.tau / SECTORS
_SLACK = 0.03  # m
_LOOKS = (1 / 2, 3 / 4, 1)  # ages, in W
_MIN_FREE_LOOKS = 2
_LOOK_TURNS = (-1, 0, 1, 2)  # by which a program's look may be older
_ERA = 1e4  # s; longer than the readings that are kept span
_WATCH_SLACK = 0.1  # s by which a program may end the first W early
# Clear evidence of motion. Each limit is well inside what the classifier asks for.
SURFACE_DEPTH = 0.09  # m behind the nearest return
_MIN_WIDTH = 0.12  # m
_MIN_RETURNS = 3
_MIN_ADVANCE, _MAX_ADVANCE = 0.25, 0.55  # m
_MIN_ADVANCE_TIME, _MAX_ADVANCE_TIME = 0.08, 0.42  # s
_MAX_RANGE = 3.0  # m


@dataclass(frozen=True)
class Readings:
    """The nearest echo of each pass of a lidar through a sector. Places are by the odometry."""

    sector: Indices  # those of the second lidar start at SECTORS
    known_at: Floats
    time: Floats
    range: Floats  # the trusted one, if there was no echo
    point: Points
    origin: Points  # of the beam
    mark: Floats  # the direction of the lidar's angle 0
    from_centre: Floats
    travel: Floats  # of the robot, by then
    beam_count: Floats
    return_count: Floats  # of the beams that ended within SURFACE_DEPTH of `range`

    def where(self, chosen: Flags | Indices) -> "Readings":
        return Readings(*(getattr(self, field.name)[chosen] for field in fields(self)))

    def joined(self, other: "Readings") -> "Readings":
        names = (field.name for field in fields(self))
        return Readings(*(np.append(getattr(self, name), getattr(other, name)) for name in names))


@dataclass(frozen=True)
class Cycles:
    time: Floats
    position: Points
    heading: Floats
    travel: Floats
    speed: Floats  # that the robot surely has; never negative
    way: Floats  # 1 or -1 if it surely drives forward or back, 0 if it rests, and else NaN
    curvature: Floats  # to the left, as seen in the direction of travel

    def where(self, chosen: Flags | Indices) -> "Cycles":
        return Cycles(*(getattr(self, field.name)[chosen] for field in fields(self)))


@dataclass(frozen=True)
class EverydayRule:
    table: dict[ObstacleClass, tuple[ContactTest, ...]]
    watch_time: float  # W
    lane_half_width: float
    tolerance: float  # by which a return must lie inside space that was observed free
    speed_tolerance: float  # by which the logged speed may exceed a waiver's


@dataclass(frozen=True)
class Notions:
    model: Model[float]
    accel: float  # that the robot is taken to go on at
    is_inline: bool
    keeps_curve: bool
    rule: EverydayRule | None


@dataclass(frozen=True)
class _Pairs:
    """Parallel arrays, each element of which pairs a cycle with a reading."""

    cycles: Cycles
    local: Points  # the reading's position, with x along the direction of travel
    distance: Floats
    age: Floats


class Sight:
    """Finds the reading that a sector had at a time."""

    def __init__(self, readings: Readings) -> None:
        self._zero = readings.known_at.min(initial=math.inf)
        keys = readings.sector * _ERA + (readings.known_at - self._zero)
        order = np.argsort(keys, kind="stable")
        self.readings, self._keys = readings.where(order), keys[order]

    def latest(
        self, sectors: Indices, times: Floats, life: Floats | float
    ) -> tuple[Indices, Flags]:
        """Its index, and whether there is one that is fresh."""
        at = np.searchsorted(self._keys, sectors * _ERA + (times - self._zero), "right") - 1
        is_own = (at >= 0) & (self.readings.sector[at] == sectors)
        return at, is_own & (times - self.readings.time[at] <= life)


class Judge:
    def __init__(self, notions: Notions, lidars: list[Lidar], periods: list[float]) -> None:
        self._notions = notions
        self.in_view = np.flatnonzero([not masked for lidar in lidars for masked in lidar.masked])
        self.max_age = np.array([lidar.max_age for lidar in lidars])[self.in_view // SECTORS]
        self._sense = np.array([1 if lidar.upside_down else -1 for lidar in lidars])
        self._periods = np.array(periods)
        self._first_time = math.inf  # of any reading
        watch = notions.rule.watch_time + _MAX_ADVANCE_TIME if notions.rule else 0
        self.memory = watch + 4 * max(periods) + self.max_age.max(initial=0)  # s

    def forbids(self, sight: Sight, cycles: Cycles) -> Flags:
        readings, model = sight.readings, self._notions.model
        if not len(readings.time):
            return np.ones(len(cycles.time), bool)
        self._first_time = min(self._first_time, readings.time.min())
        at, is_fresh = sight.latest(self.in_view[:, None], cycles.time, self.max_age[:, None])
        forbids = np.asarray(~is_fresh.all(axis=0))
        rule = self._notions.rule
        test = rule.table[ObstacleClass.MOVING][0] if rule else ContactTest(model.obstacle_speed)
        length, time = self._compute_stop(cycles, test)
        age = cycles.time - readings.time[at]
        if self._notions.is_inline or rule:
            distance = np.abs(readings.point[at] - cycles.position)
        else:  # a strict gate does not trust its odometry for a direction
            distance = readings.from_centre[at] - (cycles.travel - readings.travel[at])
        reach = test.obstacle_speed * (age + time) + test.stride + model.margin
        is_near = is_fresh & (distance - length <= reach)
        if self._notions.is_inline:  # it may always stand, and a turn on the spot is not judged
            is_near &= abs(cycles.way) == 1
        cycle = np.nonzero(is_near)[1]
        at, cycles = at[is_near], cycles.where(cycle)
        local = (readings.point[at] - cycles.position) * np.exp(-1j * cycles.heading)
        local *= np.where(cycles.way < 0, -1, 1)
        pairs = _Pairs(cycles, local, distance[is_near], age[is_near])
        fails = self._fails_test(pairs, test)
        if rule:
            is_watched = cycles.time > self._first_time + rule.watch_time - _WATCH_SLACK
            unsure = fails & is_watched & ~self._fails_if_stationary(pairs, rule)
            distinct, inverse = np.unique(at[unsure], return_inverse=True)
            detected_at = self._compute_detection_times(sight, readings.where(distinct), rule)
            fails[unsure] = detected_at[inverse] < cycles.time[unsure]
        forbids[cycle[fails]] = True
        return forbids

    def _compute_stop(self, cycles: Cycles, test: ContactTest) -> tuple[Floats, Floats]:
        model, accel = self._notions.model, np.full_like(cycles.speed, self._notions.accel)
        if test.contact_speed:  # the tail may be below it
            model = replace(model, tail=0)
        return path_and_time(model, cycles.speed, accel, contact_speed=test.contact_speed)

    def _fails_test(self, pairs: _Pairs, test: ContactTest) -> Flags:
        """Ignores the waiver."""
        length, time = self._compute_stop(pairs.cycles, test)
        gap = pairs.distance - length
        if self._notions.keeps_curve:  # no point of the arc is nearer than the nearest of these
            along = np.clip(pairs.local.real, 0, length)
            turn = pairs.cycles.curvature * along
            gap = abs(pairs.local - along * np.sinc(turn / math.tau) * np.exp(0.5j * turn))
        reach = test.obstacle_speed * (pairs.age + time) + test.stride
        return np.asarray(gap - self._notions.model.margin <= reach)

    def _fails_if_stationary(self, pairs: _Pairs, rule: EverydayRule) -> Flags:
        """Tests whether a reading fails in each stationary class that it may be in."""
        cycles, local = pairs.cycles, pairs.local
        is_ahead = (local.real > _SLACK) & (abs(cycles.way) == 1) | (cycles.way == 0)
        off_path = distance_to_circle(local.real, local.imag, cycles.curvature)
        is_on_arc = is_ahead & (off_path < rule.lane_half_width - _SLACK)
        is_on_arc &= cycles.curvature * local.imag < 1
        is_abreast = (local.real < _SLACK + _SECTOR * pairs.distance) & (cycles.way != 0)
        may_recede = ~is_ahead | is_abreast

        def fails_class(obstacle_class: ObstacleClass) -> Flags:
            static_test, *contact_tests = rule.table[obstacle_class]
            fails = self._fails_test(pairs, static_test) & ~may_recede
            for test in contact_tests:
                may_be_waived = cycles.speed <= test.waiver_speed + rule.speed_tolerance
                fails |= self._fails_test(pairs, test) & ~(may_be_waived & (test.waiver_speed > 0))
            return fails

        fails_beside = fails_class(ObstacleClass.BESIDE)
        return np.asarray(fails_class(ObstacleClass.ON_ARC) & (is_on_arc | fails_beside))

    def _compute_detection_times(
        self, sight: Sight, readings: Readings, rule: EverydayRule
    ) -> Floats:
        """Returns the time from which each reading is clearly moving, or infinity."""
        times, others = self._compute_candidate_times(sight, readings, rule), sight.readings
        for index in np.flatnonzero(np.isfinite(times)):
            age = readings.time[index] - others.time
            earlier = others.where((age > _MIN_ADVANCE_TIME) & (age < _MAX_ADVANCE_TIME))
            advance = abs(earlier.point - readings.point[index])
            earlier = earlier.where((advance > _MIN_ADVANCE) & (advance < _MAX_ADVANCE))
            if np.isinf(self._compute_candidate_times(sight, earlier, rule)).all():
                times[index] = math.inf
        return times

    def _compute_candidate_times(
        self, sight: Sight, readings: Readings, rule: EverydayRule
    ) -> Floats:
        """Returns when each reading is known to be a solid local minimum in free space."""
        times, is_minimum = self._find_solid_minima(sight, readings)
        free_counts = np.zeros(len(times), int)
        for share in _LOOKS:
            left = np.flatnonzero(is_minimum)
            for turns in _LOOK_TURNS:
                each = readings.where(left)
                period = self._periods[each.sector // SECTORS]
                then = each.time - share * rule.watch_time - turns * period
                left = left[self._was_free(sight, each, then, rule.tolerance + _SLACK)]
            free_counts[left] += 1
        return np.where(free_counts >= _MIN_FREE_LOOKS, times, math.inf)

    def _find_solid_minima(self, sight: Sight, readings: Readings) -> tuple[Floats, Flags]:
        """Returns when both neighbours of each reading are known, and whether it is one."""
        lidar, others = readings.sector // SECTORS, sight.readings
        half_period = self._periods[lidar] / 2
        times, is_minimum = readings.known_at, readings.range < _MAX_RANGE
        return_count = readings.return_count
        angle = _SECTOR * readings.return_count / readings.beam_count
        for step in (-1, 1):
            sectors = lidar * SECTORS + (readings.sector + step) % SECTORS
            at, is_fresh = sight.latest(sectors, readings.known_at + half_period, 2 * half_period)
            depth = others.range[at] - readings.range
            is_minimum &= is_fresh & (depth >= 0)
            count = np.where(depth < SURFACE_DEPTH, others.return_count[at], 0)
            return_count = return_count + count
            angle += _SECTOR * count / others.beam_count[at]
            times = np.maximum(times, others.known_at[at])
        is_solid = (return_count >= _MIN_RETURNS) & (angle * readings.range >= _MIN_WIDTH)
        return times, is_minimum & is_solid

    def _was_free(self, sight: Sight, readings: Readings, then: Floats, depth: float) -> Flags:
        lidar = readings.sector // SECTORS
        life = 2 * self._periods[lidar]
        at, is_free = sight.latest(readings.sector, then, life)
        seen = readings.point - sight.readings.origin[at]
        facing = np.floor(self._sense[lidar] * (np.angle(seen) - sight.readings.mark[at]) / _SECTOR)
        for beside in (0, -1, 1, -2, 2):
            left = np.flatnonzero(is_free)
            sectors = lidar[left] * SECTORS + (facing[left].astype(int) + beside) % SECTORS
            at, is_fresh = sight.latest(sectors, then[left], life[left])
            is_free[left] = is_fresh & (abs(seen[left]) < sight.readings.range[at] - depth)
        return is_free
