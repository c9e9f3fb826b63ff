"""Shows a recording by the verdicts that the board recorded. No firmware runs."""

import cmath
import math
from collections.abc import Iterator

import numpy as np

from standoff.base import verdicts
from standoff_host.base.errors import UserError
from standoff_host.hosted.decision import Decision
from standoff_host.logs.log import Findings, Pose
from standoff_host.logs.recorded_cycles import RecordedCycle, RecordedScan, read_cycles
from standoff_host.logs.recording import Recording
from standoff_host.protocol.status import Status
from standoff_host.replay import moment as states
from standoff_host.replay.base import BaseReplay
from standoff_host.replay.moment import Moment, View
from standoff_host.replay.recorded_answer import RecordedAnswer
from standoff_host.replay.track import MOVING

_GAP_CYCLES = 1.5  # a longer interval between two statuses means that some were lost
_SCAN_TIMEOUT_PERIODS = 3
_RANGE_RESOLUTION = 0.005  # m; a sector with no return is recorded at its trusted_range
_SECTORS_PER_FRAME = 4
_TURN_WINDOW = 0.05  # s


class RecordedReplay(BaseReplay):
    def __init__(self, recording: Recording, with_views: bool) -> None:
        answer = RecordedAnswer(recording.profile)
        super().__init__(recording.kind, recording.profile, answer, Findings())
        answer.cuts = self.cut_log.cuts
        self._recording, self._with_views = recording, with_views
        self._latest_scans: dict[tuple[str, bool], tuple[float, RecordedScan]] = {}
        self._turn_reference: Pose | None = None
        self._turn_rate = 0.0

    def moments(self) -> Iterator[Moment]:
        period, pose = self.profile.timing.cycle, Pose(0, 0j, 0)
        start: float | None = None
        time = -period
        for cycle in read_cycles(self._recording, self.findings):
            start = cycle.time if start is None else start
            previous_time, time = time, max(time, round(cycle.time - start, 3))
            if time - previous_time > _GAP_CYCLES * period:
                self.findings.add("gaps between statuses", 1, f"at {previous_time:.2f} s")
                self.answer.add_gap(time - previous_time - period)
            pose = cycle.pose or pose
            self._update_turn_rate(pose)
            self._add_scans(cycle)
            moment = self._build_moment(time, cycle, pose)
            self._count_verdict(time, moment.decision)
            self.answer.add(moment)
            yield moment
        if start is None:
            raise UserError(
                f"{self._recording.path}: holds no readable status; copy or record it again"
            )

    def _update_turn_rate(self, pose: Pose) -> None:
        reference = self._turn_reference = self._turn_reference or pose
        if (elapsed := pose.stamp - reference.stamp) >= _TURN_WINDOW:
            self._turn_rate = math.remainder(pose.heading - reference.heading, math.tau) / elapsed
            self._turn_reference = pose

    def _add_scans(self, cycle: RecordedCycle) -> None:
        for scan in cycle.scans:
            self._latest_scans[scan.sensor, scan.is_full] = cycle.time, scan
            if not scan.is_full:
                self.scans = (self.scans or 0) + 1
                self.frames += math.ceil(scan.measured_count / _SECTORS_PER_FRAME) + 1

    def _build_moment(self, time: float, cycle: RecordedCycle, pose: Pose) -> Moment:
        status = cycle.status
        wheel_speed = abs(status.speed) + abs(self._turn_rate) * self.profile.wheels.track / 2
        is_moving = wheel_speed > MOVING
        decision = _convert_status(status, self.profile.is_inline)
        state = states.TOO_FAST if decision.is_too_fast else states.SAFE
        return Moment(
            time=time,
            position=pose.position,
            heading=pose.heading,
            speed=status.speed,
            turn_rate=self._turn_rate,
            speed_source="odometry",
            is_moving=is_moving,
            state=state if is_moving else states.RESTING,
            decision=decision,
            is_forbidden=False,
            view=self._build_view(cycle.time, pose) if self._with_views else None,
            done=round(cycle.progress, 2),
        )

    def _build_view(self, time: float, pose: Pose) -> View:
        points, stationary = [np.zeros(0, complex)], []
        for name, sensor in self.profile.sensors.items():
            timeout = max(sensor.max_age, _SCAN_TIMEOUT_PERIODS * sensor.kind.period)
            entries = (self._latest_scans.get((name, is_full)) for is_full in (True, False))
            scans = (entry[1] for entry in entries if entry and time - entry[0] <= timeout)
            if (scan := next(scans, None)) is None:
                continue
            local = (scan.points - pose.position) * cmath.rect(1, -pose.heading)
            if scan.is_full:
                points.append(local)
                stationary.append(local[scan.is_stationary])
            else:
                points.append(local[scan.ranges < sensor.trusted_range - _RANGE_RESOLUTION])
        still = np.concatenate(stationary) if stationary else None
        return View(np.concatenate(points), still, None)


def _convert_status(status: Status, is_inline: bool) -> Decision:
    """A gate sends no speed: it allows the present one, or none."""
    gate_speed = abs(status.speed) if status.verdict == "pass" else 0.0
    return Decision(
        verdict=status.verdict,
        reason=status.reason,
        sees_all=True,
        is_too_fast=status.reason == verdicts.OVERSPEED,
        awaits_watch=False,
        is_slipping=False,
        measured=status.measured,
        limit=status.limit,
        seen=status.seen,
        needed=status.needed,
        bearing_deg=status.bearing_deg,
        allowed_speed=abs(status.allowed_speed) if is_inline else gate_speed,
        speed=status.allowed_speed,
        turn_rate=status.commanded_turn_rate,
        frames=0,
        rejected=0,
        rows=b"",
        time=status.time,
        measured_speed=status.speed,
    )
