"""Puts each cycle that the firmware passed to the reference, a batch at a time."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from standoff.base.angles import TURN
from standoff_host.base import polygon
from standoff_host.hosted.beams import Sweep
from standoff_host.profile import Profile, derived, everyday, vision
from standoff_host.profile.schema import Sensor
from standoff_host.reference.condition import in_floats
from standoff_host.reference.everyday import ClassParameters, build_class_table
from standoff_host.reference.lidar import SAME_PASS, SECTORS, Beam, Lidar
from standoff_host.reference.replay_judge import (
    SURFACE_DEPTH,
    Cycles,
    EverydayRule,
    Flags,
    Floats,
    Judge,
    Notions,
    Points,
    Readings,
    Sight,
)

_DIRECTION_TIME = 0.3  # s within which a gate may not yet have noticed that the robot set off
_SURE_SPEED = 0.03  # m/s
_TIGHTEST_CURVE = 10  # 1/m; a tighter one may count as a turn on the spot
_KEPT_TIME = 3.0  # s of the robot's way, which outlast any beam's way to the firmware
_NO_ECHO = 0xFFFF


def lidar_of(profile: Profile, sensor: Sensor | None = None) -> Lidar:
    sensor = sensor or profile.first_sensor
    return Lidar(
        position=complex(*sensor.position),
        heading=math.radians(sensor.heading_deg),
        upside_down=sensor.sense > 0,
        masked=vision.masked_sectors(profile, sensor),
        trusted_range=sensor.trusted_range,
        max_age=sensor.max_age,
        no_echo_is_clear=sensor.no_echo == "clear",
    )


def _build_rule(profile: Profile) -> EverydayRule | None:
    if not (keys := profile.everyday):
        return None
    speeds = (profile.obstacles.speed, keys.still_speed, keys.creep_speed, keys.max_contact_speed)
    return EverydayRule(
        table=build_class_table(ClassParameters(*speeds, keys.stride)),
        watch_time=keys.watch_time,
        lane_half_width=everyday.lane_half_width(profile),
        tolerance=everyday.tolerance(profile),
        speed_tolerance=float(derived.speed_error(profile)) + derived.step(profile),
    )


def _notions(profile: Profile) -> Notions:
    model, robot = in_floats(derived.model(profile)), profile.robot
    rule = _build_rule(profile)
    if robot.footprint:  # the reference takes the largest circle that the body surely covers
        corners = np.array([complex(*corner) for corner in robot.outline])
        spare = robot.radius - abs(float(polygon.distance(corners, np.zeros(1, complex))[0]))
        model = replace(model, margin=model.margin - spare)
        rule = rule and replace(rule, lane_half_width=rule.lane_half_width - spare)
    accel = 0 if profile.safety.actual_acceleration else model.accel
    return Notions(model, accel, profile.is_inline, profile.safety.sharp_turns, rule)


class SecondOpinion:
    def __init__(self, profile: Profile) -> None:
        self._profile, self._sensors = profile, list(profile.sensors.values())
        self._lidars = [lidar_of(profile, sensor) for sensor in self._sensors]
        periods = [sensor.kind.period for sensor in self._sensors]
        self._judge = Judge(_notions(profile), self._lidars, periods)
        # For each lidar: rows of when a pass was known and measured, then those of `_passes`
        self._unplaced = [np.zeros((6, 0)) for _ in self._lidars]
        self._readings: Readings | None = None
        # Rows of time, speed and turn rate; and where the first of them began
        self._way, self._start = np.zeros((3, 0)), (0j, 0.0, 0.0)

    def see_sweeps(self, index: int, sweeps: Sequence[Sweep]) -> None:
        if not sweeps:
            return
        beams = np.concatenate([sweep.beams.view("<u4")[: sweep.measured] for sweep in sweeps])
        counts = np.array([sweep.measured for sweep in sweeps])
        firsts = counts.cumsum() - counts
        *rows, ends = self._passes(index, beams, firsts)
        sweep = np.searchsorted(firsts, ends, "right") - 1
        starts, durations = np.array([(each.start, each.duration) for each in sweeps])[sweep].T
        times = starts + durations * (ends - firsts[sweep]) / counts[sweep]
        self._add(index, times, times, *rows)

    def see_beams(self, arrivals: Sequence[float], beams: Sequence[Beam]) -> None:
        if beams:
            times, degrees, ranges = np.array(beams).T
            angles = (degrees / 360 * TURN).astype(np.uint32) % TURN
            packed = np.minimum(1000 * ranges + 0.5, _NO_ECHO).astype(np.uint32) << 16 | angles
            breaks = np.flatnonzero(np.diff(times, prepend=-math.inf) > SAME_PASS)
            *rows, ends = self._passes(0, packed, breaks)
            self._add(0, np.array(arrivals)[ends], times[ends], *rows)

    def forbids(self, times: Floats, speeds: Floats, turn_rates: Floats, is_asked: Flags) -> Flags:
        """Takes the next cycles, whose beams it has seen. It judges those that are asked."""
        cycles = self._drive(times, speeds, turn_rates)
        for index in range(len(self._lidars)):
            self._place(index, cycles)
        readings = self._readings or _NOTHING
        self._readings = readings.where(readings.time > times[-1] - self._judge.memory)
        self._sight = Sight(readings)
        self._batch = cycles.where(np.arange(len(cycles.time) - len(times), len(cycles.time)))
        forbids = np.zeros(len(times), bool)
        forbids[is_asked] = self._judge.forbids(self._sight, self._batch.where(is_asked))
        return forbids

    def echoes(self, at: int) -> Points:
        """The latest of each sector in one cycle of the last batch, in the robot's frame."""
        judge, readings, batch = self._judge, self._sight.readings, self._batch
        if not len(readings.time):
            return np.zeros(0, complex)
        found, is_fresh = self._sight.latest(judge.in_view, batch.time[at], judge.max_age)
        trusted = np.array([lidar.trusted_range for lidar in self._lidars])[
            judge.in_view // SECTORS
        ]
        points = readings.point[found[is_fresh & (readings.range[found] < trusted)]]
        return np.asarray((points - batch.position[at]) * np.exp(-1j * batch.heading[at]))

    def _passes(self, index: int, beams: np.ndarray, breaks: np.ndarray) -> tuple[np.ndarray, ...]:
        """Returns arrays with an element for each pass: the angle and the range in mm of its
        nearest echo, its counts as in `Readings`, and the index of its last beam.

        A beam has its range in the high half of a word, and its angle in the low one.
        """
        angles, sensor = beams & 0xFFFF, self._sensors[index]
        for start, width in vision.posts(self._profile, sensor):
            body_mm = 1000 * (
                self._profile.robot.radius + math.hypot(*sensor.position) + sensor.range_error
            )
            is_post = (-angles.astype(float) / TURN * 360 - start + 0.1) % 360 <= width + 0.2
            beams = np.where(is_post & (beams >> 16 <= body_mm + 1), angles, beams)
        sectors = angles * SECTORS >> 16
        is_first = np.append(True, sectors[1:] != sectors[:-1])
        is_first[breaks] = True
        firsts = np.flatnonzero(is_first)
        nearest = np.minimum.reduceat(beams - np.uint32(1 << 16), firsts) + np.uint32(1 << 16)
        beam_counts = np.diff(firsts, append=len(beams))
        depths_mm = (beams >> 16) - np.repeat(nearest >> 16, beam_counts)  # no echo wraps around
        return_counts = np.add.reduceat(depths_mm < 1000 * SURFACE_DEPTH, firsts, dtype=int)
        return_counts *= nearest >> 16 > 0
        return nearest & 0xFFFF, nearest >> 16, beam_counts, return_counts, firsts + beam_counts - 1

    def _add(self, index: int, *rows: np.ndarray) -> None:
        self._unplaced[index] = np.hstack((self._unplaced[index], np.array(rows)))

    def _place(self, index: int, cycles: Cycles) -> None:
        lidar, rows = self._lidars[index], self._unplaced[index]
        is_due = rows[0] <= cycles.time[-1]
        self._unplaced[index] = rows[:, ~is_due]
        known_at, times, angles, ranges_mm, beam_counts, return_counts = rows[
            :, is_due & ((rows[3] > 0) | lidar.no_echo_is_clear)
        ]
        ranges = np.where(
            ranges_mm > 0, np.minimum(ranges_mm / 1000, lidar.trusted_range), lidar.trusted_range
        )
        position = np.interp(times, cycles.time, cycles.position)
        heading = np.interp(times, cycles.time, cycles.heading)
        travel = np.interp(times, cycles.time, cycles.travel)
        sense = 1 if lidar.upside_down else -1
        local = lidar.position + ranges * np.exp(
            1j * (lidar.heading + sense * angles / TURN * math.tau)
        )
        facing = np.exp(1j * heading)
        sectors = index * SECTORS + (angles * SECTORS // TURN).astype(int)
        placed = Readings(
            sectors,
            known_at,
            times,
            ranges,
            position + local * facing,
            position + lidar.position * facing,
            heading + lidar.heading,
            abs(local),
            travel,
            beam_counts,
            return_counts,
        ).where(~np.array(lidar.masked)[sectors % SECTORS])
        self._readings = self._readings.joined(placed) if self._readings else placed

    def _drive(self, *rows: Floats) -> Cycles:
        """These cycles and some before, by the wheels: a log's own poses also slide and jump."""
        cycle = self._profile.timing.cycle
        times, speeds, turn_rates = way = np.hstack((self._way, np.array(rows)))
        place, facing, travelled = self._start
        headings = facing + np.cumsum(turn_rates * cycle)
        positions = place + np.cumsum(
            speeds * cycle * np.exp(1j * (headings - turn_rates * cycle / 2))
        )
        travels = travelled + np.cumsum(abs(speeds) * cycle)
        if (dropped := len(times) - round(_KEPT_TIME / cycle)) > 0:
            self._start = positions[dropped - 1], headings[dropped - 1], travels[dropped - 1]
        self._way = way[:, max(dropped, 0) :]

        # Logged speeds jump, as no wheel does. A jump counts once it has lasted a window.
        sure = _lately(abs(speeds), derived.window_cycles(self._profile)).min(axis=1)
        curvatures = np.zeros(len(times))
        if self._profile.is_inline:
            curvatures = turn_rates / np.maximum(abs(speeds), _SURE_SPEED)
            is_sure = (sure > _SURE_SPEED) & (abs(curvatures) < _TIGHTEST_CURVE)
            ways = np.where(is_sure, np.sign(speeds), np.nan)
        else:
            lately = _lately(speeds, round(_DIRECTION_TIME / cycle))
            least, most = lately.min(axis=1), lately.max(axis=1)
            ways = np.select(
                [(least == 0) & (most == 0), least >= 0, most <= 0], [0, 1, -1], np.nan
            )
        return Cycles(times, positions, headings, travels, sure, ways, curvatures)


_NOTHING = Readings(np.zeros(0, int), *[np.zeros(0)] * 10)  # type: ignore[arg-type]


def _lately(values: Floats, count: int) -> Floats:
    """For each value, a row of it and those before it."""
    padded = np.append(np.zeros(count - 1), values)
    return np.lib.stride_tricks.sliding_window_view(padded, count)
