"""The cart reaches 500 mm ahead and 250 mm aside. Its errors are 45 mm of range and 10 of place."""

import pytest

from standoff.base.angles import ONE, QUARTER_TURN, SINES
from standoff.base.outline import Side
from standoff.perception.readings import Reading
from standoff.safety.footprint.leaving import leaves
from standoff.safety.path import Path
from support.blocks import block
from support.bodies import EXACT, Bench, at
from support.robots import cart
from support.word import in_words

LEFT, RIGHT = ({"gear": 0, "curvature": way * 1788} for way in (1, -1))
AHEAD, TO_THE_RIGHT = 0, 24 * Side.SIZE


@pytest.fixture(scope="module")
def bench():
    return Bench(cart(), **EXACT)


def still(x, y, **values):
    return at(x, y, is_still=1, **values)


def is_left(bench, reading, facing=AHEAD, clear_mm=0, fastest=ONE, **path):
    """With the lines of a robot that stands, which are 3 mm out."""
    bench.survey(speed=0, gear=0)
    body = bench.body
    for at_row, reach_mm in ((AHEAD, 503), (TO_THE_RIGHT, 253)):
        body.sides[at_row + Side.reach] = reach_mm * ONE
    blocks = block(Path, **{"gear": -1} | path), bench.robot, body.outline, body.sides, SINES
    return leaves(*blocks, block(Reading, **reading), facing, clear_mm, fastest)


@pytest.mark.parametrize(
    ("stop", "place", "is_left"),
    [
        ({}, (-220, 100), 1),
        ({}, (-100, 270), 0),
        ({}, (520, 0), 0),
        ({"gear": -1}, (520, -200), 1),
        (LEFT, (400, -270), 1),
        (LEFT, (400, 270), 0),
        (LEFT, (-150, -270), 0),
        (RIGHT, (400, 270), 1),
        (LEFT, (520, 200), 1),
        (LEFT, (520, -200), 0),
        ({"curvature": 2000}, (400, -270), 1),
    ],
)
def test_at_creep_speed_what_the_body_recedes_from_does_not_count(bench, stop, place, is_left):
    creeping, faster = (
        bench.survey(still(*place), speed=speed, commanded=speed - 0.03, **stop)
        for speed in (0.05, 0.2)
    )
    assert (creeping.is_receding, creeping.share > 0) == (is_left, bool(is_left))
    assert faster.share == bench.survey(at(*place), speed=0.05, **stop).share == -1


def test_a_gate_leaves_only_what_is_behind_its_circle():
    gate = Bench(cart(base="pico-gate-everyday"))
    found = gate.survey(still(-616, 0), still(-615, 0), still(0, 600), speed=0.05).found
    assert [one.is_receding for one in found] == [1, 0, 0]
    assert not gate.survey(still(-616, 0), speed=0.05, may_go_either_way=1).is_receding


def test_only_a_reading_within_0_4_m_of_the_body_is_tested_for_receding(bench):
    found = bench.survey(*(still(400, -y) for y in range(640, 670)), speed=0.05, **LEFT).found
    receding = {one.body_mm: one.is_receding for one in found}
    assert (receding[399], receding[400]) == (1, 0)


def test_what_may_move_is_never_left_behind(bench):
    found = bench.survey(still(-900, 0), at(-900, 0), speed=0.05).found
    assert [one.is_receding for one in found] == [1, 0]


@pytest.mark.parametrize(("clear_mm", "is_sure"), [(56, 0), (57, 1)])
def test_one_line_decides_only_for_what_is_beyond_it_for_all_the_errors(bench, clear_mm, is_sure):
    """Its echo may as well be from beside the corner, where the flank slides along it."""
    assert is_left(bench, still(550, 270), clear_mm=clear_mm) == is_sure


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize(
    ("x", "values", "last"),
    [
        (513, {}, 237),  # the error of place, and the edge's rounding
        (600, {"blur_mm": 30}, 207),
        (493, {"bearing": 0}, 217),  # 20 mm more until it is past the line...
        (493, {"bearing": QUARTER_TURN * 2 // 3}, 198),  # ...and twice that at a slant of 60°
        (493, {"bearing": -QUARTER_TURN // 3, "spread": QUARTER_TURN // 3}, 198),
    ],
)
def test_else_each_edge_that_its_beam_may_cross_has_to_draw_back(bench, side, x, values, last):
    found = [is_left(bench, still(x, side * y) | values) for y in (last, last + 1)]
    assert found == [1, 0]


@pytest.mark.parametrize("spread", [QUARTER_TURN, 3 * QUARTER_TURN // 2, 4 * QUARTER_TURN])
def test_a_wedge_that_never_gets_past_the_line_may_cross_any_edge(bench, spread):
    assert [is_left(bench, still(x, 0, spread=spread)) for x in (513, 512)] == [1, 0]


@pytest.mark.parametrize(("curvature", "x"), [(2440, 200), (-2440, -200)])
def test_a_line_has_to_draw_back_for_all_the_errors(curvature, x):
    """It draws back at 2000 of 4096. The errors of range and place take 560 of that."""

    def turning(blur_mm=0, curvature_error=0, **others):
        bench = Bench(cart(), curvature_error=curvature_error)
        reading = still(x, -400, blur_mm=blur_mm)
        return is_left(bench, reading, TO_THE_RIGHT, 99, gear=0, curvature=curvature, **others)

    assert [turning(blur_mm=blur) for blur in (143, 144)] == [1, 0]
    assert [turning(curvature_error=error) for error in (1755, 1756)] == [1, 0]
    assert [turning(swing=slope) for slope in (1438, 1439)] == [1, 0]
    assert [turning(swing=slope, fastest=2 * ONE) for slope in (719, 720)] == [1, 0]


@pytest.mark.parametrize(("swing", "is_sure"), [(ONE - 1, 1), (ONE, 0)])
def test_a_stop_that_may_turn_by_a_radian_draws_back_from_nothing(bench, swing, is_sure):
    turn = LEFT | {"swing": swing}
    assert is_left(bench, still(2000, -400), TO_THE_RIGHT, 99, **turn) == is_sure


@pytest.mark.parametrize("clear_mm", [0, 99])
def test_the_products_fit_for_the_widest_blur_on_the_tightest_curve(bench, clear_mm):
    reading = still(400, 0, blur_mm=600_000, spread=QUARTER_TURN)
    bench.survey(speed=0, gear=0)
    body, path = bench.body, in_words(block(Path, gear=-1, curvature=20_000))
    blocks = path, bench.robot, body.outline, body.sides, SINES, in_words(block(Reading, **reading))
    assert not leaves(*blocks, AHEAD, clear_mm, ONE)
