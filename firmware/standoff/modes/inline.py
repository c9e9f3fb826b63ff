"""Inline mode: passes on as much of each order as is safe, to the drive that its profile names."""

from standoff.base import verdicts
from standoff.base.constants import Constants, Robot
from standoff.base.features import HAS_EVERYDAY_RULE
from standoff.base.memory import directory, words
from standoff.base.native import Words, block, const, inline, micropython, ptr16, ptr32, row
from standoff.base.rounding import clamp, least, micro, milli_down, most
from standoff.base.ruling import Ruling, tighten
from standoff.base.wrapping import short
from standoff.control.governor import Comfort, highest_accel, look_ahead_mm, room_lacking_mm
from standoff.control.motion import (
    Motion,
    advance,
    brake,
    follow,
    is_moving,
    propose,
    sweeps_no_ground,
)
from standoff.control.order import Order, consider_pivot, grow_older
from standoff.link.orders import Orders
from standoff.link.status import Status
from standoff.modes.core import Core, module, within_cap
from standoff.perception.odometry import Wheels
from standoff.perception.readings import Reading, Scene
from standoff.perception.surroundings import Surroundings
from standoff.perception.tracked import Tracked, list_tracked
from standoff.safety.command import Command
from standoff.safety.condition import work_out
from standoff.safety.contact import ContactTest
from standoff.safety.guard import Gap, Room, accel_for, explain, extra_need_mm
from standoff.safety.latch import Latch, cut, hold_cut
from standoff.safety.monitors.obedience import Debt, check_wheel, is_within_limits
from standoff.safety.monitors.physics import check_physics
from standoff.safety.path import FORWARD, Path, lay_out

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from standoff.base.parts import Board, Drive, IsForbidden, Survey
    from standoff.control.manoeuvres.pilot import Pilot

_EASING_OFF_UM_S = const(20_000)  # the last of a smooth stop is no full brake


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
    shortest: int
    path: int
    latch: int
    physics: int
    command: int
    order: int
    motion: int
    tracked: int
    comfort: int
    debts: int


@inline
def _take_stock(held: ptr32, last_verdict: int) -> int:
    """Checks what the robot has done, and returns S. That covers the speed asked of the wheels."""
    robot, wheels = block(held, Held.robot), block(held, Held.wheels)
    latch = block(held, Held.latch)
    command, motion = block(held, Held.command), block(held, Held.motion)
    advance(command, motion, wheels[Wheels.elapsed_us])
    asked = 0 if sweeps_no_ground(command, robot) else command[Command.speed_um_s]
    if robot[Robot.is_monitored]:  # an order to stand still passes, and brakes all the same
        acted = most(last_verdict, verdicts.BRAKE * motion[Motion.is_braking])
        if motion[Motion.is_free]:  # so does a cut, for as long as its stop is driven
            acted = least(acted, verdicts.BRAKE)
        check_physics(block(held, Held.physics), robot, wheels, latch, acted, asked)
    speed = most(wheels[Wheels.bound_um_s], asked + robot[Robot.speed_error_um_s])
    speed = within_cap(latch, robot, speed)
    # The speed loop starts from rest, so a re-arm waits for wheels that still roll.
    if latch[Latch.is_cut] or (last_verdict == verdicts.CUT and is_moving(command, wheels)):
        hold_cut(latch, block(held, Held.ruling))
    return speed


@micropython.viper
def _limit(
    held: ptr32,
    speed: int,
    has_proposal: bool,
    may_pivot: bool,
    survey: "Survey",
    apply_contact_tests: "Callable[[int], None] | None",
) -> bool:
    """Commands as much of the proposal as is safe and smooth. Returns whether that is less."""
    robot, command = block(held, Held.robot), block(held, Held.command)
    wheels, motion = block(held, Held.wheels), block(held, Held.motion)
    path, ruling = block(held, Held.path), block(held, Held.ruling)
    scene, readings = block(held, Held.scene), block(held, Held.readings)
    gaps, room, comfort = block(held, Held.gaps), block(held, Held.room), block(held, Held.comfort)
    full_brake, wanted = 0 - robot[Robot.brake_um_s2], motion[Motion.wanted_um_s2]

    shortest, longest = block(held, Held.shortest), block(held, Held.longest)
    work_out(longest, robot, speed, robot[Robot.accel_um_s2])
    if robot[Robot.actual_acceleration]:  # or else the two are one block
        work_out(shortest, robot, speed, full_brake)
    lay_out(path, robot, shortest, longest, scene[Scene.turning])
    survey(speed, look_ahead_mm(robot, path, shortest, speed))
    if apply_contact_tests:
        apply_contact_tests(speed)
    tests = block(held, Held.tests)
    smooth = highest_accel(
        robot, path, command, shortest, longest, scene, readings, gaps, tests, comfort, speed
    )
    scene[Scene.horizon_mm] = comfort[Comfort.horizon_mm]
    allowed = wanted
    if not sweeps_no_ground(command, robot):
        smooth = clamp(smooth, full_brake, wanted)
        allowed = least(accel_for(robot, room[Room.share]), smooth)
    if has_proposal and allowed > full_brake:
        follow(command, motion, path, allowed)
    else:
        brake(command, motion, robot, wheels)

    is_limited = has_proposal and allowed < wanted
    is_for_comfort = is_limited and allowed == smooth
    binding = comfort[Comfort.binding] if is_for_comfort else room[Room.binding]
    test = row(tests, comfort[Comfort.test] if is_for_comfort else room[Room.test])
    reason = explain(ruling, robot, shortest, readings, gaps, binding, test)
    safe_mm = 0
    if has_proposal and binding >= 0:  # `needed` becomes what the proposal was held against
        found = row(gaps, binding // Reading.SIZE * Gap.SIZE)
        obstacle_mm_s = found[Gap.speed_mm_s] + test[ContactTest.speed_mm_s]
        extra_mm = extra_need_mm(robot, shortest, longest, obstacle_mm_s, wanted)
        ruling[Ruling.needed_mm] += extra_mm
        if is_for_comfort and ruling[Ruling.needed_mm] < ruling[Ruling.seen_mm]:
            safe_mm = ruling[Ruling.needed_mm]
            lacking_mm = room_lacking_mm(comfort, wanted)
            ruling[Ruling.needed_mm] = ruling[Ruling.seen_mm] + lacking_mm
    is_stopping = is_limited and command[Command.speed_um_s] < _EASING_OFF_UM_S
    if is_limited:
        eases_off = is_for_comfort and is_stopping and is_moving(command, wheels)
        verdict = verdicts.LIMIT if allowed > full_brake or eases_off else verdicts.BRAKE
        ruling[Ruling.verdict] = verdicts.PASS  # an obstacle is the better reason for a limit
        tighten(ruling, verdict, reason, 0, micro(safe_mm))
    if HAS_EVERYDAY_RULE and may_pivot:
        is_blocked = is_stopping and binding >= 0 and row(readings, binding)[Reading.is_still] != 0
        order = block(held, Held.order)
        if order[Order.pivot_us]:
            tighten(ruling, verdicts.LIMIT, verdicts.OBSTACLE, 0, 0)
        consider_pivot(order, is_blocked, wheels[Wheels.elapsed_us])
    return is_limited


@inline
def _monitor(held: ptr32, speed: int, last_curvature: int, is_forbidden: "IsForbidden") -> None:
    """Has the last word on what goes to the pins."""
    robot, command = block(held, Held.robot), block(held, Held.command)
    wheels, latch = block(held, Held.wheels), block(held, Held.latch)
    accel, verdict = command[Command.accel_um_s2], block(held, Held.ruling)[Ruling.verdict]
    if accel == 0 - robot[Robot.brake_um_s2]:  # always allowed, on the same curve
        is_wrong = command[Command.curvature] != last_curvature and is_moving(command, wheels)
    else:
        is_in_range = is_within_limits(robot, command)
        is_wrong = verdict >= verdicts.BRAKE if is_in_range else True
        if not (is_wrong or sweeps_no_ground(command, robot)):
            scene, readings = block(held, Held.scene), block(held, Held.readings)
            tests = block(held, Held.tests)
            is_wrong = bool(is_forbidden(robot, command, scene, readings, tests, speed))
    if is_wrong:
        cut(latch, verdicts.FORBIDDEN_COMMAND, accel, robot[Robot.accel_um_s2])
    for side in range(2):
        debt = row(block(held, Held.debts), side * Debt.SIZE)
        told, measured = command[Command.left_um_s + side], wheels[Wheels.left_um_s + side]
        check_wheel(debt, robot, latch, side, told, measured, wheels[Wheels.elapsed_us])


class Mode(Core):
    def __init__(self, constants: Constants, board: "Board", surroundings: Surroundings) -> None:
        robot = constants.robot
        super().__init__(robot, surroundings)
        self.fit_steering(constants, board, surroundings)
        self.order, self.tracked = words(Order.SIZE), words(Tracked.SIZE)
        self.motion, self.comfort = words(Motion.SIZE), words(Comfort.SIZE)
        self.debts = words(2 * Debt.SIZE)
        self.fit_body(constants)
        self.held = directory(self, Held.NAMES)
        self.command[Command.gear] = self.path[Path.gear] = FORWARD
        self.motion[Motion.is_braking] = 1
        pilots = module("control.manoeuvres." + ("refusing" if robot[Robot.is_car] else "pilot"))
        self.pilot: Pilot = pilots.Pilot(robot, self.wheels, self.command, self.order)
        self.orders = Orders(robot, self.order, self.tracked, self.pilot)

        drive: Drive = module("modes." + constants.drive).Drive(constants, board, self)
        self.drive, self._move = drive, drive.act
        self.counters, self.sense = drive.counters, drive.sense
        self._steer = getattr(drive, "steer", None)  # a car's, in the place of `propose`

    @micropython.viper
    def decide(self, last_verdict: int) -> None:
        held, pilot = ptr32(self.held), self.pilot
        robot, wheels = block(held, Held.robot), block(held, Held.wheels)
        order, command = block(held, Held.order), block(held, Held.command)
        ruling, tracked = block(held, Held.ruling), block(held, Held.tracked)
        speed = _take_stock(held, last_verdict)
        if tracked[Tracked.count]:
            list_tracked(
                tracked, robot, wheels, block(held, Held.scene), block(held, Held.readings)
            )

        if grow_older(order, wheels[Wheels.elapsed_us]):
            self.orders.brake(verdicts.NO_COMMAND)
        order[Order.is_ready] = ruling[Ruling.verdict] == verdicts.PASS
        if pilot.law:
            order[Order.pivot_us] = 0
            pilot.run(ruling[Ruling.verdict], wheels[Wheels.elapsed_us], speed)
        if order[Order.refusal]:
            tighten(ruling, verdicts.BRAKE, order[Order.refusal], 0, 0)

        last_curvature = command[Command.curvature]
        has_proposal = False
        if ruling[Ruling.verdict] == verdicts.PASS:
            motion, path = block(held, Held.motion), block(held, Held.path)
            if steer := self._steer:
                has_proposal = bool(steer())
            else:
                has_proposal = propose(command, robot, motion, order, wheels, path, ruling)
        may_pivot = False if pilot.law else robot[Robot.may_pivot] != 0
        is_limited = _limit(
            held, speed, has_proposal, may_pivot, self._survey, self._apply_contact_tests
        )
        if is_limited and pilot.law:
            pilot.held_back(command[Command.speed_um_s])
        _monitor(held, speed, last_curvature, self._is_forbidden)

    @micropython.viper
    def act(self, verdict: int, status: ptr16) -> None:
        held, move, pilot = ptr32(self.held), self._move, self.pilot
        command = block(held, Held.command)
        move(verdict == verdicts.CUT and block(held, Held.latch)[Latch.failure] != 0)
        order = block(held, Held.order)
        allowed_mm_s = command[Command.gear] * milli_down(command[Command.speed_um_s])
        status[Status.commanded_mm_s] = short(milli_down(order[Order.speed_um_s]))
        status[Status.allowed_mm_s] = short(allowed_mm_s)
        status[Status.commanded_mrad_s] = short(milli_down(order[Order.turn_urad_s]))
        status[Status.manoeuvre_and_request] = int(pilot.request) << 8 | int(pilot.state)
        status[Status.answer] = int(pilot.answer)
