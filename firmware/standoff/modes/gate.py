"""Gate mode: the robot's own controller drives, while two lines permit it."""

from standoff.base import verdicts
from standoff.base.constants import Constants, Robot
from standoff.base.features import HAS_EVERYDAY_RULE, MAY_PLACE_READINGS
from standoff.base.memory import directory, words
from standoff.base.native import Words, block, const, micropython, ptr16, ptr32, row
from standoff.base.rounding import micro, milli_up
from standoff.base.ruling import Ruling
from standoff.modes.core import Core, within_cap
from standoff.perception.odometry import Wheels
from standoff.perception.readings import Scene
from standoff.perception.surroundings import Surroundings
from standoff.safety.command import Command
from standoff.safety.condition import Stop, work_out
from standoff.safety.gate import (
    RELEASE_MARGIN_MM,
    Relay,
    compute_reserve_mm,
    guess_lane,
    rolling_gear,
    rule,
)
from standoff.safety.guard import Room, explain
from standoff.safety.latch import Latch, cut, hold_cut
from standoff.safety.monitors.physics import check_physics
from standoff.safety.monitors.requests import Starts, check_start
from standoff.safety.path import lay_out

TYPE_CHECKING = False
if TYPE_CHECKING:
    from standoff.base.parts import Board

_HORIZON_MM = const(2 * RELEASE_MARGIN_MM)  # beyond what the strict rule needs


class Held(Words):
    """The blocks that it finds in its directory."""

    robot: int
    wheels: int
    ruling: int
    scene: int
    readings: int
    gaps: int
    room: int
    tests: int
    longest: int
    path: int
    latch: int
    physics: int
    relay: int
    starts: int
    command: int


class Mode(Core):
    orders = None

    def __init__(self, constants: Constants, board: "Board", surroundings: Surroundings) -> None:
        super().__init__(constants.robot, surroundings)
        pins = constants.pins
        enable, release = board.output(pins["drive_enable"]), board.output(pins["brake_release"])
        # High permits, so a dead board permits nothing. Neither order drives against the brake.
        self._permit, self._forbid = (release.on, enable.on), (enable.off, release.off)
        self.fit_steering(constants, board, surroundings)
        if constants.steering:
            self.counters = self.car.counters
        else:
            self.counters = [counter.count for counter in self.wheel_counters(board, pins)]
        self.relay, self.starts = words(Relay.SIZE), words(Starts.SIZE)
        self.command[Command.accel_um_s2] = constants.robot[Robot.accel_um_s2]
        self.fit_body(constants)
        self.held = directory(self, Held.NAMES)
        self._requests = None  # each is low while the controller asks for that way
        if "forward_request" in pins:
            forward, reverse = (
                board.input(pins[way + "_request"]) for way in ("forward", "reverse")
            )
            self._requests = (forward.value, reverse.value)

    @micropython.viper
    def decide(self, last_verdict: int) -> None:
        held = ptr32(self.held)
        robot, wheels = block(held, Held.robot), block(held, Held.wheels)
        ruling = block(held, Held.ruling)
        scene, readings = block(held, Held.scene), block(held, Held.readings)
        gaps, room = block(held, Held.gaps), block(held, Held.room)
        stop, path = block(held, Held.longest), block(held, Held.path)
        latch = block(held, Held.latch)
        if robot[Robot.is_monitored]:
            check_physics(block(held, Held.physics), robot, wheels, latch, last_verdict, 0)
        speed = within_cap(latch, robot, wheels[Wheels.bound_um_s])
        if latch[Latch.is_cut]:
            hold_cut(latch, ruling)

        work_out(stop, robot, speed, robot[Robot.accel_um_s2])
        survey, is_forbidden = self._survey, self._is_forbidden
        if MAY_PLACE_READINGS and scene[Scene.room]:  # for the everyday rule, or for a footprint
            wants_forward = wants_reverse = 0
            if requests := self._requests:
                wants_forward, wants_reverse = 1 - int(requests[0]()), 1 - int(requests[1]())
                check_start(block(held, Held.starts), wheels, latch, wants_forward - wants_reverse)
            guess_lane(path, wheels, wants_forward, wants_reverse)
            lay_out(path, robot, stop, stop, 0)
            approach_um = robot[Robot.obstacle_mm_s] * stop[Stop.time_ms] + robot[Robot.margin_um]
            reach_mm = stop[Stop.length_mm] + milli_up(approach_um) + robot[Robot.stride_mm]
            scene[Scene.horizon_mm] = reach_mm + _HORIZON_MM
        survey(speed, 0)
        if apply_contact_tests := self._apply_contact_tests:
            apply_contact_tests(speed)
        tests = block(held, Held.tests)
        test = row(tests, room[Room.test])
        reason = explain(ruling, robot, stop, readings, gaps, room[Room.binding], test)
        spare_um = room[Room.spare_um]
        if HAS_EVERYDAY_RULE:
            reserve_mm = compute_reserve_mm(room, gaps)
            spare_um -= micro(reserve_mm)
            ruling[Ruling.needed_mm] += reserve_mm
        rule(block(held, Held.relay), robot, ruling, spare_um, reason, wheels[Wheels.elapsed_us])

        command = block(held, Held.command)
        command[Command.gear] = rolling_gear(wheels)
        is_passed = ruling[Ruling.verdict] == verdicts.PASS
        if is_passed and bool(is_forbidden(robot, command, scene, readings, tests, speed)):
            accel = robot[Robot.accel_um_s2]
            cut(latch, verdicts.FORBIDDEN_COMMAND, accel, accel)

    @micropython.viper
    def act(self, verdict: int, status: ptr16) -> None:
        first, second = self._forbid if verdict else self._permit
        first()
        second()
