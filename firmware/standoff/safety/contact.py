"""The obstacle classes, and the tests (V, c) that bound the speed c at a contact with each.

A test passes if the stop is down to c before an obstacle at V can reach it, or if the robot stays
at c or below, in which case the test is waived. The host fills in the table.

    class    rest test   contact tests
    MOVING   (V, 0)      none
    ON_ARC   (0, 0)      (V, creep_speed)
    BESIDE   (0, 0)      (V, max_contact_speed); (still_speed, 0), waived up to creep_speed

The rest test is the guard's own. It is skipped for a stationary reading that the robot recedes
from, which the contact tests still cover above creep_speed.
"""

from standoff.base.native import Words, const, inline, ptr32, row
from standoff.base.rounding import LARGEST


class ContactTest(Words):
    """One row of the table. Row 0 is all zeros, and stands for the rest test."""

    speed_mm_s: int  # added to the V of the rest test
    next_test: int  # offset of the next row of the same class, or 0
    stride_mm: int  # by which a leg may lead a body that moves at V
    saving_ms: int  # that the stop takes from c down to rest; 0 for a test that asks for rest
    command_limit_um_s: int  # the waiver's limit on the commanded speed of the fastest point
    measured_limit_um_s: int  # its limit on that point's upper bound S; 0 for no waiver
    # Set in each cycle by `contact_limit.apply_contact_tests`
    offset_um: int  # V·(T - T_c) - stride, added to the margin of a stop to rest
    max_speed_um_s: int  # `command_limit_um_s` as the speed along this arc
    waiver_accel_um_s2: int  # the highest acceleration that keeps to `max_speed_um_s`


# A class is the offset of its first contact test.
MOVING = const(0)  # also a reading that has not been observed for long enough
ON_ARC = const(ContactTest.SIZE)
BESIDE = const(2 * ContactTest.SIZE)
STILL_SPEED_TEST = const(3 * ContactTest.SIZE)
TABLE_SIZE = const(4 * ContactTest.SIZE)


class Minimum(Words):
    """The reading with the least margin in one contact test, stored at that test's offset."""

    margin_um: int  # without `ContactTest.offset_um`
    index: int  # in the list of readings; valid if `margin_um` is below LARGEST


@inline
def clear_minima(minima: ptr32) -> None:
    for offset in range(ON_ARC, TABLE_SIZE, ContactTest.SIZE):
        minima[offset + Minimum.margin_um] = LARGEST


@inline
def update_minima(
    minima: ptr32, tests: ptr32, offset: int, rest_margin_um: int, time_ms: int, index: int
) -> None:
    """Enters reading `index` in each test of the class `offset`. `time_ms` is its age plus T."""
    while offset:
        test, minimum = row(tests, offset), row(minima, offset)
        margin_um = rest_margin_um - test[ContactTest.speed_mm_s] * time_ms
        if margin_um < minimum[Minimum.margin_um]:
            minimum[Minimum.margin_um], minimum[Minimum.index] = margin_um, index
        offset = test[ContactTest.next_test]
