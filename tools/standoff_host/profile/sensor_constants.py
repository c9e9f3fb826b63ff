"""The board's integers for one sensor, each rounded toward safety."""

import math
from typing import Any

from standoff.base.angles import SINE_ERROR, TURN
from standoff_host.profile import (
    body,
    derived,
    everyday,
    vision,
    wiring,
)
from standoff_host.profile.derived import exact
from standoff_host.profile.rounded import (
    angle_up,
    micro_down,
    micro_up,
    milli_down,
    milli_up,
    power_of_two,
)
from standoff_host.profile.schema import Profile, Sensor

_FASTEST_ROTOR = 13.5  # turns a second
_TURN_AND_A_CYCLE_US = 110_000
_TIMED_TURNS = 4
_MIN_LOOK_BACK_TURNS = 3
_SLOW_ROTOR_RATIO = 1.1  # of the nominal period
TURNS_BEYOND_WATCH = 2.7  # that a look back may need
_WATCHED_ROTOR_SHARE = 1.15  # of its model's rate; with a faster lidar nothing is seen to be still


def sensor_values(profile: Profile, sensor: Sensor, bus: int) -> dict[str, Any]:
    kind = sensor.kind
    if kind.rotates:
        bearings = [vision.sector_bearing(sensor, i + 0.5) for i in range(vision.SECTORS)]
    else:
        bearings = [math.radians(sensor.heading_deg)]
    width_deg = vision.SECTOR_DEG if kind.rotates else kind.beam_deg
    masked = vision.masked_sectors(profile, sensor)
    return {
        "driver": kind.driver,
        "rotates": kind.rotates,
        "trusted_mm": milli_down(exact(sensor.trusted_range)),
        "range_error_mm": milli_up(exact(sensor.range_error)),
        "latency_us": micro_up(exact(sensor.latency)),
        "max_age_us": micro_down(exact(sensor.max_age)),
        "life_us": micro_up(exact(derived.longest_life(profile, sensor))),
        "longest_silence_us": micro_down(exact(sensor.max_age)) - _TURN_AND_A_CYCLE_US,
        "needs_every_echo": sensor.no_echo == "unknown",
        "least_echoes": milli_up(exact(sensor.min_echo_share or 0)),
        "passes": power_of_two(vision.SECTORS * _turns_kept(profile, sensor)),
        "rotor_deg_s": round(360 / kind.period),
        "slowest_rotor_deg_s": math.ceil(math.degrees(derived.slowest_rotor(profile, sensor))),
        "motor_duty": round(0xFFFF * kind.motor_duty),
        "shifts_mm": [milli_down(vision.least_shift(sensor, at, width_deg)) for at in bearings],
        "masked": list(map(int, masked[: len(bearings)])),
        "to_seam": vision.sectors_to_seam(profile, sensor)[: len(bearings)],
        "bus": bus,
        "baud": kind.baud,
        "pins": wiring.sensor_pins(profile, sensor),
        **_mounting(profile, sensor),
        **_watch(profile, sensor),
    }


def _turns_kept(profile: Profile, sensor: Sensor) -> float:
    lived = derived.longest_life(profile, sensor) * _FASTEST_ROTOR
    if not profile.everyday:
        return lived
    watched = profile.everyday.watch_time / sensor.kind.period * _WATCHED_ROTOR_SHARE
    return max(lived, watched + TURNS_BEYOND_WATCH)


def _mounting(profile: Profile, sensor: Sensor) -> dict[str, Any]:
    offset, radius = math.hypot(*sensor.position), profile.robot.radius
    posts = vision.posts(profile, sensor)
    beam_error = math.radians(sensor.angle_error_deg)
    # What a post hides belongs to the readings beside it.
    shadow = math.radians(max((width for _, width in posts), default=0)) / 2
    wedge = math.pi / vision.SECTORS + beam_error + shadow
    unshown = max(profile.errors.heading, derived.count_turn(profile))
    # A gate's `round` has a meaning only with the everyday rule.
    fills_circle = profile.robot.round and bool(profile.is_inline or profile.everyday)
    inner, rim = (radius - offset) * fills_circle, radius + offset
    if profile.robot.footprint:
        inner, rim = body.depth_of(profile, sensor), vision.furthest_post(profile, sensor)
    return {
        "mark": round(sensor.heading_deg / 360 * TURN) % TURN,
        "sense": sensor.sense,
        "ahead_mm": round(1000 * sensor.position[0]),
        "left_mm": round(1000 * sensor.position[1]),
        "offset_mm": milli_up(offset),
        "inner_mm": max(1, milli_down(inner)),
        "body_mm": milli_up(rim + sensor.range_error) if posts else 0,
        "posts": [
            number
            for start, width in posts
            for number in (
                math.floor(-(start + width) / 360 * TURN) % TURN,
                angle_up(math.radians(width)) + 1,
            )
        ],
        "spread": angle_up(wedge + unshown) + SINE_ERROR,
        "unshown_turn": angle_up(unshown) + SINE_ERROR,
        "beam_step": angle_up(math.radians(sensor.kind.output_step_deg)),
        "lap_error": angle_up(2 * beam_error + derived.sway_error(profile)),
    }


def _watch(profile: Profile, sensor: Sensor) -> dict[str, int]:
    rule = profile.everyday
    if not (rule and sensor.kind.rotates):
        return dict.fromkeys(("watch_ms", "timed_turns", "look_back_us", "tolerance_mm"), 0)
    # The second look is at 3W/4, and every sector has to be classified once after that.
    revolutions = max(round(rule.watch_time / sensor.kind.period), _MIN_LOOK_BACK_TURNS)
    revolutions += 1 - max(revolutions // 4, 1)
    first_classified = round(revolutions * sensor.kind.period * _SLOW_ROTOR_RATIO, 6)
    return {
        "watch_ms": milli_up(exact(max(rule.watch_time, first_classified))),
        "timed_turns": _TIMED_TURNS,
        "look_back_us": 1000 * milli_up(exact(rule.watch_time)),
        "tolerance_mm": milli_down(everyday.tolerance(profile)),
    }
