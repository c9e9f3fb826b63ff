"""Puts a board's messages of beams together into whole turns of its lidar."""

import math
import statistics

from standoff.drivers.triangulation import BINS
from standoff.link.frames import USUAL_CYCLE_US
from standoff.link.scans import LEAST_STEPS, MOST_STEPS, USUAL_BEAMS
from standoff.link.status import IS_STILL, MESSAGE_STEPS, NO_ECHO
from standoff_host.profile import Profile, vision
from standoff_host.profile.schema import Sensor
from standoff_host.protocol.observed import Scan
from standoff_host.protocol.status import Beams

_USABLE_SHARE = 0.93  # of the link's room: a request takes a cycle's, and a rotor may run fast
_MEAN_LATENCY = 2 / 3  # of the longest: a beam waits for the rest of its frame, then for the wire
_TIME_BYTE = 256
_EARLIEST_MS = 16  # a message may seem to come before its cycle, if that cycle's status was lost
_ROTOR_RANGE = 3  # a rate that is further from the nominal one, by this factor, is a wrong fit


def steps_for(profile: Profile, sensor: Sensor, spare_messages: int) -> int:
    """As many as its driver gives beams, or as the link has room for, which may be none."""
    cycle = profile.timing.cycle
    beams = round(360 / sensor.kind.output_step_deg)
    if beams / sensor.kind.period * min(cycle, USUAL_CYCLE_US / 1e6) > USUAL_BEAMS:
        spare_messages = min(spare_messages, 1)
    room = _USABLE_SHARE * spare_messages * MESSAGE_STEPS * sensor.kind.period / cycle
    steps = int(min(beams, room, MOST_STEPS)) // 2 * 2
    return steps if steps >= LEAST_STEPS else 0


class Turns:
    """A place counts steps on from the start of the turn that is being gathered."""

    def __init__(self, profile: Profile, name: str, steps: int) -> None:
        self.index, self.steps = list(profile.sensors).index(name), steps
        self._name, self._sensor = name, profile.sensors[name]
        self._hidden_within = _hidden_within(profile, self._sensor, steps)
        self._nominal_step = self._time_step = self._sensor.kind.period / steps
        self._codes = [0] * steps
        self._times: list[tuple[int, float]] = []  # of places in this turn
        self._last: tuple[int, float] | None = None
        self._has_begun = False

    def take(self, beams: Beams, now: float) -> list[Scan]:
        """`now` is the time of the last status."""
        if (beams.sensor, beams.steps) != (self.index, self.steps):  # another program's request
            return []
        latest_ms = round(1000 * now) + _EARLIEST_MS
        time = (latest_ms - (latest_ms - beams.time_byte) % _TIME_BYTE) / 1000
        place, done = self._place_of((beams.first + self.steps // 2) % self.steps, time), []
        if place >= self.steps:
            done, place = self._finish(), place % self.steps
        self._has_begun |= place < MESSAGE_STEPS  # the first turn is not given in part
        self._put(beams.codes, place, time)
        if place + MESSAGE_STEPS >= self.steps:
            done += self._finish()
            self._has_begun = True
            self._put(beams.codes, place - self.steps, time)
        return done

    def overdue(self, now: float) -> list[Scan]:
        """The part of a turn whose rest did not come."""
        if not self._last or abs(now - self._last[1]) < self._sensor.kind.period:
            return []
        self._last = None
        return self._finish()

    def _place_of(self, step: int, time: float) -> int:
        """The time tells how many turns went by unseen."""
        if not self._last:
            return step
        expected = self._last[0] + (time - self._last[1]) / self._time_step
        return step + self.steps * round((expected - step) / self.steps)

    def _put(self, codes: tuple[int, ...], place: int, time: float) -> None:
        self._last = (place, time)
        self._times.append(self._last)
        for at in range(max(place, 0), min(place + len(codes), self.steps)):
            held, code = self._codes[at], codes[at - place]
            if code and (not held or code & NO_ECHO < held & NO_ECHO):
                self._codes[at] = code

    def _finish(self) -> list[Scan]:
        codes, times = self._codes, self._times
        self._codes, self._times = [0] * self.steps, []
        if not (self._has_begun and any(codes)):
            return []
        sensor, ranges = self._sensor, self._ranges(codes)
        step = math.tau / self.steps
        # The middle of a driver's bin lies half-way between two steps, and goes to the later.
        is_binned = bool(sensor.kind.sorting_error_deg) and self.steps == BINS
        first = -math.pi - is_binned * step / 2  # as the lidar turns
        own_sense = 1 if sensor.kind.turns_anticlockwise else -1
        return [
            Scan(
                sensor=self._name,
                time=self._fit(times) - _MEAN_LATENCY * sensor.kind.least_latency,
                time_step=self._time_step,
                position=(sensor.position[0], sensor.position[1]),
                first_bearing=math.remainder(
                    math.radians(sensor.heading_deg) + sensor.sense * first, math.tau
                ),
                bearing_step=sensor.sense * step,
                angle_min=own_sense * first,
                angle_increment=own_sense * step,
                range_min=sensor.kind.least_range,
                range_max=sensor.kind.reach,
                ranges=ranges,
                still=tuple(
                    code >= IS_STILL and math.isfinite(far)
                    for code, far in zip(codes, ranges, strict=True)
                ),
            )
        ]

    def _fit(self, times: list[tuple[int, float]]) -> float:
        """Measures the rotor's pace, if enough of the turn came. Returns the time of place 0."""
        places = [place for place, _ in times]
        if max(places) - min(places) > self.steps / 2:
            step = statistics.linear_regression(places, [time for _, time in times]).slope
            if 1 / _ROTOR_RANGE < step / self._nominal_step < _ROTOR_RANGE:
                self._time_step = step
        return statistics.fmean(time - place * self._time_step for place, time in times)

    def _ranges(self, codes: list[int]) -> tuple[float, ...]:
        """No echo is free space only where the board takes it so."""
        sensor, kind = self._sensor, self._sensor.kind
        seen = [
            code & NO_ECHO if (code & NO_ECHO) / 1000 > hidden else 0
            for code, hidden in zip(codes, self._hidden_within, strict=True)
        ]
        beams = self.steps - seen.count(0)
        has_echoes = beams - seen.count(NO_ECHO) >= (sensor.min_echo_share or 0) * beams
        silent = math.inf if sensor.no_echo == "clear" and has_echoes else math.nan

        def metres(mm: int) -> float:
            if mm in (0, NO_ECHO):
                return silent if mm else math.nan
            far = mm / 1000
            return -math.inf if far < kind.least_range else far if far <= kind.reach else math.inf

        return tuple(map(metres, seen))


def _hidden_within(profile: Profile, sensor: Sensor, steps: int) -> list[float]:
    """For each place, the range up to which an echo says nothing: a mask, or the robot's frame."""
    masked, posts = vision.masked_sectors(profile, sensor), vision.posts(profile, sensor)
    body = profile.robot.radius + math.hypot(*sensor.position) + sensor.range_error

    def within(turned_deg: float) -> float:
        if masked[int(turned_deg // vision.SECTOR_DEG)]:
            return math.inf
        return body * any((-turned_deg - start) % 360 <= width for start, width in posts)

    return [within((place + steps // 2) % steps * 360 / steps) for place in range(steps)]
