"""Builds the board's table of contact tests. `standoff.safety.contact` has its layout."""

from standoff.safety.contact import BESIDE, ON_ARC, STILL_SPEED_TEST, TABLE_SIZE, ContactTest
from standoff_host.profile import contact_bounds
from standoff_host.profile.derived import exact
from standoff_host.profile.rounded import micro_down, milli_down, milli_up
from standoff_host.profile.schema import Profile


def build_test_table(profile: Profile) -> list[int]:
    """Returns an empty list for a strict profile."""
    if not (rule := profile.everyday):
        return []
    walking_speed = profile.obstacles.speed
    stride = rule.stride if walking_speed else 0
    still_speed = min(rule.still_speed, walking_speed)
    rows = {
        # V, stride, c, the speed up to which the test is waived, and the class's next test
        ON_ARC: (walking_speed, stride, rule.creep_speed, rule.creep_speed, 0),
        BESIDE: (
            walking_speed,
            stride,
            rule.max_contact_speed,
            rule.max_contact_speed,
            STILL_SPEED_TEST,
        ),
        STILL_SPEED_TEST: (still_speed, 0, 0, rule.creep_speed, 0),
    }
    table = [0] * TABLE_SIZE
    for offset, (speed, lead, contact_speed, waived_speed, next_test) in rows.items():
        band = contact_bounds.compute_speed_band(profile, waived_speed)
        saving = contact_bounds.compute_time_saving(profile, contact_speed)
        table[offset + ContactTest.speed_mm_s] = milli_up(exact(speed))
        table[offset + ContactTest.next_test] = next_test
        table[offset + ContactTest.stride_mm] = milli_up(exact(lead))
        table[offset + ContactTest.saving_ms] = milli_down(saving)
        table[offset + ContactTest.command_limit_um_s] = micro_down(band.command_limit)
        table[offset + ContactTest.measured_limit_um_s] = micro_down(band.measured_limit)
    return table
