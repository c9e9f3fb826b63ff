import math

from standoff.safety.contact import BESIDE, ON_ARC, STILL_SPEED_TEST, TABLE_SIZE, ContactTest
from standoff_host.profile.contact_bounds import compute_speed_band
from standoff_host.profile.contact_constants import build_test_table
from support.blocks import block
from support.robots import inline

# With these digits, every rounding has an effect.
RULE = {
    "obstacles.speed": 1.6123,
    "everyday.still_speed": 0.2512,
    "everyday.stride": 0.1003,
    "everyday.creep_speed": 0.1234,
    "everyday.max_contact_speed": 0.5678,
}


def get_rows(table):
    return [table[at : at + ContactTest.SIZE] for at in range(0, TABLE_SIZE, ContactTest.SIZE)]


def test_a_strict_profile_has_no_table():
    assert build_test_table(inline()) == []


def test_each_row_has_the_values_of_its_test_rounded_toward_safety():
    profile = inline(RULE)

    def build_row(waived_speed, **fields):
        band = compute_speed_band(profile, waived_speed)
        fields["command_limit_um_s"] = math.floor(1e6 * band.command_limit)
        fields["measured_limit_um_s"] = math.floor(1e6 * band.measured_limit)
        return list(block(ContactTest, **fields))

    walker = {"speed_mm_s": 1613, "stride_mm": 101}
    assert get_rows(build_test_table(profile)) == [
        [0] * ContactTest.SIZE,
        build_row(0.1234, saving_ms=61, **walker),
        build_row(0.5678, saving_ms=283, next_test=STILL_SPEED_TEST, **walker),
        build_row(0.1234, speed_mm_s=252),
    ]


def test_with_static_obstacles_no_test_has_a_speed_or_a_stride():
    table = build_test_table(inline(RULE | {"safety.notion": "static", "obstacles.speed": 0.0}))
    for offset in (ON_ARC, BESIDE, STILL_SPEED_TEST):
        assert table[offset + ContactTest.speed_mm_s] == table[offset + ContactTest.stride_mm] == 0
