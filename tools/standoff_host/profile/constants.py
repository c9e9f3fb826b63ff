"""Turns a profile into the board's integers, each rounded toward safety."""

import base64
import math
import zlib
from typing import Any

from standoff.base.angles import FINE_BITS, ONE, SINE_ERROR, TURN
from standoff.base.constants import FORMAT, Optics, Robot
from standoff_host.profile import (
    car,
    car_constants,
    contact_bounds,
    contact_constants,
    derived,
    drives,
    everyday,
    footprint_constants,
    lags,
    rc,
    vision,
    wiring,
)
from standoff_host.profile.chips import CHIPS
from standoff_host.profile.derived import exact
from standoff_host.profile.rounded import (
    angle_up,
    micro_down,
    micro_up,
    milli_down,
    milli_up,
    power_of_two,
)
from standoff_host.profile.schema import Profile
from standoff_host.profile.sensor_constants import TURNS_BEYOND_WATCH, sensor_values

_WATCHDOG_AFTER_EPSILON_MS = 30
_LONGEST_WATCHDOG_MS = 100
_LONGEST_STEP = 2  # m that a wheel is believed to roll in one cycle
_LONGEST_PROFILE = 1 << 16
_LEAST_HARD_STOP = 15  # m/s²; no wheel that grips slows down faster
_CREEP = 0.02  # m
_SILENT_TRAVEL = 0.015  # m
_WHEEL_TOLERANCE = 0.05  # of its size
_SETTLE = 0.15  # s
_RESERVE = 0.1  # m
_DOCKING_SPEED = 0.1  # m/s
_NEAR_READINGS = 128  # of each lidar; a turn has 72, and those that are near count for longer
_SLOW_LIDAR_PERIOD = 0.125  # s
_GAIN_OF_ONE = 256
_ESC_START_SHARE = 0.1  # of the throttle, by which a car surely moves


def for_board(profile: Profile) -> dict[str, Any]:
    """The content of `constants.json`."""
    values = _of_any_robot(profile) | {"steering": {}, "receiver": rc.receiver_values(profile)}
    if steering := profile.steering:
        values["steering"] = car_constants.steering_values(profile, steering, values)
    if esc := profile.esc:
        reverse = _of_any_robot(car_constants.in_reverse(profile, esc))
        values["drive_values"] = car_constants.esc_values(profile, esc, values, reverse)
    return values


def _of_any_robot(profile: Profile) -> dict[str, Any]:
    buses = wiring.buses(profile)
    return {
        "format": FORMAT,
        "robot_names": Robot.NAMES,
        "optics_names": Optics.NAMES,
        "packed_profile": _packed(profile),
        "is_inline": profile.is_inline,
        "footprint": footprint_constants.for_board(profile),
        "sensors": [
            sensor_values(profile, sensor, buses.get(name, -1))
            for name, sensor in profile.sensors.items()
        ],
        **_condition(profile),
        **_notions(profile),
        **_everyday(profile),
        **_errors(profile),
        **_body(profile),
        **_odometry(profile),
        **_speed_loop(profile),
        **_monitor(profile),
        **_manoeuvres(profile),
        **_supervisor(profile),
        **_wiring(profile),
    }


def unpacked(packed: bytes) -> bytes:
    """The profile as JSON, from what a board sends."""
    return zlib.decompressobj().decompress(packed, _LONGEST_PROFILE)


def _packed(profile: Profile) -> str:
    text = profile.model_dump_json(exclude_defaults=True)
    return base64.b64encode(zlib.compress(text.encode(), 9)).decode()


def _condition(profile: Profile) -> dict[str, int]:
    model = derived.model(profile)
    return {
        "accel_um_s2": micro_up(model.accel),
        "brake_um_s2": micro_up(model.brake),
        "braking_um_s2": micro_down(model.brake * model.damping),
        "damping_ppm": micro_down(model.damping),
        "per_braking_ppm": micro_up(1 / (model.brake * model.damping)),
        "obstacle_mm_s": milli_up(model.obstacle_speed),
        "delay_us": micro_up(model.delay),
        "delay_gain_um_s": micro_up(model.accel * model.delay),
        "hold_us": micro_up(model.epsilon),
        "tail_us": micro_up(model.tail),
        "margin_um": micro_up(model.margin),
    }


def _notions(profile: Profile) -> dict[str, int]:
    safety = profile.safety
    blind_at_will = safety.accept is not None and not safety.orientation
    return {
        "actual_acceleration": safety.actual_acceleration,
        "sharp_turns": safety.sharp_turns,
        "view_urad": micro_down(derived.usable_view(profile)) if safety.orientation else 0,
        "may_reverse": vision.sees_all_round(profile)
        or (blind_at_will and vision.looks_behind(profile)),
        "is_round": derived.spins_at_rest(profile),
        "is_car": profile.is_car,
    }


def _everyday(profile: Profile) -> dict[str, Any]:
    rule = profile.everyday
    places_readings = profile.is_inline or rule or profile.robot.footprint
    return {
        "contact_tests": contact_constants.build_test_table(profile),
        "may_dock": bool(rule and rule.docking),
        "may_pivot": bool(rule and derived.spins_at_rest(profile)),
        "docking_um_s": micro_down(
            contact_bounds.compute_speed_band(profile, _DOCKING_SPEED).command_limit
        ),
        "corner_mm": 0 if derived.spins_at_rest(profile) else milli_up(exact(profile.robot.radius)),
        "corner_ratio": math.ceil(ONE * contact_bounds.compute_corner_ratio(profile)),
        "count_ripple_um_s": micro_up(derived.step(profile)),
        "lane_mm": milli_up(everyday.lane_half_width(profile)),
        "outside_mm": milli_up(everyday.surely_outside(profile)),
        "behind_mm": milli_up(everyday.abreast_error(profile)),
        "stride_mm": milli_up(exact(rule.stride)) if rule else 0,
        "reserve_mm": 0 if rule else milli_up(_RESERVE),
        "near_readings": _count_near_readings(profile) if places_readings else 0,
    }


def _count_near_readings(profile: Profile) -> int:
    """Returns the capacity of the list of readings, without the entries for all that is beyond it.

    Such an entry counts as moving. Between two revolutions of a slow lidar a walker can circle the
    robot, so no near reading is superseded, and the everyday rule needs an entry for each.
    """
    count = 0
    for lidar in profile.lidars:
        revolutions = derived.longest_life(profile, lidar) / lidar.kind.period
        is_slow = profile.everyday and lidar.kind.period > _SLOW_LIDAR_PERIOD
        count += math.ceil(vision.SECTORS * revolutions) if is_slow else _NEAR_READINGS
    return count


def _errors(profile: Profile) -> dict[str, int]:
    sine_error = SINE_ERROR / TURN * math.tau
    return {
        "speed_error_um_s": micro_up(derived.speed_error(profile)),
        "speed_error_mm_s": milli_up(derived.speed_error(profile)),
        "heading_error": math.ceil(ONE * derived.heading_error(profile)),
        "curvature_error": milli_up(derived.curvature_error(profile)),
        "sway": math.ceil(
            ONE * (profile.errors.heading + derived.count_turn(profile) + sine_error)
        ),
        "hidden_turn": math.ceil(ONE * derived.curvature_error(profile) * ONE / 1000),
        "latency_ms": milli_up(max((exact(lidar.latency) for lidar in profile.lidars), default=0)),
    }


def _body(profile: Profile) -> dict[str, int]:
    robot, half_track = profile.robot, exact(profile.wheels.track) / 2
    return {
        "top_um_s": micro_down(exact(robot.top_speed)),
        "top_turn_urad_s": micro_down(exact(robot.top_turn_rate)),
        "turn_step_urad_s": micro_down(derived.turn_acceleration(profile) * profile.timing.cycle),
        "radius_um": micro_up(exact(robot.radius)),
        "half_track_um": micro_up(half_track),
        "spot_curvature": milli_down(1 / exact(robot.radius)),
        "pivot_curvature": milli_up(car.lock(profile) or 1 / half_track),
    }


def _odometry(profile: Profile) -> dict[str, int]:
    count, track = derived.count_length(profile), profile.wheels.track
    lives = (derived.longest_life(profile, lidar) for lidar in profile.lidars)
    remembered = max(lives, default=0) + 2 * profile.timing.cycle
    if rule := profile.everyday:
        turn = max(lidar.kind.period for lidar in profile.lidars)
        remembered = max(remembered, rule.watch_time + TURNS_BEYOND_WATCH * turn)
    return {
        "count_nm": math.ceil(count * 1e9),
        "count_turn": round(count / track / math.tau * (TURN << FINE_BITS)),
        "lead_turn_ppm": angle_up(1 / track),
        "most_counts": min(0x7FFF, int(_LONGEST_STEP / count)),
        "window_cycles": derived.window_cycles(profile),
        "moments": power_of_two(remembered / profile.timing.cycle),
        "speed_cap_um_s": micro_down(derived.speed_cap(profile)),
    }


def _speed_loop(profile: Profile) -> dict[str, Any]:
    motors, timing, lag = profile.motors, profile.timing, derived.loop_lag(profile)
    time_constant = driven.time_constant if (driven := motors or profile.esc) else 0
    speed_gain, drift_gain = derived.loop_gains(profile, time_constant)
    # A controller with its own loop cannot follow a step, so its stops start from what it was told.
    unseen = profile.robot.top_speed if profile.serial else lags.coarseness(derived.step(profile))
    return {
        "no_load_um_s": micro_up(motors.no_load_speed) if motors else 0,
        "loop_lag_us": micro_up(lag),
        "nearly_still_um_s": micro_up(profile.dynamics.braking * profile.dynamics.damping * lag),
        "lead_gain": math.floor(_GAIN_OF_ONE * exact(time_constant) / exact(timing.cycle)),
        "speed_gain": math.floor(_GAIN_OF_ONE * speed_gain),
        "drift_gain": math.floor(_GAIN_OF_ONE * drift_gain * timing.cycle) + 1,
        "catch_up_gain": math.floor(_GAIN_OF_ONE * exact(timing.cycle) / exact(timing.epsilon)),
        "unseen_um_s": micro_up(unseen),
        "pwm_hz": motors.hz if motors else 0,
        "reversed_motors": [motors.reverse_left, motors.reverse_right] if motors else [],
    }


def _monitor(profile: Profile) -> dict[str, Any]:
    dynamics, timing, motors = profile.dynamics, profile.timing, profile.motors
    count, braking = derived.count_length(profile), dynamics.braking * dynamics.damping
    longest_window = derived.window_cycles(profile) * timing.epsilon
    # Each of two speeds is off by a count and by some slip, and a mean bends where the robot stops.
    tolerance = 2 * count / derived.window(profile) + 1.5 * float(derived.speed_error(profile))
    tolerance += braking * longest_window / 8
    lag = dynamics.actuation_delay + timing.epsilon - timing.cycle
    hardest = max(_LEAST_HARD_STOP, 2 * dynamics.braking, 2 * dynamics.acceleration)
    stop = float(derived.speed_cap(profile)) / braking + longest_window
    starting, turning = 3 * count, profile.robot.top_turn_rate * profile.wheels.track
    if motors:
        _, drift_gain = derived.loop_gains(profile, motors.time_constant)
        if profile.serial:  # its own loop takes about a time constant to do that
            drift_gain = 1 / motors.time_constant
        starting += motors.start_duty * motors.no_load_speed / drift_gain
        lag += derived.loop_lag(profile) + lags.longest(profile) - lags.usual(profile)
        tolerance += dynamics.acceleration * derived.loop_lag(profile)  # the loop catching up
        if not profile.serial:  # a shorted motor
            hardest = max(hardest, 2 * motors.no_load_speed / motors.time_constant)
        stop = max(stop, 6 * motors.time_constant)
    if esc := profile.esc:  # its brake acts with no loop in between, but fades
        _, drift_gain = derived.loop_gains(profile, esc.time_constant)
        starting += _ESC_START_SHARE * esc.no_load_speed / drift_gain
        tolerance += dynamics.acceleration * derived.loop_lag(profile)
        stop = max(stop + car.tail(profile)[1], car_constants.reverse_stop(profile, esc))
    return {
        "is_monitored": True,
        "speed_tolerance_um_s": micro_up(tolerance),
        "slowest_judged_um_s": micro_up(dynamics.acceleration * longest_window),
        "fastest_wheel_um_s": micro_up(profile.robot.top_speed * 17 / 16 + tolerance),
        "widest_difference_um_s": micro_up(turning * 9 / 8 + 2 * tolerance),
        "rise_mm_s2": milli_up(dynamics.acceleration / (1 - _WHEEL_TOLERANCE)),
        "fall_mm_s2": milli_down(braking / (1 + _WHEEL_TOLERANCE)),
        "hardest_stop_mm_s2": milli_up(min(hardest, 200)),
        "brake_lag_us": micro_up(lag),
        "longest_stop_us": micro_up(lag + stop),
        "creep_um": micro_up(_CREEP + 4 * count),
        "starting_um": micro_up(starting),
        "silent_um": micro_up(starting + _SILENT_TRAVEL),
    }


def _manoeuvres(profile: Profile) -> dict[str, int]:
    unsure = lags.unsure_counts(profile) * derived.count_length(profile)
    unsure += profile.robot.top_speed * lags.oldest_count(profile)
    return {
        "location_error_um": micro_up(profile.errors.location + unsure),
        "slip_ppm": micro_up(min(profile.errors.speed / profile.robot.top_speed, 0.25)),
        "speed_slack_um_s": micro_up(derived.steady_slack(profile)),
    }


def _supervisor(profile: Profile) -> dict[str, int]:
    epsilon_ms = math.ceil(exact(profile.timing.epsilon) * 1000)
    return {
        "cycle_us": micro_down(exact(profile.timing.cycle)),
        "epsilon_us": micro_down(exact(profile.timing.epsilon)),
        "watchdog_ms": min(epsilon_ms + _WATCHDOG_AFTER_EPSILON_MS, _LONGEST_WATCHDOG_MS),
        "cycles_a_second": math.floor(1 / exact(profile.timing.cycle)),
        "usual_age_ms": milli_up(round(derived.usual_age(profile), 6)),
        "settle_us": micro_up(round(max(_SETTLE, derived.usual_age(profile)), 6)),
        "brake_hold_us": micro_up(exact(profile.timing.brake_hold)),
        "command_life_ms": math.floor(exact(profile.link.command_life) * 1000),
        "arms_itself": profile.arming == "automatic",
    }


def _wiring(profile: Profile) -> dict[str, Any]:
    return {
        "chip": profile.chip,
        "port": CHIPS[profile.chip].port,
        "drive": drives.module(profile),
        "drive_values": drives.values(profile),
        "bridge": profile.motors.kind.bridge if profile.motors else "",
        "link_uart": wiring.buses(profile).get(wiring.LINK, -1),
        "link_baud": profile.link.baud,
        "pins": profile.pins.model_dump(exclude_none=True),
    }
