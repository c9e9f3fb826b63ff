"""One replay: a recording in, and a moment for each of the firmware's cycles out."""

import math
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, field

import numpy as np

from standoff.base import verdicts
from standoff.base.angles import TURN
from standoff_host.hosted.beams import Sweep
from standoff_host.hosted.decision import Decision
from standoff_host.hosted.guard import Guard
from standoff_host.profile import vision
from standoff_host.reference.lidar import Beam
from standoff_host.replay import moment as states
from standoff_host.replay.answer import Answer
from standoff_host.replay.base import BaseReplay
from standoff_host.replay.false_returns import FalseReturnDetector
from standoff_host.replay.moment import Moment, View
from standoff_host.replay.second_opinion import SecondOpinion
from standoff_host.replay.source import Piece, Scanned, Source
from standoff_host.replay.track import MOVING, Motion
from standoff_host.rigs.guard_host import Place
from standoff_host.rigs.on_chip import scripted_guard as asks

_BATCH_CYCLES = {"host": 500, "cpython": 100, "chip": 2}
_LONGEST_GAP = 3.0  # s that are replayed; every reading is stale well before
_SETTING_OFF = (0.03, 0.0)  # judged where the speed is unknown, since inline a standstill passes
_ROUNDING = 1e-9  # s
_SEARCH_CYCLES = 7  # between two searches for the allowed speed; out of step with usual scanners
_VIEW_CYCLES = 5
_STARTING_TURNS = 4  # after which a sensor that is still in doubt is no longer starting
_LONGEST_START = 3.0  # s that it waits for a full scan
_FRAME_SECTORS = 4


@dataclass
class _Batch:
    skipped: float = 0  # s of a gap before it
    times: list[float] = field(default_factory=list)
    arrivals: list[list[Piece | Scanned]] = field(default_factory=list)  # for each time
    done: float = 0


class Replay(BaseReplay):
    def __init__(self, source: Source, place: Place = "host", with_views: bool = False) -> None:
        self.source, self._place, self._with_views = source, place, with_views
        self._guard = Guard(source.profile, source.scanners, place, True, source.findings)
        profile = self._guard.profile  # as fitted to the recording
        answer = Answer(profile, source.profile_name, source.track.source)
        answer.unsupported_sensors, answer.input_notes = source.unsupported_sensors, source.notes
        super().__init__(source.kind, profile, answer, source.findings)
        self._second = SecondOpinion(profile)
        self._detectors = [
            FalseReturnDetector(profile, *arguments)
            for arguments in zip(profile.sensors, source.scanners, source.mountings, strict=False)
        ]
        self.scans = 0 if source.scanners else None

        self._sees_ahead = vision.looks_ahead(profile)
        self._sees_behind = vision.looks_behind(profile)
        turn = max(sensor.kind.period for sensor in profile.sensors.values())
        # Both times count from when each scanner has given a full scan.
        self._starting = _STARTING_TURNS * turn + 2 * profile.timing.cycle
        self._watching = profile.everyday.watch_time + 3 * turn if profile.everyday else 0
        self._first_full = [_LONGEST_START] * len(source.scanners)
        self._allowed, self._cycles = 0.0, 0

    def moments(self) -> Iterator[Moment]:
        """The firmware works on one batch while the last is summed up and the next is read."""
        with closing(self._guard) as guard:
            sent: tuple[_Batch, Motion] | None = None
            for batch in self._batches():
                motion = self._line_up(batch)
                decisions = guard.answers()
                guard.send()
                if sent:
                    yield from self._judged(*sent, decisions)
                sent = batch, motion
            if sent:
                yield from self._judged(*sent, guard.answers())
        self.answer.add_gap(self.source.track.moving_afterwards())
        if self.source.count_frames:
            self.frames, self.rejected = self.source.count_frames(self._place)
        self.diagnoses += filter(None, [self.source.odometry_fault])
        self.diagnoses += (text for each in self._detectors for text in each.describe_faults())

    def _batches(self) -> Iterator[_Batch]:
        cycle, arrivals = self.profile.timing.cycle, self.source.arrivals
        coming, batch, number, last = next(arrivals, None), _Batch(), 1, 0.0
        while coming or (number - 1) * cycle < last - _ROUNDING:
            is_gap = coming and number * cycle > last + _LONGEST_GAP < coming.arrival - 2 * cycle
            if len(batch.times) == _BATCH_CYCLES[self._place] or (is_gap and batch.times):
                yield batch
                batch = _Batch(done=batch.done)
            if coming and is_gap:
                skipped = max(math.floor(coming.arrival / cycle) - number, 0)
                batch.skipped, number, last = skipped * cycle, number + skipped, coming.arrival
            batch.times.append(time := number * cycle)
            batch.arrivals.append(arrived := [])
            while coming and coming.arrival <= time + _ROUNDING:
                arrived.append(coming)
                batch.done, last = _progress(coming, batch.done, last)
                coming = next(arrivals, None)
            number += 1
        if batch.times:
            yield batch

    def _line_up(self, batch: _Batch) -> Motion:
        guard, motion = self._guard, self.source.track.at(np.array(batch.times))
        sweeps: list[list[Sweep]] = [[] for _ in self.source.scanners]
        beams: list[Beam] = []
        beams_at: list[float] = []
        guard.skip(batch.skipped)
        columns = (motion.speed.tolist(), motion.turn_rate.tolist(), motion.is_known.tolist())
        poses = zip(motion.position.tolist(), motion.heading.tolist(), strict=True)
        for time, arrived, pose, speed, turn_rate, is_known in zip(
            batch.times, batch.arrivals, poses, *columns, strict=True
        ):
            for each in arrived:
                if isinstance(each, Piece):
                    guard.hear(each.data)
                    beams += each.beams
                    beams_at += [time] * len(each.beams)
                    continue
                self.scans = (self.scans or 0) + 1
                if sweep := guard.see(each.scanner, each.scan):
                    sweeps[each.scanner].append(sweep)
                    self.frames += _frames_of(sweep)
                    if self._detectors:
                        self._detectors[each.scanner].add_scan(each.scan, *pose)
                    if time < self._first_full[each.scanner] and _is_full(sweep):
                        self._first_full[each.scanner] = time
            judged = None if is_known else _SETTING_OFF
            guard.ask(time + _ROUNDING, speed, turn_rate, None, self._extras(time), judged)
        batch.arrivals.clear()
        self._second.see_beams(beams_at, beams)
        for index, own in enumerate(sweeps):
            self._second.see_sweeps(index, own)
        return motion

    def _extras(self, time: float) -> int:
        self._cycles += 1
        extras = asks.SEARCHES * (self._cycles % _SEARCH_CYCLES == 0)
        extras |= asks.IS_WATCHING * (time < max(self._first_full, default=0) + self._watching)
        if self._with_views:
            extras |= asks.FOR_A_PICTURE | asks.LISTS_READINGS * (self._cycles % _VIEW_CYCLES == 0)
        return extras

    def _judged(self, batch: _Batch, motion: Motion, decisions: list[Decision]) -> Iterator[Moment]:
        has_passed = np.array([decision.verdict == "pass" for decision in decisions])
        forbidden = self._second.forbids(
            np.array(batch.times) + _ROUNDING, motion.speed, motion.turn_rate, has_passed
        )
        self.disagreements += int(forbidden.sum())
        self.answer.add_gap(batch.skipped)
        wheel = abs(motion.speed) + abs(motion.turn_rate) * self.profile.wheels.track / 2
        columns = (
            motion.position,
            motion.heading,
            motion.speed,
            motion.turn_rate,
            motion.is_known,
            wheel > MOVING,
            forbidden,
        )
        rows = zip(batch.times, decisions, *(column.tolist() for column in columns), strict=True)
        for at, (
            time,
            decision,
            position,
            heading,
            speed,
            turn_rate,
            is_known,
            is_moving,
            is_forbidden,
        ) in enumerate(rows):
            self._count(time, decision, abs(speed))
            # Odometry that stands while the walls go by is dead.
            if decision.is_slipping and not is_moving and self.source.track.source != "assumed":
                self.source.findings.add(
                    "cycles in which the scans show motion and the odometry none", is_known
                )
                is_known = False
            state = self._state(time, speed, is_known, is_moving, decision)
            if state == states.SAFE and self.source.odometry_fault:
                state, is_known = states.UNKNOWN, False
            view = None
            if decision.rows:
                view = View(self._second.echoes(at), decision.still(), decision.binding())
            moment = Moment(
                time,
                position,
                heading,
                speed,
                turn_rate,
                self.source.track.source if is_known else "unknown",
                is_moving,
                state,
                decision,
                is_forbidden,
                view,
                batch.done,
            )
            self.answer.add(moment)
            yield moment

    def _count(self, time: float, decision: Decision, speed: float) -> None:
        self._count_verdict(time, decision)
        if decision.allowed_speed >= 0:  # between two searches the last stands, as far as it can
            self._allowed = decision.allowed_speed
        if decision.verdict == "pass":
            decision.allowed_speed = max(self._allowed, speed)
        else:
            decision.allowed_speed = min(self._allowed, speed)

    def _state(
        self, time: float, speed: float, is_known: bool, is_moving: bool, decision: Decision
    ) -> str:
        if decision.sees_all:
            self._starting = -math.inf
        is_starting = time < max(self._first_full, default=0) + self._starting
        if is_starting and self.source.track.source != "unknown":
            return states.STARTING
        if not is_known:
            return states.UNKNOWN
        if not is_moving:
            return states.RESTING
        is_backing_blind = speed < 0 and not self._sees_behind
        if is_backing_blind and decision.reason == verdicts.BLIND_BEHIND:
            return states.UNKNOWN
        if decision.awaits_watch:
            return states.STARTING
        if decision.is_too_fast:
            return states.TOO_FAST
        is_blind = is_backing_blind if speed < 0 else not self._sees_ahead
        return states.UNKNOWN if is_blind and abs(speed) > MOVING else states.SAFE


def _progress(arrived: Piece | Scanned, done: float, last: float) -> tuple[float, float]:
    """The share of the recording, and the time of the last beam, after this has come."""
    if isinstance(arrived, Piece):
        return arrived.done, arrived.arrival
    sweep_time = arrived.scan.duration if 0 < arrived.scan.duration < 1 else 0
    return max(done, arrived.scan.done), max(last, arrived.arrival + sweep_time)


def _is_full(sweep: Sweep) -> bool:
    return sweep.is_whole and bool(sweep.beams["range_mm"].any())


def _frames_of(sweep: Sweep) -> int:
    """For a log, the field `frames` counts stretches of 20°, and one that closes each scan."""
    angles = sweep.beams["angle"]
    span = (int(angles[sweep.measured - 1]) - int(angles[0])) % TURN
    return span * vision.SECTORS // (_FRAME_SECTORS * TURN) + 2
