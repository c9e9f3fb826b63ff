import cmath
import math
import random

import pytest

from standoff.base.angles import HALF_TURN, ONE, RADIAN, TURN, folded, middle_of
from standoff.perception.odometry import Moment
from standoff.perception.place import hidden_turn, sideways_mm
from support.rotor import Rotor

ROUNDING_MM = 3


def radians(angle):
    return angle * math.tau / TURN


def by_table(angle):
    return cmath.rect(1, radians((angle + 64) // 128 * 128))


def place(rotor):
    return complex(rotor.around.now[Moment.x_mm], rotor.around.now[Moment.y_mm])


def test_the_place_follows_the_heading_half_way_through_each_cycle_and_wraps():
    rotor = Rotor().send(turn=-4096).send(ahead=1000, turn=8192)
    assert place(rotor) == 1000
    rotor.send(ahead=-2000, turn=8192)
    assert place(rotor) == complex(65_536 - 414, 65_536 - 1414)


def test_steps_of_less_than_a_millimetre_add_up():
    rotor = Rotor(count_nm=100_000).send(turn=8192)
    for _ in range(100):
        rotor.send(ahead=1)
    assert place(rotor) == 7 + 7j


def test_the_errors_of_the_way_that_the_wheels_show():
    robot = Rotor(speed_error_mm_s=20, sway=ONE // 16, hidden_turn=ONE).around.robot
    assert sideways_mm(robot, 1024) == 1024 // 16 + 1024 // 8 + 1
    assert [hidden_turn(robot, mm) for mm in (1024, 9000)] == [1025, 2 * ONE]


@pytest.mark.parametrize("seed", range(24))
def test_a_reading_is_its_echo_as_the_odometry_has_carried_it_with_every_error(seed):
    rng = random.Random(seed)
    sector, far, mount = rng.randrange(72), rng.randrange(500, 2000), 170 - 110j
    ahead, turned = rng.randint(-300, 300), 256 * rng.choice((0, 3, -5, 20, -50))
    errors = {"speed_error_mm_s": 100, "sway": 200, "hidden_turn": 1000, "lead_turn_ppm": 100}
    optics = {"ahead_mm": 170, "left_mm": -110, "offset_mm": 203, "shifts_mm": [-40] * 72}
    is_inline = seed % 4 > 0
    rotor = Rotor(
        **errors, **optics, speed_cap_um_s=2_000_000, is_inline=is_inline, window_cycles=1
    )
    rotor.send(ahead=700, turn=256 * rng.randrange(-99, 99)).passes(72, {sector: far}, us=10_000)
    (reading,) = rotor.send(us=190_000, ahead=ahead, turn=turned).at(far - 40)

    travel, swing, hidden = 400, 29, 400 * 1000 / ONE / ONE
    assert reading.spread == pytest.approx(500 + swing + hidden * RADIAN, abs=3)
    spread, bearing = radians(reading.spread), folded(middle_of(sector) - turned)
    assert (reading.bearing, reading.age_ms, reading.is_still) == (bearing, 200, 0)
    way = ahead * by_table(-turned // 2)
    origin = mount * by_table(-turned) - way
    point = origin + far * by_table(bearing)
    assert abs(complex(reading.x_mm, reading.y_mm) - point) < 4

    along = 100 * 0.2 + 2 * 14
    across = travel * (200 / ONE + hidden / 2) + 203 * spread + ROUNDING_MM
    assert reading.blur_mm == pytest.approx(far * spread + along + across, abs=2)
    closed = (way / by_table(bearing)).real + along + across + travel * spread + ROUNDING_MM
    closed = min(closed, travel) if is_inline else travel
    assert reading.distance_mm == pytest.approx(far - 40 - closed, abs=3)

    off_axis = min(abs(bearing), HALF_TURN - abs(bearing)) - reading.spread
    across += along * min(radians(abs(turned) + swing) + spread, 1)
    aside = far * by_table(off_axis).imag + origin.imag * math.copysign(1, bearing) - across
    assert reading.aside_mm == pytest.approx(
        aside - 2 if off_axis > 0 else 0, abs=2.5
    )  # rounded down


@pytest.mark.parametrize("excess", [0, 1])
def test_a_wedge_that_touches_the_axis_is_not_aside_of_it(excess):
    rotor = Rotor(mark=503 + excess - middle_of(0), left_mm=100)
    assert (rotor.passes(1, rest=900).listed[0].aside_mm > 90) == bool(excess)


def test_a_wedge_is_no_wider_than_the_whole_circle():
    (reading,) = Rotor(lead_turn_ppm=10**6).passes(1, rest=900, us=10_000).listed
    assert reading.spread == HALF_TURN


def test_the_passes_of_each_cycle_have_their_own_age_and_all_get_v():
    rotor = Rotor(obstacle_mm_s=1600).passes(2, rest=900, us=10_000).passes(1, rest=800, us=5000)
    assert [(r.age_ms, r.speed_mm_s, r.reason) for r in rotor.listed] == [
        (age_ms, 1600, 1) for age_ms in (15, 15, 5)
    ]


def test_the_age_and_the_error_of_speed_round_up():
    exact, slipping = (Rotor(speed_error_mm_s=s).passes(1, rest=900, us=10_001) for s in (0, 1))
    assert exact.listed[0].age_ms == 11
    assert slipping.listed[0].blur_mm == exact.listed[0].blur_mm + 1


def test_no_error_brings_a_reading_nearer_than_the_robot_can_have_driven():
    rotor = Rotor(speed_cap_um_s=1_000_000).passes(1, rest=900, us=100_000, ahead=100)
    assert rotor.listed[0].distance_mm == 800


def test_a_gate_trusts_its_odometry_for_what_is_still():
    rotor = Rotor(is_inline=0, watch_ms=200, speed_cap_um_s=1_000_000).turns(10, rest=900)
    reading = rotor.listed[0]
    assert reading.is_still and reading.seen_mm - reading.distance_mm < reading.age_ms / 2
