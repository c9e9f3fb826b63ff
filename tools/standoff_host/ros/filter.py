"""Passes on as much of each command as the firmware's guard allows, for a robot with no board.

Whatever it cannot vouch for gives zero at once, until the guard has itself come to rest.
"""

import cmath
import dataclasses
import math
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from standoff_host.base.errors import UserError
from standoff_host.hosted.decision import Decision
from standoff_host.hosted.guard import Guard
from standoff_host.hosted.scanner import Scanner
from standoff_host.logs.log import Mounting, Pose, Scan
from standoff_host.profile import Profile, vision
from standoff_host.protocol import wording
from standoff_host.protocol.status import Status
from standoff_host.rigs.guard_host import Place
from standoff_host.rigs.on_chip.scripted_guard import LISTS_READINGS
from standoff_host.ros import health
from standoff_host.ros.filter_delays import Delays
from standoff_host.ros.filter_inputs import Odometry, Scans, is_within_deadband
from standoff_host.ros.velocities import Command

_FIRST_SCANS = 5  # that show what the scanner is like
_LONGEST_GAP = 1.0  # s between two decisions, after which it starts anew
_JUMP = 0.05  # s by which the clock may differ from a steady one in a cycle
_START_UP = 3.0  # s in which drivers come up, and the guard has its first look round
_CATCHING_UP = 0.5  # s for the messages that piled up while the guard started
_CALM = 1.0  # s with no problem, after which the same one is news again

_LATE = "the filter's timer was later than timing.epsilon; is this computer overloaded?"
_JUMPED = "the clock jumped, so all that was seen is forgotten"
_MASKED_AHEAD = (
    "where the transforms put the scanner, the lidar's masked_deg hides the way ahead;"
    " make the profile and the transforms agree"
)


class Velocity(NamedTuple):
    speed: float  # m/s
    turn_rate: float  # rad/s to the left


ZERO = Velocity(0.0, 0.0)
Clock = Callable[[], float]


class Filter:
    def __init__(
        self,
        profile: Profile,
        clock: Clock,
        steady_clock: Clock | None,
        warn: Callable[[str], None],
        place: Place = "host",
    ) -> None:
        """`clock` is that of the stamps. A simulator's has no steady one to be held against."""
        if len(profile.sensors) != 1 or not profile.lidars:
            raise UserError(
                "the filter reads one scan, so its profile needs one lidar and no other sensor"
            )
        self.profile, self._lidar, self._place = profile, profile.first_sensor, place
        self._clock, self._steady_clock, self._warn = clock, steady_clock, warn
        self.delays = Delays(profile, warn)
        self.problem = "starting"  # why the output is zero, whatever the guard says
        self.output = ZERO
        self._why_unmounted = "waiting for the scanner's mounting"
        self._mounting: Mounting | None = None
        self._guard: Guard | None = None
        self._decision: Decision | None = None
        self._began_at: float | None = None  # the last decision
        self._steady_began_at = 0.0
        self._reported: set[str] = set()
        self._calm_since = math.inf
        self._quiet_for = _START_UP
        self._is_halting = self._lists_readings = False
        self._still: tuple[float, list[complex]] = (0.0, [])
        self._start_anew()

    def _start_anew(self) -> None:
        self._forget_scanner()
        self._scans = Scans(self._lidar, is_simulated=self._steady_clock is None)
        self._odometry = Odometry(self.profile.link.command_life)
        self._order, self._order_lapses_at = ZERO, -math.inf

    def _forget_scanner(self) -> None:
        self.close()
        self.delays.ignore_until, self._is_remounted = math.inf, False
        self._first_scans: deque[Scan] = deque(maxlen=_FIRST_SCANS)
        self._why_blind = self._why_misplaced = ""

    def close(self) -> None:
        if self._guard:
            self._guard.close()
        self._guard = self._decision = None

    def mount(self, mounting: Mounting | None, why_not: str = "") -> None:
        """Says where the scanner sits. None is where the profile has it."""
        self._is_remounted |= self._guard is not None
        self._mounting, self._why_unmounted = mounting, why_not
        if mounting and not why_not and _differs(mounting, self.profile):
            at, turned = mounting.position, math.degrees(mounting.heading)
            self._warn(
                f"the transforms put the scanner at position = [{at.real:.3f}, {at.imag:.3f}],"
                f" heading_deg = {turned:.1f}, upside_down = {str(mounting.upside_down).lower()}."
                " That is used; the profile says otherwise"
            )

    def take_scan(self, scan: Scan) -> None:
        now = self._clock()
        if not (timed := self._scans.take(scan, now)):
            return
        self.delays.note(self.delays.scan, now - timed.stamp - max(timed.duration, 0), now)
        if not self._guard:
            self._first_scans.append(timed)
        elif not self._odometry.problem(now, self._odometry.longest_age):  # or it has no place
            self._guard.see(0, timed)

    def take_odometry(self, pose: Pose, velocity: complex, turn_rate: float) -> None:
        now, odometry = self._clock(), self._odometry
        if odometry.take(pose, velocity, turn_rate, now):
            self.delays.note_wheels(bool(odometry.speed or odometry.turn_rate), pose.stamp, now)

    def take_command(self, command: Command | None) -> None:
        """None is one that was refused, which gives zero at once."""
        self._is_halting |= command is None
        self._order = Velocity(command.speed, command.turn_rate) if command else ZERO
        age = command.age if command else 0
        self._order_lapses_at = self._clock() + self.profile.link.command_life - age

    def decide(self) -> Velocity:
        """Call it once in each of the profile's cycles."""
        now, last = self._clock(), self._began_at
        problem = self._follow_clock(now) or self._lack(now)
        if not (self._guard or problem):
            self._start_guard()
            problem, last, self._began_at = "starting", None, None
            self.delays.ignore_until = self._clock() + _CATCHING_UP
        if self._guard:
            self._is_halting |= bool(problem)
            self._step(self._guard, now)
            problem = problem or self._doubt()
            if last is not None:  # counted from the last one's inputs, as on a board
                span = self._clock() - last
                self.delays.note(self.delays.decision, span, now)
                problem = _LATE if span > self.profile.timing.epsilon else problem
        self._report(problem, now)
        wanted = Velocity(d.speed, d.turn_rate) if (d := self._decision) else ZERO
        self._is_halting = bool(problem) or (self._is_halting and wanted != ZERO)
        self.output = ZERO if self._is_halting else wanted
        self.delays.note_output(not is_within_deadband(*self.output), now)
        return self.output

    def halt(self, problem: str) -> None:
        """For a fault that keeps `decide` from being called."""
        quiet_for, self._quiet_for = self._quiet_for, 0
        self._report(problem, self._clock())
        self._quiet_for = quiet_for
        self.output, self._is_halting = ZERO, True

    def _follow_clock(self, now: float) -> str:
        last, self._began_at = self._began_at, now
        steady_last = self._steady_began_at
        self._steady_began_at = self._steady_clock() if self._steady_clock else now
        if last is None:
            return ""
        has_jumped = now < last or abs(now - last - (self._steady_began_at - steady_last)) > _JUMP
        if has_jumped or now - last > _LONGEST_GAP:
            self._start_anew()
            self._report(_JUMPED if has_jumped else _LATE, now)
            self._quiet_for = _START_UP
            return self.problem
        if self._is_remounted:
            self._forget_scanner()
            return "starting"
        return ""

    def _lack(self, now: float) -> str:
        lidar = self._guard.profile.first_sensor if self._guard else self._lidar
        return (
            self._scans.problem(now, lidar.max_age)
            or self._odometry.problem(now, self._odometry.longest_age)
            or self._why_unmounted
            or self._why_misplaced
            or ("" if self._guard or len(self._first_scans) == _FIRST_SCANS else "starting")
        )

    def _start_guard(self) -> None:
        """It takes a while, so it is done only while the output is zero."""
        scanner = Scanner.of(self._first_scans, self._mounting, self._lidar.latency)
        self._guard = Guard(self.profile, [scanner], self._place)
        masked = vision.masked_sectors(self._guard.profile, self._guard.profile.first_sensor)
        if unseen := sum(not (masked[at] or at in scanner.in_view) for at in range(len(masked))):
            self._why_blind = (
                f"the scans leave out {unseen * vision.SECTOR_DEG:g}° that the profile expects;"
                " name that arc in the lidar's masked_deg"
            )
        if vision.looks_ahead(self.profile) and not vision.looks_ahead(self._guard.profile):
            self._why_misplaced = _MASKED_AHEAD

    def _step(self, guard: Guard, now: float) -> None:
        order = ZERO if self._is_halting or now > self._order_lapses_at else self._order
        odometry, extras = self._odometry, LISTS_READINGS * self._lists_readings
        if odometry.stamp is not None and now - odometry.stamp <= odometry.longest_age:
            self.delays.note(self.delays.odometry, now - odometry.stamp, now)
        guard.ask(now, odometry.speed, odometry.turn_rate, order, extras)
        guard.send()
        (self._decision,) = guard.answers()
        if self._lists_readings:
            self._still, self._lists_readings = (now, self._decision.still().tolist()), False

    def _doubt(self) -> str:
        """The guard would brake smoothly, but what it cannot see gives zero."""
        if not self._decision or (self._decision.sees_all and self._decision.verdict != "cut"):
            return ""
        return self._why_blind or wording.reason(self._decision.status())

    def _report(self, problem: str, now: float) -> None:
        """Once for each spell of trouble, however its figures change."""
        kind = "".join(filter(str.isalpha, problem))
        if not problem:
            self._calm_since, self._quiet_for = min(self._calm_since, now), 0
            if now - self._calm_since > _CALM:
                self._reported.clear()
        else:
            self._calm_since = math.inf
            self._quiet_for -= self.profile.timing.cycle
            if kind not in self._reported and problem != "starting" and self._quiet_for < 0:
                self._reported.add(kind)
                self._warn(f"giving zero: {problem}")
        self.problem = problem

    def status(self) -> Status | None:
        """The guard's last word, unless a problem overrules it."""
        if self.problem or not self._decision:
            return None
        is_live = self._began_at is not None and self._began_at <= self._order_lapses_at
        order = self._order if is_live else ZERO
        return dataclasses.replace(
            self._decision.status(),
            commanded_speed=order.speed,
            commanded_turn_rate=order.turn_rate,
            allowed_speed=self.output.speed,
        )

    def still(self) -> tuple[float, list[complex]]:
        """A time, and what was held to be still then. Each call has the next cycle list it."""
        self._lists_readings = True
        return self._still

    def findings(self) -> list[health.Finding]:
        status = self.status()
        guard = health.of_guard(status) if status else health.of_no_guard(self.problem)
        return [guard, self.delays.finding()]


def _differs(mounting: Mounting, profile: Profile) -> bool:
    lidar = profile.first_sensor
    turned = cmath.phase(cmath.rect(1, mounting.heading - math.radians(lidar.heading_deg)))
    return (
        abs(mounting.position - complex(*lidar.position)) > profile.errors.location + 0.001
        or abs(math.degrees(turned)) > lidar.angle_error_deg
        or mounting.upside_down != lidar.upside_down
    )
