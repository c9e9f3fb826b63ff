"""Turns an order into a command: a speed along a curve, in one of three gears.

`propose` says what the order asks for; `follow` or `brake` says what is done.
"""

from standoff.base import verdicts
from standoff.base.constants import Robot
from standoff.base.native import Words, const, inline, ptr32
from standoff.base.rounding import (
    MILLION,
    clamp,
    div_up,
    least,
    micro,
    milli_down,
    most,
    mul_up,
    size,
)
from standoff.base.ruling import tighten
from standoff.control.order import Order
from standoff.perception.odometry import Wheels
from standoff.safety.command import Command
from standoff.safety.path import FORWARD, ON_THE_SPOT, REVERSE, Path

TIGHTEST_CURVE = const(20_000)  # an order with a radius under 5 cm is a turn on the spot
ACCEL_SHARE_PPM = const(800_000)  # of A; the rest is for the speed loop's corrections
NOTICEABLE_UM_S = const(20_000)
LONGEST_LEAD_UM_S = const(250_000)  # of the speed asked for over the speed measured
_WIDEST_OUTER_PPM = const(20_000_000)


class Motion(Words):
    goal_um_s: int
    wanted_um_s2: int  # the acceleration that is proposed
    is_braking: int
    is_free: int  # the wheels are driven, and not held
    aside_ppm: int  # the share of the speed that the right wheel was told to add
    left_ramp_um_s: int  # what each wheel is to gain in this cycle
    right_ramp_um_s: int


@inline
def is_moving(command: ptr32, wheels: ptr32) -> bool:
    return command[Command.speed_um_s] | wheels[Wheels.left_um_s] | wheels[Wheels.right_um_s] != 0


@inline
def sweeps_no_ground(command: ptr32, robot: ptr32) -> bool:
    return command[Command.gear] == ON_THE_SPOT and robot[Robot.is_round] != 0


@inline
def _measured_um_s(wheels: ptr32) -> int:
    return size(wheels[Wheels.left_um_s] + wheels[Wheels.right_um_s]) >> 1


@inline
def advance(command: ptr32, motion: ptr32, elapsed_us: int) -> None:
    speed = command[Command.speed_um_s]
    gained = mul_up(command[Command.accel_um_s2], elapsed_us)
    command[Command.speed_um_s] = clamp(speed + gained, 0, most(speed, motion[Motion.goal_um_s]))


@inline
def propose(
    command: ptr32,
    robot: ptr32,
    motion: ptr32,
    order: ptr32,
    wheels: ptr32,
    path: ptr32,
    ruling: ptr32,
) -> bool:
    """Works out the next curve and acceleration. False means to brake on the present curve."""
    gear = FORWARD if order[Order.speed_um_s] > 0 else REVERSE
    goal = 0 if order[Order.pivot_us] else size(order[Order.speed_um_s])
    turn = size(order[Order.turn_urad_s])
    tightness = milli_down(div_up(turn, goal))
    if tightness > TIGHTEST_CURVE:
        gear, tightness = ON_THE_SPOT, robot[Robot.spot_curvature]
        goal = mul_up(turn, robot[Robot.radius_um])
    curvature = tightness if order[Order.turn_urad_s] > 0 else 0 - tightness
    if not goal:
        return False
    if gear == REVERSE and not robot[Robot.may_reverse]:
        tighten(ruling, verdicts.BRAKE, verdicts.BLIND_BEHIND, 0, 0)
        return False

    speed, present = command[Command.speed_um_s], command[Command.curvature]
    if not motion[Motion.is_free] and not is_moving(
        command, wheels
    ):  # a hold clears the speed loop
        command[Command.gear] = gear
        command[Command.curvature] = present = curvature
    elif gear != command[Command.gear] or (gear == ON_THE_SPOT and curvature != present):
        tighten(ruling, verdicts.LIMIT, verdicts.CHANGING_DIRECTION, 0, 0)
        return False
    if speed and curvature != present:  # wheels cannot jump to a curve, nor turn faster than Ω
        step = milli_down(div_up(robot[Robot.turn_step_urad_s], speed)) + 1
        tightest = most(milli_down(div_up(robot[Robot.top_turn_urad_s], speed)) - 1, size(present))
        curvature = clamp(curvature, present - step, present + step)
        curvature = clamp(curvature, 0 - tightest, tightest)
    path[Path.gear] = gear
    path[Path.curvature] = curvature
    path[Path.is_docking] = order[Order.is_docking]

    # The whole order is slowed down, so that the curve stays as it was asked for.
    accel = mul_up(robot[Robot.accel_um_s2], ACCEL_SHARE_PPM)
    top = turning = robot[Robot.top_um_s]
    per_metre_ppm = micro(most(tightness, size(curvature)))
    if per_metre_ppm:
        outer_ppm = mul_up(per_metre_ppm, robot[Robot.half_track_um]) + MILLION * size(gear)
        outer_ppm = clamp(outer_ppm, MILLION, _WIDEST_OUTER_PPM)  # the outer wheel, over the speed
        accel, top = div_up(accel, outer_ppm), div_up(top, outer_ppm)
        turning = div_up(robot[Robot.top_turn_urad_s] >> 2, per_metre_ppm >> 2)  # Ω/κ
    if order[Order.is_docking]:
        goal = least(goal, robot[Robot.docking_um_s])
    highest = least(top, turning)
    if goal > highest + NOTICEABLE_UM_S and speed > highest - NOTICEABLE_UM_S:
        if turning < top:
            asked = mul_up(goal, per_metre_ppm)
            tighten(ruling, verdicts.LIMIT, verdicts.TURN_RATE, asked, robot[Robot.top_turn_urad_s])
        else:
            tighten(ruling, verdicts.LIMIT, verdicts.TOP_SPEED, goal, top)
    motion[Motion.goal_um_s] = goal = least(goal, highest)
    if gear != ON_THE_SPOT and speed > _measured_um_s(wheels) + LONGEST_LEAD_UM_S:
        accel = 0
    wanted = clamp(goal - speed, -MILLION, MILLION) * robot[Robot.cycles_a_second]
    motion[Motion.wanted_um_s2] = clamp(wanted, 0 - robot[Robot.brake_um_s2], accel)
    return True


@inline
def follow(command: ptr32, motion: ptr32, path: ptr32, accel_um_s2: int) -> None:
    command[Command.curvature] = path[Path.curvature]
    command[Command.accel_um_s2] = accel_um_s2
    motion[Motion.is_braking] = 0


@inline
def brake(command: ptr32, motion: ptr32, robot: ptr32, wheels: ptr32) -> None:
    """Slows at b on the same curve."""
    if not motion[Motion.is_braking] and command[Command.gear] != ON_THE_SPOT:
        # Wheels that lag behind would otherwise go on speeding up.
        rolling = _measured_um_s(wheels) + robot[Robot.unseen_um_s]
        command[Command.speed_um_s] = least(command[Command.speed_um_s], rolling)
    command[Command.accel_um_s2] = 0 - robot[Robot.brake_um_s2]
    motion[Motion.is_braking] = 1


@inline
def set_wheels(
    command: ptr32, motion: ptr32, robot: ptr32, wheels: ptr32, has_failed: bool
) -> bool:
    """Works out each wheel's speed for the end of this cycle. False means to hold them."""
    speed, accel = command[Command.speed_um_s], command[Command.accel_um_s2]
    # Braking that is on its way does the rest. Any more would rock the robot to and fro.
    faster = most(size(wheels[Wheels.left_um_s]), size(wheels[Wheels.right_um_s]))
    is_nearly_still = motion[Motion.is_free] == 0 or faster < robot[Robot.nearly_still_um_s]
    if has_failed or (accel <= 0 and speed == 0 and is_nearly_still):
        motion[Motion.is_free] = command[Command.speed_um_s] = 0
        command[Command.left_um_s] = command[Command.right_um_s] = 0
        return False
    motion[Motion.is_free] = 1
    gear, aside_now = command[Command.gear], mul_up(motion[Motion.aside_ppm], speed)
    later = most(speed + accel // robot[Robot.cycles_a_second], 0)
    motion[Motion.aside_ppm] = mul_up(micro(command[Command.curvature]), robot[Robot.half_track_um])
    aside = mul_up(motion[Motion.aside_ppm], later)
    command[Command.left_um_s] = gear * later - aside
    command[Command.right_um_s] = gear * later + aside
    motion[Motion.left_ramp_um_s] = gear * (later - speed) - (aside - aside_now)
    motion[Motion.right_ramp_um_s] = gear * (later - speed) + (aside - aside_now)
    return True
