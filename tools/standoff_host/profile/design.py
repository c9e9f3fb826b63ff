"""What a profile means for a robot at a steady speed: room needed, doors, and what would help."""

import math
from dataclasses import replace
from typing import Any

from standoff_host.base.errors import UserError
from standoff_host.profile import (
    Profile,
    body,
    car,
    contact_bounds,
    derived,
    everyday,
    lags,
    vision,
)
from standoff_host.reference import curves
from standoff_host.reference.condition import in_floats, largest, needed_distance, path_and_time

_HARMLESS_REBOUND = 0.025  # m/s; in simulation, such a one is over within the T of the condition
_USUAL_NOISE = 0.6  # of the range error, by which the nearest of many echoes falls short
_UNSURE_SHARE = 0.05  # s: the lateral error of a footprint's readings, per m/s of its speed
_CRAWL_SPEED = 0.1  # m/s, at which a strict profile's narrowest door is stated
_USUAL_BLUR = 0.015  # m, of where a reading was seen from
_USUAL_SWAY = 0.02  # rad, of the heading that it was seen with
_GATE_RESERVE = 0.06  # m, that its stopping and starting takes up on average
_CREEP_RESERVE, _GATE_CREEP_RESERVE = 0.0075, 0.02  # m a side, to creep through without a stop
_IMPROVEMENT = 0.1
_BETTER_WHEN_LARGER = ("dynamics.braking", "dynamics.damping")
_BETTER_WHEN_SMALLER = (
    "dynamics.acceleration",
    "dynamics.actuation_delay",
    "obstacles.speed",
    "timing.epsilon",
    "errors.location",
    "errors.speed",
    "robot.radius",
)


def _steady_accel(profile: Profile) -> float:
    return 0 if profile.safety.actual_acceleration else profile.dynamics.acceleration


def _ageing(profile: Profile, bound: float) -> float:
    return (profile.obstacles.speed + bound) * derived.usual_age(profile)


def terms(profile: Profile, speed: float) -> dict[str, float]:
    """The distance from the robot's centre to an obstacle ahead, split into what asks for it."""
    model = in_floats(derived.model(profile))
    bound = speed + float(derived.speed_slack(profile))
    bare = replace(model, margin=0.0)
    prompt = replace(
        bare, delay=bare.delay - profile.dynamics.actuation_delay - lags.longest(profile)
    )
    instant = replace(bare, delay=0.0, epsilon=0.0)
    stages = {
        "braking path": (replace(instant, obstacle_speed=0.0), speed),
        "obstacle's approach while braking": (instant, speed),
        "reaction time": (prompt, speed),
        "actuation delay": (bare, speed),
        "speed error and encoder lag": (bare, bound),
    }
    parts: dict[str, float] = {}
    for name, (stage, stage_speed) in stages.items():
        parts[name] = needed_distance(stage, stage_speed, _steady_accel(profile)) - sum(
            parts.values()
        )
    parts["age of readings"] = _ageing(profile, bound)
    parts |= {name: float(part) for name, part in derived.margins(profile).items()}
    if profile.robot.footprint and profile.lidars:  # a narrow beam's reading counts for the circle
        nose = body.reach(profile, 1) + _swing(profile, bound) + _USUAL_BLUR
        parts["the body ahead of the axle"] = min(nose, parts.pop("robot radius"))
    return parts


def _stop(profile: Profile, bound: float) -> tuple[float, float]:
    length, time = path_and_time(in_floats(derived.model(profile)), bound, _steady_accel(profile))
    return float(length), float(time)


def _swing(profile: Profile, bound: float) -> float:
    """How far a corner may swing out in a straight stop."""
    curvature = derived.curvature_error(profile)
    if not profile.is_inline:  # its controller may steer as it likes
        curvature += car.lock(profile) or 2 / profile.wheels.track
    turn = derived.heading_error(profile) + curvature * _stop(profile, bound)[0]
    return profile.robot.radius * turn


def distance(profile: Profile, speed: float) -> float:
    return sum(terms(profile, speed).values())


def highest_speed(profile: Profile, clearance: float) -> float:
    return largest(lambda speed: distance(profile, speed) <= clearance, 1.0)


def allowed_speed(profile: Profile, clearance: float) -> float:
    """Within the top speed and the sensors' reach. The obstacle ahead may be a walker."""
    reach = min(sensor.trusted_range for sensor in profile.sensors.values())
    return min(highest_speed(profile, min(clearance, reach)), profile.robot.top_speed)


def compute_approach_speed(profile: Profile, clearance: float) -> float:
    """Returns the highest speed toward a stationary obstacle, `clearance` m from the centre."""
    if not (rule := profile.everyday):
        return allowed_speed(profile, clearance)
    static = with_values(profile, {"obstacles.speed": 0.0})
    waived_speed = _get_waived_speed(profile, rule.creep_speed)
    unwaived = clearance + _compute_contact_offset(profile, rule.creep_speed)
    speed = max(highest_speed(profile, unwaived), waived_speed)
    return min(speed, allowed_speed(static, clearance))


def _get_waived_speed(profile: Profile, contact_speed: float) -> float:
    return contact_bounds.compute_speed_band(profile, contact_speed).command_limit


def _compute_contact_offset(profile: Profile, contact_speed: float) -> float:
    """Returns V·(T - T_c) - stride: the distance that a contact test needs less than (V, 0)."""
    speed = profile.obstacles.speed
    stride = profile.everyday.stride if profile.everyday and speed else 0
    return speed * contact_bounds.compute_time_saving(profile, contact_speed) - stride


def _width_at_top_speed(profile: Profile, degrees: float) -> float:
    return distance(profile, allowed_speed(profile, math.inf)) * math.radians(degrees)


def beam_gap(profile: Profile) -> float | None:
    """The gap between two beams at the distance that the highest speed needs."""
    steps = [lidar.kind.beam_deg for lidar in profile.lidars]
    return _width_at_top_speed(profile, max(steps)) if steps else None


def post_shadow(profile: Profile) -> float | None:
    """The same for the two beams that pass the widest post on either side."""
    gaps = [
        width + 2 * lidar.kind.beam_deg
        for lidar in profile.lidars
        for _, width in vision.posts(profile, lidar)
    ]
    return _width_at_top_speed(profile, max(gaps)) if gaps else None


def _room_beside(profile: Profile, speed: float) -> float:
    if not profile.safety.sharp_turns:
        return distance(profile, speed)
    bound = speed + float(derived.speed_slack(profile))
    errors = derived.heading_error(profile), derived.curvature_error(profile)
    model = in_floats(derived.model(profile))
    beside = curves.needed_beside(model, bound, _steady_accel(profile), *errors)
    return min(float(beside) + _ageing(profile, bound), distance(profile, speed))


def _room_beside_footprint(profile: Profile, speed: float) -> float:
    """From the middle of the body. A door's frame is at its worst as an end of the body passes."""
    bound = speed + float(derived.speed_slack(profile))
    (length, time), age = _stop(profile, bound), derived.usual_age(profile)
    approach, unshown = profile.obstacles.speed, derived.count_turn(profile)
    astray = length
    if profile.safety.sharp_turns:
        astray *= derived.heading_error(profile) + derived.curvature_error(profile) * length / 2
    if not (profile.is_inline or profile.everyday):  # its odometry places nothing
        astray += bound * age * (1 + _swing(profile, bound) / length)
    margin = float(derived.model(profile).margin) - profile.robot.radius
    room = body.half_width(profile) + margin + approach * (time + age)
    room += astray + _swing(profile, bound) + _USUAL_BLUR

    lidar = profile.lidars[0]
    nose, tail = body.reach(profile, 1) + length, body.reach(profile, -1)
    end = max(nose - lidar.position[0], tail + lidar.position[0])
    askew = math.radians(lidar.angle_error_deg + lidar.kind.output_step_deg) + _USUAL_SWAY
    askew += max(profile.errors.heading, unshown)
    # Errors of range lie along the beam, which meets the frame at a slant.
    across = (1 + _USUAL_NOISE) * room / math.hypot(room, end)
    room += askew * end + float(derived.range_error(profile)) * (across - 1)
    return room + (_USUAL_BLUR + _UNSURE_SHARE * speed if profile.is_inline else _GATE_RESERVE)


def _compute_half_width(profile: Profile, speed: float, obstacle_speed: float) -> float:
    """Returns the distance from the middle of a door to a frame with V = `obstacle_speed`."""
    profile = with_values(profile, {"obstacles.speed": obstacle_speed})
    if profile.robot.footprint and profile.lidars:
        return _room_beside_footprint(profile, speed)
    return _room_beside(profile, speed) + _USUAL_NOISE * float(derived.range_error(profile))


def door(profile: Profile, speed: float) -> float:
    """The narrowest opening whose middle the robot drives through without slowing."""
    walking_speed = profile.obstacles.speed
    if not (rule := profile.everyday):
        return 2 * _compute_half_width(profile, speed, walking_speed)
    reserve = _CREEP_RESERVE if profile.is_inline else _GATE_CREEP_RESERVE
    half_widths = [_compute_half_width(profile, speed, 0) + reserve]
    if speed > _get_waived_speed(profile, rule.creep_speed):
        still_speed = min(rule.still_speed, walking_speed)
        half_widths.append(_compute_half_width(profile, speed, still_speed))
        # Further ahead, the frame's bearing error must not put it on the arc.
        bearing_error = (math.pi / vision.SECTORS + derived.bearing_error(profile)) / 2
        on_arc = distance(profile, speed) - _compute_contact_offset(profile, rule.creep_speed)
        half_widths.append(everyday.lane_half_width(profile) + bearing_error * on_arc)
    if speed > _get_waived_speed(profile, rule.max_contact_speed):
        offset = _compute_contact_offset(profile, rule.max_contact_speed)
        half_widths.append(_compute_half_width(profile, speed, walking_speed) - offset)
    return 2 * max(half_widths)


def get_crawl_speed(profile: Profile) -> float:
    """Returns the speed at which the narrowest door is stated."""
    speed = _CRAWL_SPEED
    if (rule := profile.everyday) and rule.creep_speed:
        speed = min(speed, _get_waived_speed(profile, rule.creep_speed))
    return min(speed, profile.robot.top_speed)


def rebound_problem(profile: Profile) -> str | None:
    """A braking duty stands until the next cycle, so a late one drives the wheels past rest."""
    timing = profile.timing
    rebound = float(derived.model(profile).brake) * (timing.epsilon - timing.cycle)
    if not profile.motors or round(rebound, 9) <= _HARMLESS_REBOUND:
        return None
    return (
        "This profile cannot go on a board: after a late cycle, a stop can rebound at about"
        f" {1000 * rebound:.0f} mm/s.\nAbove {1000 * _HARMLESS_REBOUND:.0f} mm/s the robot may"
        " still move when the condition counts on rest.\nLower dynamics.braking, or bring"
        " timing.epsilon nearer to timing.cycle."
    )


def for_a_board(profile: Profile) -> Profile:
    """Such a profile still opens, so that it can be checked, simulated and replayed."""
    if problem := rebound_problem(profile):
        raise UserError(*problem.splitlines())
    return profile


def corridor_speed(profile: Profile, width: float) -> float:
    """Within the top speed and the sensors' reach."""
    fits = largest(lambda speed: door(profile, speed) <= width, 1.0)
    return min(fits, allowed_speed(profile, math.inf))


def savings(profile: Profile, speed: float) -> dict[str, float]:
    """The distance that each key saves if it is a tenth better, the most first."""
    now = distance(profile, speed)
    saved = {}
    for key in _BETTER_WHEN_LARGER + _BETTER_WHEN_SMALLER:
        if key == "robot.radius" and profile.robot.footprint:
            continue
        table, name = key.split(".")
        factor = 1 + _IMPROVEMENT if key in _BETTER_WHEN_LARGER else 1 - _IMPROVEMENT
        value = getattr(getattr(profile, table), name) * factor
        value = min(value, 1) if name == "damping" else value
        saved[key] = now - distance(with_values(profile, {key: value}), speed)
    return dict(sorted(saved.items(), key=lambda item: -item[1]))


def with_values(profile: Profile, values: dict[str, Any]) -> Profile:
    """A what-if copy. It is not validated, so it is never built."""
    for key, value in values.items():
        table, name = key.split(".")
        profile = profile.model_copy(
            update={table: getattr(profile, table).model_copy(update={name: value})}
        )
    return profile
