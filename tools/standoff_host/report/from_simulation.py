"""The report of a simulated run: what the firmware said, beside what was true."""

import cmath
import math
from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from standoff.base import verdicts
from standoff.link.status import PAGES_A_SENSOR
from standoff_host.logs.picture import Picture
from standoff_host.profile import Profile, derived
from standoff_host.protocol import wording
from standoff_host.reference.condition import in_floats, needed_distance
from standoff_host.replay.moment import RESTING, SAFE, STARTING, TOO_FAST
from standoff_host.report import page
from standoff_host.report.moments import Kind, Sight
from standoff_host.report.story import Story
from standoff_host.rigs.host import HostRig
from standoff_host.rigs.remote import RemoteRig
from standoff_host.sim.referee import Contact
from standoff_host.sim.simulation import Sample, Simulation

_MOVING = 0.02  # m/s
_PAUSE = 0.3  # s; a shorter one does not make a second time
_OLDEST_READING = 1.0  # s
_NO_ECHO_WITHIN = 0.005  # m of the trusted range; a page gives that range for free space
_BY_DISTANCE = (verdicts.CLEAR, verdicts.OBSTACLE, verdicts.END_OF_RANGE, verdicts.TRACKED_OBSTACLE)


class SimulationReport:
    def __init__(self, path: Path, simulation: Simulation, profile: Profile) -> None:
        page.claim(path)
        self._path, self._rig, self._profile = path, simulation.rig, profile
        self._story, self._echoes = Story(profile.timing.cycle), _Echoes(profile)
        self._need = [float(term) for term in derived.needed_polynomial(profile)]
        # With no time to react, the condition is the invariant that the guard has to keep.
        model = in_floats(derived.model(profile))
        self._invariant = replace(model, epsilon=0.0, delay=0.0, margin=0.0)
        # Where a profile lets walls come nearer than that, only a contact shows a fault.
        safety = profile.safety
        self._is_all_round = not (safety.sharp_turns or safety.orientation or profile.everyday)
        self._time, self._last_too_fast, self._has_started = 0.0, -math.inf, False
        self._times_too_fast, self._seconds_too_fast, self._seconds_moving = 0, 0.0, 0.0

    def add(self, sample: Sample) -> None:
        self._echoes.take(sample)
        state, step = self._state(sample), sample.time - self._time
        self._time = sample.time
        if state in (SAFE, TOO_FAST):
            self._seconds_moving += step
        if state == TOO_FAST:
            self._times_too_fast += sample.time - self._last_too_fast > _PAUSE
            self._seconds_too_fast += step
            self._last_too_fast = sample.time
        kind = Kind(state, sample.status.verdict, sample.status.reason)
        self._story.add(sample.time, kind, lambda: self._sight(sample))

    def save(self, title: str, outcome: Sequence[str], contacts: Sequence[Contact]) -> None:
        words = page.Words(self._headline(contacts), f"Simulation: {title}", outcome)
        page.write(self._path, words, self._story, self._profile)

    def _headline(self, contacts: Sequence[Contact]) -> str:
        moving = f"{self._seconds_moving:.1f} s"
        if contacts:
            peak_speed = max(contact.speed for contact in contacts)
            return (
                f"This robot touched something {_times(len(contacts))}, at up to"
                f" {peak_speed:.2f} m/s, in {moving} of motion."
            )
        if not self._seconds_moving:
            return "This robot stood still throughout."
        if not self._is_all_round:
            return f"This robot had no contact in {moving} of motion."
        if not self._times_too_fast:
            return f"This robot never went faster than was provably safe, in {moving} of motion."
        return (
            f"This robot went faster than was provably safe {_times(self._times_too_fast)},"
            f" for {self._seconds_too_fast:.1f} s of its {moving} in motion."
        )

    def _state(self, sample: Sample) -> str:
        status, speed = sample.status, abs(sample.speed)
        is_waiting = status.reason in (verdicts.STALE_SECTOR, verdicts.SENSOR_SILENT)
        self._has_started |= not is_waiting or speed > _MOVING or sample.time > _OLDEST_READING
        if speed <= _MOVING:
            return RESTING if self._has_started else STARTING
        is_too_near = sample.clearance <= needed_distance(self._invariant, speed)
        return TOO_FAST if is_too_near and self._is_all_round else SAFE

    def _sight(self, sample: Sample) -> Sight:
        return Sight(
            sample.status,
            sample.position,
            sample.heading,
            sample.speed,
            self._allowed_speed(sample),
            self._echoes.around(sample),
            self._still(),
            wording.binding(sample.status),
        )

    def _allowed_speed(self, sample: Sample) -> float:
        """The speed at which the binding reading would have nothing to spare."""
        status, speed = sample.status, abs(sample.speed)
        if status.verdict == "limit":
            return abs(status.allowed_speed)
        if status.reason not in _BY_DISTANCE:
            return 0.0
        _, linear, square = self._need
        half = linear / square / 2
        squared = (speed + half) ** 2 + (status.seen - status.needed) / square
        return min(math.sqrt(max(squared, half**2)) - half, self._profile.robot.top_speed)

    def _still(self) -> list[complex] | None:
        """From the firmware's own list, which an emulated chip does not show."""
        if not isinstance(self._rig, HostRig | RemoteRig):
            return None
        return [complex(x, y) / 1000 for x, y in self._rig.list_still_points_mm()]


class _Echoes:
    """The statuses tell each sector late, so it is placed from where the robot was then."""

    def __init__(self, profile: Profile) -> None:
        self._picture = Picture(profile)
        self._past: deque[Sample] = deque(maxlen=round(_OLDEST_READING / profile.timing.cycle))
        self._places: dict[tuple[int, int], complex] = {}  # in the world, by sensor and sector

    def take(self, sample: Sample) -> None:
        self._picture.take(sample.status)
        self._past.appendleft(sample)
        index, number = divmod(sample.status.page, PAGES_A_SENSOR)
        seen = self._picture.sensors[index]
        sensor, count = seen.sensor, len(sample.status.page_fields)
        first = number * count if sensor.kind.rotates else 0
        for sector in range(len(seen.ranges))[first : first + count]:
            self._places.pop((index, sector), None)
            far = seen.ranges[sector]
            if 0 < far < sensor.trusted_range - _NO_ECHO_WITHIN and not seen.is_stale(sector):
                point = complex(*sensor.position) + cmath.rect(far, seen.bearings[sector])
                taken = sample.time - seen.ages[sector]
                then = next((past for past in self._past if past.time <= taken), self._past[-1])
                self._places[index, sector] = then.position + point * cmath.rect(1, then.heading)

    def around(self, sample: Sample) -> list[complex]:
        back = cmath.rect(1, -sample.heading)
        return [(place - sample.position) * back for place in self._places.values()]


def _times(count: int) -> str:
    return "once" if count == 1 else f"{count:,} times"
