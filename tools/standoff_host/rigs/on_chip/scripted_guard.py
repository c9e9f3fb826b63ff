"""The firmware's perception and decision, with no pins and no link. Runs on MicroPython too.

It takes the steps of `standoff.cycle` in their order. It decides nothing itself.
"""

import struct
from array import array

from standoff.base import verdicts
from standoff.base.constants import Constants, Optics, Robot
from standoff.base.memory import halfwords
from standoff.base.native import const
from standoff.base.rounding import MILLION, THOUSAND, div_up, milli_down, mul_up
from standoff.base.ruling import Ruling, tighten
from standoff.base.tally import Tally
from standoff.base.wrapping import short
from standoff.control.motion import TIGHTEST_CURVE, Motion, sweeps_no_ground
from standoff.control.order import Order
from standoff.link.status import Status
from standoff.perception.beams import record
from standoff.perception.log import NEVER_US, Lidar
from standoff.perception.odometry import Moment, Wheels
from standoff.perception.readings import Reading, Scene
from standoff.perception.surroundings import Surroundings
from standoff.safety.command import Command
from standoff.safety.gate import Relay
from standoff.safety.guard import Room, accel_for
from standoff.safety.latch import Latch, cut, hold_cut
from standoff.safety.path import FORWARD, ON_THE_SPOT, REVERSE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# A request is a run of records. Each has a head: its kind, a sensor, a number, and its size.
HEAD = "<BBHH"
BEAMS = const(0)  # as a driver gives them. The number is how many steps ago they were measured
BEAMS_AFTER_A_GAP = const(1)
SNAPSHOT = const(2)  # beams of one instant, which show all that the robot's sensors can
BYTES = const(3)  # for the sensor's own driver
STEP = const(4)  # the sensor's byte has a bit for each whose next scan is not overdue
# elapsed µs, the counts of the left and the right wheel, µm/s, µrad/s
STEP_FIELDS = "<IHHii"
# The number of a step is made of these.
IS_ORDER = const(1)  # otherwise the motion is the robot's own, and it is only judged
SEARCHES = const(2)  # for the allowed speed, unless it passes. So does each change of verdict
FOR_A_PICTURE = const(4)  # it searches at a pass too, and lists the readings at each change
LISTS_READINGS = const(8)
IS_WATCHING = const(16)  # it has not yet watched for long enough to know what stands still
# Each step is answered with the fields of `hosted.decision.Decision`, then the readings.
ANSWER = "<BB4B5i3i2II"

_FAR_MM = const(60_000)
_HALVINGS = const(6)
_SLOWEST_UM_S = const(20_000)  # at less, the logged curve says nothing


def _module(name: str) -> "Any":  # noqa: ANN401
    return __import__("standoff." + name, None, None, ("*",))


class _Decider:
    """A mode of the firmware, on a robot whose wheels need not obey it."""

    def __init__(self, constants: Constants, board: "Any", around: Surroundings) -> None:  # noqa: ANN401
        self.robot, self.wheels = constants.robot, around.wheels
        self.is_inline = constants.robot[Robot.is_inline]
        self.mode = _module("modes.inline" if self.is_inline else "modes.gate").Mode(
            constants, board, around
        )
        self.ruling, self.latch = self.mode.ruling, self.mode.latch

    def clear(self) -> None:
        """Nobody is there to re-arm, so a cut lasts as long as its cause."""
        ruling = self.ruling
        self.latch[Latch.is_cut] = 0
        for field in range(Ruling.SIZE):
            ruling[field] = 0

    def decide(self, speed_um_s: int, turn_urad_s: int, is_order: int) -> None:
        mode = self.mode
        if self.is_inline:
            order, command = mode.order, mode.command
            order[Order.speed_um_s], order[Order.turn_urad_s] = speed_um_s, turn_urad_s
            order[Order.refusal], order[Order.left_us] = verdicts.CLEAR, NEVER_US
            command[Command.left_um_s] = command[Command.right_um_s] = 0  # so none is in debt
            if not is_order:
                self._be_under_way(speed_um_s, turn_urad_s)
        mode.decide(verdicts.PASS)
        # Just above its top speed, a board passes an order while it eases off. A log does not.
        is_easing = self.is_inline and not is_order and mode.command[Command.accel_um_s2] < 0
        if is_easing and mode.command[Command.speed_um_s] and self._leaves_no_room():
            tighten(self.ruling, verdicts.LIMIT, verdicts.OBSTACLE, 0, 0)
        if self.latch[Latch.is_cut]:
            hold_cut(self.latch, self.ruling)

    def _be_under_way(self, speed_um_s: int, turn_urad_s: int) -> None:
        """As if the board had itself brought the robot to this motion, as far as Ω lets it."""
        robot, command, order = self.robot, self.mode.command, self.mode.order
        speed, turn = abs(speed_um_s), abs(turn_urad_s)
        gear, within = FORWARD if speed_um_s > 0 else REVERSE, robot[Robot.top_turn_urad_s]
        tightness = milli_down(div_up(min(turn, within), speed))
        if robot[Robot.is_car]:
            tightness = min(tightness, robot[Robot.pivot_curvature])
        elif milli_down(div_up(turn, speed)) > TIGHTEST_CURVE:
            gear, tightness = ON_THE_SPOT, robot[Robot.spot_curvature]
            speed = mul_up(min(turn, within), robot[Robot.radius_um])
        if speed:
            command[Command.gear] = gear
            command[Command.curvature] = tightness if turn_urad_s > 0 else -tightness
        command[Command.speed_um_s], command[Command.accel_um_s2] = speed, 0
        self.mode.motion[Motion.is_free] = 1
        order[Order.blocked_us] = order[Order.pivot_us] = 0

    def is_too_fast(self) -> bool:
        """Whether the guard itself objects. The governor and a gate's relay act sooner."""
        reason = self.ruling[Ruling.reason]
        if self.ruling[Ruling.verdict] == verdicts.PASS or reason == verdicts.SETTLING:
            return False
        if reason not in (verdicts.OBSTACLE, verdicts.END_OF_RANGE, verdicts.OUT_OF_VIEW):
            return True
        return self._leaves_no_room()

    def _leaves_no_room(self) -> bool:
        mode = self.mode
        if not self.is_inline:
            return bool(mode.room[Room.spare_um] <= 0)
        robot, share = self.robot, mode.room[Room.share]
        return not sweeps_no_ground(mode.command, robot) and accel_for(robot, share) < 0


class ScriptedGuard:
    def __init__(self, constants: Constants, board: "Any") -> None:  # noqa: ANN401
        self._robot = constants.robot
        self.around = around = Surroundings(constants)
        self._decider = _Decider(constants, board, around)
        self._trial = _Decider(constants, board, around)  # for other speeds; it keeps no state
        self._views: list[Any] = around.views
        self._drivers = [
            sensor.driver and _module("drivers." + sensor.driver).Driver(board, sensor)
            for sensor in constants.sensors
        ]
        self._motors = board.motor_port(constants.drive_values)
        self._ports = [board.uarts.get(sensor.bus) for sensor in constants.sensors]
        self._waiting: list[list[tuple[int, int, Any]]] = [[] for _ in constants.sensors]
        self._inner_mm = [sensor.optics[Optics.inner_mm] for sensor in constants.sensors]
        self._last = (verdicts.PASS, -1)
        self._status, self._no_beams = halfwords(Status.SIZE), halfwords(2)

    def answer(self, request: bytes) -> bytes:
        answers, at, head = [], 0, struct.calcsize(HEAD)
        while at < len(request):
            kind, sensor, number, size = struct.unpack_from(HEAD, request, at)
            at += head
            if kind == STEP:
                answers.append(
                    self._step(sensor, number, *struct.unpack_from(STEP_FIELDS, request, at))
                )
            elif kind == BYTES:
                self._ports[sensor].receive(request[at : at + size])
            else:
                self._waiting[sensor].append((kind, number, array("H", request[at : at + size])))
            at += size
        return b"".join(answers)

    def _step(
        self, on_time: int, asks: int, elapsed_us: int, left: int, right: int, speed: int, turn: int
    ) -> bytes:
        around, decider, robot = self.around, self._decider, self._robot
        ruling, is_order = decider.ruling, asks & IS_ORDER
        decider.clear()
        around.begin(elapsed_us, left, right)
        frames = rejected = 0
        for at, view in enumerate(self._views):
            if driver := self._drivers[at]:
                beams, count = driver.beams, driver.read(elapsed_us)
                frames, rejected = driver.tally[Tally.frames], driver.tally[Tally.rejected]
            else:
                # What is near may outrun a turning beam, so its reading is kept for long. Nothing
                # outruns a snapshot, which therefore supersedes as if all things were far.
                waiting = self._waiting[at]
                is_snapshot = waiting and waiting[-1][0] == SNAPSHOT
                view.optics[Optics.inner_mm] = _FAR_MM if is_snapshot else self._inner_mm[at]
                beams, count = self._enter_beams(view, waiting, on_time >> at & 1)
            view.update(beams, count, around.scene, around.readings, ruling)
        sees_all = ruling[Ruling.verdict] == verdicts.PASS

        if elapsed_us > robot[Robot.epsilon_us]:
            cut(decider.latch, verdicts.LATE_DECISION, elapsed_us, robot[Robot.epsilon_us])
        decider.decide(speed, turn, is_order)
        verdict, reason, allowed = ruling[Ruling.verdict], ruling[Ruling.reason], -1
        is_too_fast, is_picture = decider.is_too_fast(), asks & FOR_A_PICTURE
        has_changed, self._last = (verdict, reason) != self._last, (verdict, reason)
        if (asks & SEARCHES or has_changed) and (verdict or is_picture) and not is_order:
            allowed = self._allowed(speed, turn, verdict == verdicts.PASS) if sees_all else 0
        rows: Any = around.readings
        is_listed = asks & LISTS_READINGS or (is_picture and has_changed)
        readings = bytes(rows[: around.scene[Scene.end]]) if is_listed else b""
        awaits_watch = bool(
            asks & IS_WATCHING and is_too_fast and sees_all
        ) and self._is_safe_if_still(speed, turn)
        if is_order and decider.is_inline:
            decider.mode.act(verdict, self._status)
            self._motors.take_sent()
            speed, turn = self._commanded()
        elif verdict:
            speed = turn = 0

        is_stale = reason == verdicts.STALE_SECTOR
        answer = struct.pack(
            ANSWER,
            verdict,
            reason,
            sees_all,
            is_too_fast,
            awaits_watch,
            around.wheels[Wheels.slip_um_s] != 0,
            ruling[Ruling.measured],
            ruling[Ruling.limit],
            ruling[Ruling.seen_mm],
            ruling[Ruling.needed_mm],
            around.scene[Scene.stale_bearing] if is_stale else ruling[Ruling.bearing],
            allowed,
            speed,
            turn,
            frames,
            rejected,
            len(readings),
        )
        return answer + readings

    def _enter_beams(
        self,
        view: "Any",  # noqa: ANN401
        waiting: "list[tuple[int, int, Any]]",
        is_on_time: int,
    ) -> "tuple[Any, int]":
        """Logs each beam under the moment of its own time. Returns those for `update` to log."""
        lidar = view.lidar
        if is_on_time:  # a scanner pauses between scans, which a rotor does only when it fails
            lidar[Lidar.silence_us] = 0
        if not waiting:
            return self._no_beams, 0
        while waiting:
            kind, age, beams = waiting.pop(0)
            lidar[Lidar.silence_us] = NEVER_US if kind == BEAMS_AFTER_A_GAP else 0
            if not (waiting or age):
                return beams, len(beams) // 2
            moment = short(self.around.now[Moment.number] - age)
            if view.note_beams:
                view.note_beams(beams, len(beams) // 2, lidar, view.optics)
            record(
                beams,
                len(beams) // 2,
                lidar,
                view.optics,
                view.log,
                view.sectors,
                view.posts,
                moment,
            )
        lidar[Lidar.silence_us] = 0
        return beams[-2:], 1  # the last beam again, which changes nothing in its pass

    def _allowed(self, speed_um_s: int, turn_urad_s: int, has_passed: bool) -> int:
        """The highest steady speed that passes on the same curve, among the same readings."""
        wheels = self.around.wheels
        bound, own = wheels[Wheels.bound_um_s], abs(speed_um_s)
        low, high = (own, max(own, self._robot[Robot.top_um_s])) if has_passed else (0, own)
        sense = -1 if speed_um_s < -_SLOWEST_UM_S else 1
        curvature = turn_urad_s / own if own > _SLOWEST_UM_S else 0
        for _ in range(_HALVINGS):
            speed = (low + high) // 2
            wheels[Wheels.bound_um_s] = max(bound + speed - own, 0)
            trial = self._tried(sense * speed, int(curvature * speed))
            low, high = (low, speed) if trial.ruling[Ruling.verdict] else (speed, high)
        wheels[Wheels.bound_um_s] = bound
        return low

    def _is_safe_if_still(self, speed_um_s: int, turn_urad_s: int) -> bool:
        """It marks the list of readings, which the next cycle makes anew."""
        for at in range(0, self.around.scene[Scene.end], Reading.SIZE):
            self.around.readings[at + Reading.is_still] = 1
        return not self._tried(speed_um_s, turn_urad_s).is_too_fast()

    def _tried(self, speed_um_s: int, turn_urad_s: int) -> _Decider:
        """Decides on another motion, and leaves no trace."""
        trial, scene = self._trial, self.around.scene
        horizon = scene[Scene.horizon_mm]
        trial.clear()
        if not trial.is_inline:
            trial.mode.relay[Relay.clear_us] = self._robot[Robot.settle_us]
            trial.mode.relay[Relay.held_us] = 0
        trial.decide(speed_um_s, turn_urad_s, 0)
        scene[Scene.horizon_mm] = horizon
        return trial

    def _commanded(self) -> "tuple[int, int]":
        """The speed and the turn rate that the wheels are told."""
        command = self._decider.mode.command
        left, right = command[Command.left_um_s], command[Command.right_um_s]
        if self._robot[Robot.is_car]:  # it steers with no difference between its wheels
            return left, abs(left) * command[Command.curvature] // THOUSAND
        return (left + right) // 2, (right - left) * MILLION // (
            2 * self._robot[Robot.half_track_um]
        )
