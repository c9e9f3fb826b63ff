"""Refuses settings of the everyday rule that could not keep its promise, or would do nothing."""

import math
from collections.abc import Iterator

from standoff_host.profile import everyday
from standoff_host.profile.schema import Everyday, Profile

_FASTEST_STILL = 2  # m/s, as in the schema


def problems(profile: Profile) -> Iterator[str]:
    yield from _gate_problems(profile)
    if not (table := profile.everyday):
        return
    if profile.safety.notion == "friendly":
        yield (
            'everyday is not proved with safety.notion = "friendly";'
            ' allowed: "passive" or "static", or no table [everyday]'
        )
    if table.docking and not profile.is_inline:
        yield (
            "everyday.docking = true needs a planner that asks for it, which a gate cannot hear;"
            ' allowed: false, or mode = "inline"'
        )
    if table.creep_speed > table.max_contact_speed:
        yield (
            f"everyday.creep_speed = {table.creep_speed:g} is above everyday.max_contact_speed;"
            f" allowed: 0 to {table.max_contact_speed:g} m/s"
        )
    if profile.lidars:
        yield from _speed_problems(profile, table)
    else:
        yield "everyday cannot watch with narrow beams; allowed: only with a lidar that rotates"


def _speed_problems(profile: Profile, table: Everyday) -> Iterator[str]:
    noticed = round(everyday.slowest_noticed(profile, 0), 9)
    least = math.ceil(round(1000 * noticed, 6)) / 1000
    most = min(profile.obstacles.speed or math.inf, _FASTEST_STILL)
    if noticed <= table.still_speed <= most:
        return
    why = "is within the errors of range and odometry"
    if table.still_speed >= noticed:
        why = "is above obstacles.speed"
    allowed = f"{least:g} to {most:g} m/s at this everyday.watch_time and range_error"
    if least > most:
        allowed = (
            f"none, for it would have to be {least:g} m/s or more and {most:g} m/s or less;"
            " lengthen everyday.watch_time, or remove the table [everyday]"
        )
    yield f"everyday.still_speed = {table.still_speed:g} {why}; allowed: {allowed}"


def _gate_problems(profile: Profile) -> Iterator[str]:
    if profile.is_inline and "brake_hold" in profile.timing.model_fields_set:
        yield 'timing.brake_hold would do nothing; allowed: only with mode = "gate"'
    keys = ("forward_request", "reverse_request")
    given = [key for key in keys if getattr(profile.pins, key) is not None]
    for key, other in (keys, keys[::-1]):
        if key not in given:
            continue
        if profile.is_inline or not profile.everyday:
            yield (
                f'pins.{key} would do nothing; allowed: only with mode = "gate"'
                " and a table [everyday]"
            )
        elif other not in given:
            yield f"pins.{other} is missing, and pins.{key} needs it; allowed: a free pin"
