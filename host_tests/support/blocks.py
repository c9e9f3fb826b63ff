"""Blocks of words, made and read by the names of their fields."""

import functools
import math
from array import array
from types import SimpleNamespace

from standoff.base.angles import HALF_TURN, TURN
from standoff.base.constants import Robot
from standoff.base.memory import words
from standoff.base.ruling import Ruling
from standoff.base.verdicts import OBSTACLE
from standoff.perception.readings import Reading, Scene
from standoff.safety.contact import BESIDE, ON_ARC, STILL_SPEED_TEST, TABLE_SIZE, ContactTest
from standoff.safety.latch import Latch
from standoff_host.profile import constants
from support.robots import shipped


def put(layout, cells, **values):
    for name, value in values.items():
        cells[getattr(layout, name)] = value
    return cells


def block(layout, **values):
    return put(layout, words(layout.SIZE), **values)


def read(layout, cells):
    return SimpleNamespace(**{name: cells[getattr(layout, name)] for name in layout.NAMES.split()})


@functools.cache
def values_of(name):
    return constants.for_board(shipped(name))


def robot_of(name, **changes):
    return put(Robot, array("i", [values_of(name)[key] for key in Robot.NAMES.split()]), **changes)


def build_table(on_arc=None, beside=None, still_speed=None):
    """Returns contact tests with round values. Each argument overrides the fields of one row."""
    creep = {"command_limit_um_s": 80_000, "measured_limit_um_s": 100_000}
    contact = {"command_limit_um_s": 480_000, "measured_limit_um_s": 500_000}
    walker = {"speed_mm_s": 1600, "stride_mm": 300}
    rows = {
        ON_ARC: walker | creep | {"saving_ms": 50} | (on_arc or {}),
        BESIDE: walker
        | contact
        | {"saving_ms": 250, "next_test": STILL_SPEED_TEST}
        | (beside or {}),
        STILL_SPEED_TEST: creep | {"speed_mm_s": 250} | (still_speed or {}),
    }
    table = words(TABLE_SIZE)
    for offset, fields in rows.items():
        table[offset : offset + ContactTest.SIZE] = block(ContactTest, **fields)
    return table


def grounds(ruling):
    found = read(Ruling, ruling)
    return found.verdict, found.reason, found.measured, found.limit


def cause(latch):
    """Of the cut, or None while there is none."""
    found = read(Latch, latch)
    return (found.reason, found.measured, found.limit) if found.is_cut else None


def anywhere(distance_mm, **values):
    """The fields of a reading that counts in every direction."""
    usual = {"spread": HALF_TURN, "seen_mm": distance_mm, "speed_mm_s": 1600, "reason": OBSTACLE}
    return usual | {"distance_mm": distance_mm} | values


def point(x_mm, y_mm, spread=0, **values):
    """The fields of a reading whose wedge starts at the robot's centre."""
    distance, angle = math.hypot(x_mm, y_mm), math.atan2(y_mm, x_mm)
    width = spread / TURN * math.tau
    off_axis = max(min(abs(angle), math.pi - abs(angle)) - width, 0)
    place = {"x_mm": x_mm, "y_mm": y_mm, "blur_mm": math.ceil(distance * width)}
    wedge = {"bearing": round(angle / math.tau * TURN), "spread": spread}
    wedge["aside_mm"] = math.floor(distance * math.sin(off_axis) + 1e-9)
    return anywhere(math.floor(distance)) | place | wedge | values


def still(x_mm, y_mm, **values):
    return point(x_mm, y_mm, is_still=1, **values)


def listed(*readings):
    """A scene and its list."""
    cells = array("i", [cell for reading in readings for cell in block(Reading, **reading)])
    return block(Scene, end=len(cells)), cells
