import math
import random

import pytest

from standoff.base.angles import ONE, TURN
from standoff.safety.condition import Stop
from standoff.safety.path import (
    FORWARD,
    ON_THE_SPOT,
    REVERSE,
    UNLIMITED_MM,
    Path,
    is_in_lane,
    lay_out,
    off_circle_mm,
)
from standoff_host.reference.curves import distance_to_circle, distance_to_stretch
from support.blocks import block, read, robot_of
from support.word import Word, in_words

EXACT = {"heading_error": 0, "hidden_turn": 0, "curvature_error": 0}


def cells(curvature=0, length=500, longest=None, turning=0, robot=None, **asked):
    path = block(Path, **{"gear": FORWARD, "curvature": curvature} | asked)
    stops = (in_words(block(Stop, length_mm=mm)) for mm in (length, longest or length))
    robot = robot_of("pico-everyday", **EXACT | (robot or {}))
    lay_out(path, robot, *stops, Word(turning))
    return path


def laid_out(*arguments, **more):
    return read(Path, cells(*arguments, **more))


@pytest.mark.parametrize(
    ("asked", "keeps_curve"),
    [
        ({"curvature": 2999}, True),
        ({"curvature": 3000}, False),
        ({"curvature": -3000}, False),
        ({"length": 7999}, True),
        ({"length": 8000}, False),
        ({"gear": REVERSE}, True),
        ({"gear": ON_THE_SPOT}, False),
        ({"robot": {"sharp_turns": 0}}, False),
    ],
)
def test_the_arc_counts_only_while_it_stays_in_its_box(asked, keeps_curve):
    assert laid_out(**asked).keeps_curve == keeps_curve


@pytest.mark.parametrize("curvature", [0, 1, -77, 180, -1499])
@pytest.mark.parametrize("length", [2, 333, 1000])
def test_the_bulge_covers_the_arc_and_little_more(curvature, length):
    parabola = abs(curvature) * length**2 / 2e6
    assert 1 <= laid_out(curvature, length).bulge_mm - parabola < 2.5


@pytest.mark.parametrize("length", [0, 300, 2000, 8000])
def test_it_may_veer_by_the_errors_of_heading_and_of_curvature(length):
    veer = length * 90 / ONE + length**2 * 3389 / ONE**2 / 2
    found = laid_out(0, length, 9000, robot={"heading_error": 90, "hidden_turn": 3389}).veer_mm
    assert 0 < found - veer <= 1 + 2 * length / ONE


@pytest.mark.parametrize(("is_inline", "curvature"), [(1, 0.5), (0, 4.2)])
def test_the_swing_is_that_of_the_longest_stop_and_a_gate_may_pivot(is_inline, curvature):
    robot = {"is_inline": is_inline, "pivot_curvature": 4000, "curvature_error": 200}
    swing = laid_out(-300, 50, 200, robot=robot | {"heading_error": 90}).swing
    assert swing == pytest.approx(ONE * curvature * 0.2 + 90, abs=2)


@pytest.mark.parametrize(
    ("asked", "may_recede"),
    [
        ({"gear": REVERSE}, True),
        ({"gear": ON_THE_SPOT}, False),
        ({"may_go_either_way": 1}, False),
        ({"robot": {"heading_error": ONE - 1}}, True),
        ({"robot": {"heading_error": ONE}}, False),
        ({"curvature": 20_000, "length": UNLIMITED_MM}, False),
    ],
)
def test_it_recedes_only_in_a_known_direction_and_within_a_radian(asked, may_recede):
    path = laid_out(**asked)
    assert path.may_recede == may_recede and path.swing <= ONE


@pytest.mark.parametrize(("turned", "longest"), [(0, 1000), (0.25, 500), (0.5, 0), (5e4, 0)])
def test_orientation_holds_the_stop_within_the_view_that_turning_has_left(turned, longest):
    robot, turning = {"view_urad": 1_000_000, "curvature_error": 200}, turned / math.tau * TURN
    found = laid_out(-800, turning=math.ceil(turning), robot=robot).in_view_mm
    assert max(longest - 1, 0) <= found <= longest


def test_the_view_sets_no_limit_without_orientation_or_on_the_spot():
    assert laid_out(800).in_view_mm == UNLIMITED_MM
    assert laid_out(800, gear=ON_THE_SPOT, robot={"view_urad": 1}).in_view_mm == UNLIMITED_MM
    assert laid_out(1, robot={"view_urad": 3_000_000}).in_view_mm == UNLIMITED_MM


def test_the_lane_is_the_ground_that_the_body_covers_in_a_quarter_turn():
    rng, inside = random.Random(0), 0
    for _ in range(3000):
        curvature = rng.choice((0, 1, -1)) * round(20_000 * rng.random() ** 3)
        width, reach = rng.randrange(50, 500), rng.choice((300, 1000, 3500))
        x, y, bend = rng.randint(-reach, reach), rng.randint(-reach, reach), curvature / 1e6
        is_in = is_in_lane(cells(curvature), x, y, width, 0)
        quarter_turn = math.pi / 2 / abs(bend) if bend else math.inf
        rounding = 2 + abs(bend) * 1000 + (x * x + y * y) / 2**21
        if x > 0 and distance_to_stretch(x, y, bend, quarter_turn) < width - 4 * rounding:
            assert is_in, (curvature, x, y, width)
            inside += 1
        if x <= 0 or distance_to_circle(x, y, bend) > width + 4 * rounding:
            assert not is_in, (curvature, x, y, width)
    assert inside > 300


@pytest.mark.parametrize(
    ("asked", "inside", "outside"),
    [
        ({}, (900, 99), (900, 100)),
        ({}, (900, -99), (900, -100)),
        ({}, (-19, 0), (-20, 0)),  # the blur may put it ahead
        ({"may_go_either_way": 1}, (-900, 0), (-900, 100)),
        ({"curvature": 1000}, (995, 1100), (995, 1101)),  # the body's edge at a quarter turn
        ({"curvature": -1000}, (995, -1100), (995, -1101)),
        ({"curvature": 20_000}, (0, 99), (0, 100)),
    ],
)
def test_the_edges_of_the_lane(asked, inside, outside):
    path = cells(**asked)
    assert is_in_lane(path, *inside, 100, 20) and not is_in_lane(path, *outside, 100, 20)


def test_a_turn_on_the_spot_has_no_lane():
    assert not is_in_lane(cells(gear=ON_THE_SPOT, may_go_either_way=1), 10, 0, 100, 0)


def test_the_distance_from_the_tightest_circle_fits_a_word_at_any_range():
    assert 2**19 < off_circle_mm(cells(20_000), 20_000, 20_000, 0) < 2**20
