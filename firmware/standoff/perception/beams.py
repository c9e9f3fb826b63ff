"""Sorts a lidar's beams into the passes of its log.

Neither a lost frame nor a later far beam erases a near one. A lost frame is a break, across which
no earlier reading is superseded.
"""

from standoff.base.angles import SECTORS, end_of, sector_of
from standoff.base.constants import Optics
from standoff.base.features import HAS_EVERYDAY_RULE
from standoff.base.native import Words, const, micropython, ptr16, ptr32, row, short_row
from standoff.base.rounding import least
from standoff.base.wrapping import short
from standoff.perception.log import (
    BROKEN,
    ECHOED,
    LIVE,
    MASKED,
    SEEN,
    SURFACE_SHIFT,
    Lidar,
    Pass,
    Sector,
    get_surface_depth_mm,
    pass_at,
    sector_at,
)

LONGEST_PAUSE_US = const(20_000)  # after a longer one the beam may be a whole turn on
_WIDEST_BEAM_STEP = const(455)  # 2.5°; a wider one means that beams were lost
_MOST_BEAMS = const(64)  # in one pass; with more, the rotor is as good as stuck


class Post(Words):
    """Of the robot's own frame. A table of them ends with one of no width."""

    first_angle: int
    width: int


@micropython.viper
def is_by_a_post(posts: ptr32, angle: int, slack: int) -> int:
    while posts[Post.width]:
        if short(angle + slack - posts[Post.first_angle]) <= posts[Post.width] + 2 * slack:
            return 1
        posts = row(posts, Post.SIZE)
    return 0


@micropython.viper
def record(
    beams: ptr16,
    count: int,
    lidar: ptr32,
    optics: ptr32,
    log: ptr16,
    sectors: ptr32,
    posts: ptr32,
    moment_number: int,
) -> None:
    """Each beam is an angle, then a range in mm or 0 for no echo."""
    this = pass_at(optics, log, lidar[Lidar.newest])
    is_after_pause = lidar[Lidar.silence_us] > LONGEST_PAUSE_US
    last = lidar[Lidar.last_angle]
    if HAS_EVERYDAY_RULE:
        depth_mm = get_surface_depth_mm(optics)
    while count:
        angle = beams[0]
        broken = BROKEN if is_after_pause or short(angle - last) > _WIDEST_BEAM_STEP else 0
        this[Pass.flags] |= broken

        if is_after_pause or sector_of(angle) != lidar[Lidar.sector]:
            is_after_pause = False
            sector = sector_at(sectors, lidar[Lidar.sector])
            had, echoes = lidar[Lidar.beams], lidar[Lidar.echoes]
            if not sector[Sector.is_masked]:
                lidar[Lidar.turn_beams] += had - sector[Sector.beams]
                lidar[Lidar.turn_echoes] += echoes - sector[Sector.echoes]
                sector[Sector.beams] = had
                sector[Sector.echoes] = echoes
            if echoes:
                this[Pass.flags] |= ECHOED
            if optics[Optics.needs_every_echo] and echoes < had:
                this[Pass.flags] = this[Pass.flags] & ~SEEN | BROKEN
            lidar[Lidar.beams] = lidar[Lidar.echoes] = 0
            while True:
                lidar[Lidar.sector] += 1 if lidar[Lidar.sector] < SECTORS - 1 else 1 - SECTORS
                lidar[Lidar.newest] = short(lidar[Lidar.newest] + 1)
                this = pass_at(optics, log, lidar[Lidar.newest])
                this[Pass.flags] = BROKEN
                this[Pass.moment] = moment_number
                if lidar[Lidar.sector] == sector_of(angle):
                    break
            is_masked = sector_at(sectors, lidar[Lidar.sector])[Sector.is_masked]
            this[Pass.flags] = broken | (MASKED if is_masked else SEEN | LIVE)
            this[Pass.range_mm] = optics[Optics.trusted_mm]
            this[Pass.angle] = angle

        # Take this beam, and those after it that go on with the pass.
        had, echoes, nearest_mm = lidar[Lidar.beams], lidar[Lidar.echoes], this[Pass.range_mm]
        sector_end, surface = end_of(lidar[Lidar.sector]), this[Pass.flags] >> SURFACE_SHIFT
        while True:
            range_mm, last = beams[1], angle
            had += 1
            if range_mm:
                echoes += 1
                if HAS_EVERYDAY_RULE and range_mm < nearest_mm + depth_mm:
                    surface += 1
                if range_mm < nearest_mm:
                    if range_mm < optics[Optics.body_mm] and is_by_a_post(posts, angle, 0):
                        had, echoes, surface = had - 1, echoes - 1, surface - 1
                    else:
                        if HAS_EVERYDAY_RULE and range_mm + depth_mm <= nearest_mm:
                            surface = 1
                        this[Pass.range_mm] = nearest_mm = range_mm
                        this[Pass.angle] = angle
            count -= 1
            if not count:
                break
            beams = short_row(beams, 2)
            angle = beams[0]
            if angle >= sector_end or angle < last or angle - last > _WIDEST_BEAM_STEP:
                break
        if had > _MOST_BEAMS:
            this[Pass.flags] |= BROKEN
            had, echoes = _MOST_BEAMS, least(echoes, _MOST_BEAMS)
        lidar[Lidar.beams], lidar[Lidar.echoes] = had, echoes
        if HAS_EVERYDAY_RULE:
            flags = this[Pass.flags] & (1 << SURFACE_SHIFT) - 1
            this[Pass.flags] = flags | least(surface, _MOST_BEAMS) << SURFACE_SHIFT
    lidar[Lidar.last_angle] = last
