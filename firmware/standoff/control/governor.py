"""Slows the robot early and smoothly, so that the guard seldom has to step in.

Safety does not rest on this file: the guard's limit holds whatever it proposes. It counts each
reading as if it were as old as readings get, so the speed does not follow the lidar's rhythm, and
it looks further ahead than a stop reaches.
"""

from standoff.base.angles import times
from standoff.base.constants import Robot
from standoff.base.features import HAS_EVERYDAY_RULE
from standoff.base.native import Words, const, inline, ptr32, row, span
from standoff.base.rounding import (
    LARGEST,
    THOUSAND,
    clamp,
    half_up,
    least,
    micro,
    milli_down,
    milli_up,
    most,
)
from standoff.perception.readings import Reading, Scene
from standoff.safety.command import Command
from standoff.safety.condition import Stop
from standoff.safety.contact import (
    BESIDE,
    ON_ARC,
    TABLE_SIZE,
    ContactTest,
    Minimum,
    clear_minima,
    update_minima,
)
from standoff.safety.guard import Gap
from standoff.safety.path import Path

_CUSHION_MS = const(5)  # of closing in; the jitter of S would otherwise trip the guard
_LOOK_AHEAD_MS = const(200)
_SETTLING_MS = const(150)  # the time in which the speed follows the room
HORIZON_MM = const(200)  # more spare room than this sets no limit
_ROOM_TO_START_UM = const(32_000)  # more than noise moves a reading
_ROOM_TO_GO_ON_UM = const(4000)
_CREEP_UM_S = const(10_000)
_STEEPEST = const(50_000)  # µm for each mm/s², so that the product with any acceleration fits
_DOCKING_EASE = const(3)  # a shift: docking keeps an eighth of each of these reserves
_STILL_EASE = const(3)  # beside what is still, a little room is much speed
_RESERVE_MS = const(20)  # in a contact test, for the variation of a reading's age and noise
_BESIDE_RESERVE_MS = const(80)  # there it costs little, since the waived speed is high


class Comfort(Words):
    binding: int  # the row that leaves the least room, or -1 for the sensors' view
    test: int  # offset of the contact test in which it does so; 0 for the rest test
    horizon_mm: int  # that it wants the next list to have
    # Of that row, to explain a limit
    spare_um: int
    slope_ms: int
    enough_um: int  # with less to spare, it stays at rest
    minima: int = span(TABLE_SIZE)


@inline
def _um_for_mm_s2(slope_ms: int) -> int:
    return milli_down((slope_ms + _LOOK_AHEAD_MS) * _SETTLING_MS)


@inline
def _accel_for(spare_um: int, slope_ms: int) -> int:
    """Closes in on the speed at which no room is spare. The slope is the room that speed needs."""
    return micro(clamp(spare_um, -micro(THOUSAND), micro(THOUSAND)) // _um_for_mm_s2(slope_ms))


@inline
def room_lacking_mm(comfort: ptr32, accel_um_s2: int) -> int:
    """How much more room its binding row would have to leave, for it to propose this."""
    wanted_um = least(_um_for_mm_s2(comfort[Comfort.slope_ms]), _STEEPEST) * milli_up(accel_um_s2)
    wanted_um = clamp(wanted_um, comfort[Comfort.enough_um], micro(HORIZON_MM))
    return milli_up(wanted_um - comfort[Comfort.spare_um])


@inline
def _ease(path: ptr32) -> int:
    return _DOCKING_EASE if path[Path.is_docking] else 0


@inline
def look_ahead_mm(robot: ptr32, path: ptr32, shortest: ptr32, speed_um_s: int) -> int:
    """How far beyond the stop it keeps the way free."""
    return robot[Robot.reserve_mm] + (
        (shortest[Stop.length_mm] >> 2) + milli_down(milli_down(speed_um_s) * _LOOK_AHEAD_MS)
        >> _ease(path)
    )


@inline
def _limit_for_contacts(
    comfort: ptr32, tests: ptr32, accel: int, speed_mm_s: int, asked_um_s: int, per_braking: int
) -> int:
    """Lowers `accel` for each contact test, but only down to the speed that waives that test."""
    for offset in range(ON_ARC, TABLE_SIZE, ContactTest.SIZE):
        minimum = row(comfort, Comfort.minima + offset)
        if minimum[Minimum.margin_um] == LARGEST:
            continue
        test = row(tests, offset)
        margin_um = minimum[Minimum.margin_um] + test[ContactTest.offset_um]
        reserve_ms = _BESIDE_RESERVE_MS if offset == BESIDE else _RESERVE_MS
        margin_um -= test[ContactTest.speed_mm_s] * reserve_ms
        slope_ms = milli_down((speed_mm_s + test[ContactTest.speed_mm_s]) * per_braking)
        settling = (test[ContactTest.max_speed_um_s] - asked_um_s) // _SETTLING_MS * THOUSAND
        waived = least(settling, test[ContactTest.waiver_accel_um_s2])
        by_distance = _accel_for(margin_um, slope_ms)
        if margin_um <= micro(HORIZON_MM) and most(by_distance, waived) < accel:
            accel = most(by_distance, waived)
            comfort[Comfort.binding], comfort[Comfort.test] = minimum[Minimum.index], offset
            comfort[Comfort.spare_um], comfort[Comfort.slope_ms] = margin_um, slope_ms
    return accel


@inline
def highest_accel(
    robot: ptr32,
    path: ptr32,
    command: ptr32,
    shortest: ptr32,
    longest: ptr32,
    scene: ptr32,
    readings: ptr32,
    gaps: ptr32,
    tests: ptr32,
    comfort: ptr32,
    speed_um_s: int,
) -> int:
    ease = _ease(path)
    speed_mm_s, length_mm = milli_down(speed_um_s), shortest[Stop.length_mm]
    reach_mm = least(length_mm + look_ahead_mm(robot, path, shortest, speed_um_s), THOUSAND << 6)
    # A steady speed is about two thirds of the way from the shortest stop to the longest.
    time_ms = longest[Stop.time_ms] - (longest[Stop.time_ms] - shortest[Stop.time_ms]) // 3
    time_ms += _CUSHION_MS
    kept_um = micro(longest[Stop.length_mm] - length_mm) * 2 // 3
    kept_um += robot[Robot.margin_um] + speed_mm_s * _CUSHION_MS
    usual_um = robot[Robot.obstacle_mm_s] * (time_ms + robot[Robot.usual_age_ms])
    beyond_mm = reach_mm + HORIZON_MM + robot[Robot.stride_mm]
    comfort[Comfort.horizon_mm] = milli_down(usual_um + kept_um) + beyond_mm

    spare = micro(path[Path.in_view_mm] - longest[Stop.length_mm] - half_up(length_mm))
    binding, its_speed, first_gap = -1, 0, gaps
    minima = row(comfort, Comfort.minima)
    if HAS_EVERYDAY_RULE:
        clear_minima(minima)
    for at in range(0, scene[Scene.end], Reading.SIZE):
        reading, found = row(readings, at), gaps
        gaps = row(gaps, Gap.SIZE)
        gap = found[Gap.gap_mm]
        if found[Gap.toward] and path[Path.gear]:
            later = reading[Reading.distance_mm] - times(reach_mm, found[Gap.toward])
            gap = least(gap, most(later, found[Gap.off_path_mm]))
        age_ms = most(reading[Reading.age_ms], robot[Robot.usual_age_ms])
        room = micro(gap) - found[Gap.speed_mm_s] * (age_ms + time_ms) - kept_um
        if HAS_EVERYDAY_RULE and found[Gap.obstacle_class]:
            update_minima(minima, tests, found[Gap.obstacle_class], room, age_ms + time_ms, at)
        if room < spare and not found[Gap.is_receding]:
            spare, binding, its_speed = room, at, found[Gap.speed_mm_s]

    per_braking = milli_down(robot[Robot.per_braking_ppm])
    asked_um_s = command[Command.speed_um_s]
    slope_ms = milli_down((speed_mm_s + its_speed) * per_braking)
    accel = _accel_for(spare, slope_ms)
    comfort[Comfort.spare_um] = spare
    comfort[Comfort.slope_ms] = slope_ms
    comfort[Comfort.enough_um] = -micro(THOUSAND)
    if (
        HAS_EVERYDAY_RULE
        and binding >= 0
        and its_speed < row(readings, binding)[Reading.speed_mm_s]
    ):
        # A round robot cannot pass what is on its arc, so inching toward that gains nothing.
        obstacle_class = first_gap[binding // Reading.SIZE * Gap.SIZE + Gap.obstacle_class]
        if obstacle_class != ON_ARC or path[Path.is_docking] or not robot[Robot.is_round]:
            ease += _STILL_EASE
    enough_um = (_ROOM_TO_GO_ON_UM if asked_um_s else _ROOM_TO_START_UM) >> ease
    if spare > micro(HORIZON_MM):
        accel = LARGEST
    elif asked_um_s < _CREEP_UM_S >> least(ease, 2) and spare < enough_um:  # it does not twitch
        accel = -LARGEST
        comfort[Comfort.enough_um] = enough_um
    comfort[Comfort.binding], comfort[Comfort.test] = binding, 0
    if HAS_EVERYDAY_RULE:
        accel = _limit_for_contacts(comfort, tests, accel, speed_mm_s, asked_um_s, per_braking)
    return accel
