"""What a profile promises, what it does not, and how its robot gets away again, in plain words."""

import math
from collections.abc import Iterator

import numpy as np

from standoff_host.profile import body, contact_bounds, cutoff, derived, design, vision, wiring
from standoff_host.profile.chips import CHIPS
from standoff_host.profile.schema import Profile
from standoff_host.profile.sure_motion import compute_sure_motion


def promises(profile: Profile) -> Iterator[str]:
    obstacles = profile.obstacles
    at_rest = "The robot is at rest at any contact with"
    if not obstacles.speed:
        yield "The robot does not drive into anything that stands still."
    elif not profile.everyday:
        yield f"{at_rest} anything that keeps to {obstacles.speed:g} m/s."
    else:
        yield from _describe_everyday_guarantee(profile)
    if obstacles.braking is not None and obstacles.reaction_time is not None:
        yield (
            f"It stops with room for an obstacle to stop too, if that reacts within"
            f" {obstacles.reaction_time:g} s and brakes at {obstacles.braking:g} m/s²."
        )


def _describe_everyday_guarantee(profile: Profile) -> Iterator[str]:
    speed, bounds = profile.obstacles.speed, contact_bounds.compute_contact_bounds(profile)
    yield "The robot never drives into anything that stands still."
    yield (
        f"It is at rest at any contact with anything that it has seen moving, at up to {speed:g}"
        f" m/s. {_describe_sure_motion(profile)}"
    )
    yield (
        f"At any other contact with anything at up to {speed:g} m/s, seen or hidden, no point of it"
        f" moves faster than {_format_bound(bounds.max_contact_speed)} m/s; or than"
        f" {_format_bound(bounds.creep_speed)} m/s, if that thing stood on the commanded arc."
    )


def _describe_sure_motion(profile: Profile) -> str:
    sure, speed = compute_sure_motion(profile), profile.obstacles.speed
    phrases = []
    if sure.approach_speed <= speed:
        phrases.append(f"an approach at {sure.approach_speed:g} m/s or more")
    if sure.crossing_speed < speed:
        phrases.append(
            f"a crossing at {sure.crossing_speed:g} m/s plus {sure.crossing_speed_per_m:g} m/s"
            " for each metre of range"
        )
    if not (phrases and sure.max_range):
        return "With this lidar and everyday.watch_time, no such motion is sure to be seen."
    return (
        f"It is sure to see {', or '.join(phrases)}, if it lasts {sure.duration:g} s and ends"
        f" within {sure.max_range:g} m, at a position that was in plain view all that time, with"
        f" nothing else within {sure.half_angle_deg:g}° up to {sure.clearance:g} m behind it."
    )


def _format_bound(speed: float) -> str:
    return f"{math.ceil(round(100 * speed, 6)) / 100:g}"


def exceptions(profile: Profile) -> Iterator[str]:
    """What is not covered."""
    speed = profile.obstacles.speed
    if not speed:
        yield "Anything that moves: the robot may run into people."
    else:
        yield f"Anything faster than {speed:g} m/s, and being hit while at rest."
    if profile.is_inline and derived.spins_at_rest(profile):
        yield "A touch while the robot turns on the spot, which counts as rest."
    yield from _of_rc_parts(profile)
    yield from _unseen(profile)
    if CHIPS[profile.chip].port == "esp32":
        yield from _describe_panic_delay(profile)


def _describe_panic_delay(profile: Profile) -> Iterator[str]:
    if profile.pins.heartbeat is None:
        yield (
            "A panic of the ESP32, which leaves the motors as they were for about 1 s, and 10 s at"
            " worst. To cover it, set pins.heartbeat and build the cut-off that --diagram draws."
        )
    elif wiring.get_gated_uses(profile):
        timeout_ms = math.ceil(1000 * cutoff.compute_timing(profile).max_timeout)
        yield (
            f"The first {timeout_ms} ms after the ESP32 crashes, until the hardware cut-off on"
            " pins.heartbeat disables the motors. Build it as --diagram draws it: the firmware"
            " cannot detect that it is missing."
        )


def _of_rc_parts(profile: Profile) -> Iterator[str]:
    if profile.is_car:
        yield (
            "Steering that jams, or is off by more than errors.curvature. Nothing measures the"
            " angle of the car's wheels."
        )
    if esc := profile.esc:
        coast = profile.robot.top_speed**2 / (2 * esc.coasting)
        yield (
            "A board that dies, or an ESC that loses its power or its signal. The car then coasts,"
            f" for up to {coast:.1f} m from its top speed."
        )
    if profile.receiver:
        yield (
            "A receiver that keeps sending after it has lost its transmitter. The robot drives on,"
            f" guarded, until the pulses have not changed for {profile.receiver.hold_time:g} s."
        )


def _unseen(profile: Profile) -> Iterator[str]:
    if profile.safety.orientation:
        yield "Anything that comes out of a blind arc. The robot drives only where it has looked."
    elif not vision.sees_all_round(profile):
        yield "Anything in a blind arc: the robot may hit what its sensors do not see."
    if thinnest := design.beam_gap(profile):
        yield f"At top speed, objects under {1000 * thinnest:.0f} mm, which fit between two beams."
    if shadow := design.post_shadow(profile):
        yield (
            f"At top speed, objects under {1000 * shadow:.0f} mm, while they are in the shadow of"
            " a post of the robot's frame. Both widths shrink with the speed."
        )
    for name, sensor in profile.sensors.items():
        if vision.too_near_depth(profile, sensor):
            yield (
                f"Whatever comes within {sensor.kind.least_range:g} m of sensors.{name} while the"
                " robot stands. That is too near to measure, so the robot may start again."
            )
    yield "Whatever lies above or below the sensors' view, stairs, and wheels that slip."
    if any(sensor.no_echo == "clear" for sensor in profile.sensors.values()):
        yield "Glass, mirrors and black cloth, for no echo is taken for free space."


def after_a_stop(profile: Profile) -> Iterator[str]:
    if esc := profile.esc:
        yield (
            f"The car reverses at up to {esc.reverse_speed:g} m/s, and can only coast to rest from"
            " that, so it needs more room behind than the figures below."
            if esc.reverse_speed
            else "The car does not reverse, so it cannot leave what stands in all its ways ahead."
        )
        if not esc.reverse_speed:
            return
    has_requests = profile.pins.forward_request is not None
    if not profile.is_inline:
        yield f"The gate holds each brake for at least {profile.timing.brake_hold:g} s."
    creep_speed = contact_bounds.compute_contact_bounds(profile).creep_speed
    if profile.everyday and creep_speed and (profile.is_inline or has_requests):
        which = "however near that is"
        if profile.robot.footprint:
            drawing_back = "if the body draws back from it; not along what is too near beside it"
            which = drawing_back if profile.is_inline else "if that is outside its circle"
        yield (
            f"The robot can creep away, at up to {_format_bound(creep_speed)} m/s, from whatever"
            f" is stationary, {which}."
        )
    elif profile.is_inline:
        yield (
            f"With anything within {design.distance(profile, 0):.2f} m of its centre, the robot"
            " may be unable to leave, in any direction."
        )
    else:
        needs = "pins.forward_request and pins.reverse_request"
        if has_requests:
            needs = "an everyday.creep_speed above 0"
        yield (
            "The robot cannot leave what it has stopped for, until that goes or the robot is moved"
            f" by hand. To let it, add {'' if profile.everyday else '[everyday], '}{needs}."
        )


def of_body(profile: Profile) -> Iterator[str]:
    """What the guard takes a footprint for."""
    if not profile.robot.footprint:
        return
    corners = body.corners(profile)
    yield f"It is {np.ptp(corners.real):.2f} m long and {np.ptp(corners.imag):.2f} m wide."
    if not profile.is_car:
        yield f"A turn on the spot sweeps a circle {2 * profile.robot.radius:.2f} m across."
    if body.is_concave(profile):
        yield "Its outline is concave, so its hull counts, and nothing may enter a bay."
    if profile.safety.orientation:
        yield (
            "With safety.orientation, a half circle stands for its tail, which swings unseen. That"
            f" makes it {2 * body.half_width(profile):.2f} m wide."
        )
    if len(profile.lidars) < len(profile.sensors):
        yield "What a narrow beam meets is held against the circle around the whole body."
