import cmath
from array import array
from types import SimpleNamespace

import pytest

from standoff.base.angles import ONE
from standoff.base.constants import Robot
from standoff.base.outline import Edge, Outline
from standoff.safety.condition import Stop
from standoff.safety.footprint import monitor
from support import inner
from support.blocks import anywhere, block
from support.bodies import Bench, at
from support.robots import cart

LEFT, RIGHT = ({"gear": 0, "curvature": way * 1788} for way in (1, -1))
FIXED = {"speed_mm_s": 0}


@pytest.fixture(scope="module")
def bench():
    return Bench(cart({"errors.location": 0.1}))


def furthest_forbidden(bench, place, **command):
    """`place` takes a number of mm, and gives a reading."""
    return max(mm for mm in range(0, 1500, 2) if bench.forbids(place(mm), **command))


def stop_of(bench, speed):
    return inner.stop_for(bench.robot, round(1e6 * speed), 0)


@pytest.mark.parametrize(
    ("place", "gear", "body_mm", "travels"),
    [
        (lambda mm: at(mm, 100, **FIXED), 1, 500, 1),
        (lambda mm: at(-mm, 100, **FIXED), -1, 200, 1),
        (lambda mm: at(-mm, 100, **FIXED), 1, 200, 0),
        (lambda mm: at(100, mm, **FIXED), 1, 250, 0),
        (lambda mm: at(100, -mm, **FIXED), 1, 250, 0),
    ],
)
def test_it_objects_just_inside_what_the_body_needs(bench, place, gear, body_mm, travels):
    needed = body_mm + 100 + travels * stop_of(bench, 0.8)[Stop.length_mm]
    assert needed - 26 <= furthest_forbidden(bench, place, gear=gear, speed=0.8) < needed


def test_it_measures_round_a_corner_and_counts_the_approach(bench):
    needed = 100 + 0.5 * (stop_of(bench, 0.3)[Stop.time_ms] + 100)

    def off_the_tail(mm):
        return at(-200 - round(0.6 * mm), 250 + round(0.8 * mm), speed_mm_s=500, age_ms=100)

    assert needed - 22 <= furthest_forbidden(bench, off_the_tail) < needed


def test_it_follows_a_turn_on_the_spot_and_an_arc(bench):
    post = at(380, 520, **FIXED)
    assert [bench.forbids(post, speed=1, **way) for way in (LEFT, RIGHT)] == [True, False]
    post = at(650, 520, **FIXED)
    assert [bench.forbids(post, speed=1, curvature=k) for k in (1500, -1500)] == [True, False]


def test_with_no_margin_it_still_objects_to_what_is_inside_the_body():
    bench = Bench(cart({"errors.location": 0.0}))
    assert 226 <= furthest_forbidden(bench, lambda mm: at(0, mm, **FIXED)) < 250


def test_it_allows_for_an_echo_anywhere_in_its_sector(bench):
    sharp = furthest_forbidden(bench, lambda mm: at(100, mm, **FIXED))
    wide = furthest_forbidden(bench, lambda mm: at(100, mm, spread=911, across_mm=80, **FIXED))
    assert sharp - wide == 40


def test_a_gate_may_have_gone_any_way():
    gate = Bench(cart(base="pico-gate"))
    needed = 260 + inner.stop_for(gate.robot, 300_000, 10**6)[Stop.length_mm]
    assert needed - 22 <= furthest_forbidden(gate, lambda mm: at(0, mm, **FIXED), gear=0) < needed


def test_a_reading_from_anywhere_counts_for_the_circle_and_no_reading_is_no_room(bench):
    needed = bench.robot[Robot.margin_um] // 1000 + stop_of(bench, 0.3)[Stop.length_mm]
    assert needed - 4 <= furthest_forbidden(bench, lambda mm: anywhere(mm, **FIXED)) <= needed
    assert bench.forbids()


@pytest.mark.parametrize(
    ("position", "command", "is_forbidden"),
    [
        ((800, 0), {}, True),  # on the arc, and above the creep speed
        ((800, 200), {}, False),
        ((-420, 0), {}, False),
        ((0, 350), {}, True),
        ((0, 300), {"speed": 0.1}, False),  # it may be receding, which the guard alone decides
        ((0, 300), {"speed": 0.121998}, False),
        ((0, 300), {"speed": 0.121999}, True),
        ((500, 0), {"speed": 0.1}, False),
        ((501, 0), {"speed": 0.1}, True),
        ((560, 0), {"speed": 0.1}, True),
        ((620, 0), {"speed": 0.1}, False),
        ((-260, 0), {"speed": 0.1, "gear": -1}, True),
    ],
)
def test_a_stationary_reading_gets_the_weakest_tests_that_the_guard_can_give_it(
    bench, position, command, is_forbidden
):
    assert bench.forbids(at(*position, is_still=1), **command) == is_forbidden


def test_beside_the_arc_the_full_speed_applies_above_the_contact_speed(bench):
    reading = at(0, 500, is_still=1, age_ms=100)
    assert [bench.forbids(reading, speed=speed) for speed in (0.610754, 0.610755)] == [False, True]


def test_with_static_obstacles_it_tests_the_corners_above_the_creep_speed():
    bench = Bench(cart({"safety.notion": "static", "obstacles.speed": 0.0}))
    found = [bench.forbids(at(x, 200, is_still=1, **FIXED), speed=0.8) for x in (600, 800)]
    assert found == [True, False]


def test_the_way_is_half_as_wide_as_the_wheels_rounded_down():
    bench = Bench(cart(), half_track_um=221_999)
    assert [bench.forbids(at(700, y, is_still=1)) for y in (110, 111)] == [True, False]


@pytest.mark.parametrize(("x", "y", "gap"), [(0, 240, -10), (0, 260, 10), (530, 290, 50)])
def test_a_point_at_just_the_distance_needed_is_not_within_it(bench, x, y, gap):
    found = [monitor._is_within(bench.body.outline, x, y, needed) for needed in (gap, gap + 1)]
    assert found == [False, True]


def test_the_nearest_edge_counts_and_the_first_that_clears_a_point_ends_the_search():
    first = block(Edge, cos=ONE, length_mm=1000)
    second = block(Edge, x_mm=1000, cos=4016, sin=803, length_mm=1000)
    head = array("i", block(Outline, edges_end=2 * Edge.SIZE)[: Outline.edges])
    blunt = head + array("i", first) + array("i", second)
    assert [monitor._is_within(blunt, 900, -50, needed) for needed in (50, 51)] == [False, True]
    assert [monitor._is_within(blunt, -200, y, 10) for y in (0, -1)] == [True, False]
    assert not monitor._is_within(head + array("i", first), 900, -50, 50)


def test_the_steps_of_the_longest_and_widest_stop_keep_within_their_rounding(monkeypatch):
    seen = []
    monkeypatch.setattr(monitor, "_is_within", lambda _, x, y, needed: seen.append(complex(x, y)))
    monitor._is_met(None, 7000, 3500, 0, 2000, ONE // 4)
    exact = [(7000 + 3500j - 8000j) * cmath.rect(1, -step / 4) + 8000j for step in range(5)]
    assert seen == pytest.approx(exact, abs=12 + 8000 / 256)


@pytest.fixture
def measured(monkeypatch):
    """What a reading is held against step by step, or None if a cheaper test lets it pass."""
    bench, calls = Bench(cart({"errors.location": 0.1}), margin_um=704_000), []

    def is_met(outline, x, y, needed, step_mm, turn):
        calls.append(SimpleNamespace(needed=needed, step_mm=step_mm, turn=turn))

    def of(reading, speed=0, **command):
        calls.clear()
        bench.forbids(reading, speed=speed, **command)
        return calls[0] if calls else None

    monkeypatch.setattr(monitor, "_is_met", is_met)
    return of


NEEDED = 704 - 560 - 45 - 12 - 560 // 256  # at rest: m, less R, the range error and the rounding


@pytest.mark.parametrize(
    ("values", "speed", "needed"),
    [
        ({}, 0, NEEDED),
        ({"speed_mm_s": 1}, 0, NEEDED),
        ({}, 6, NEEDED - 8000 // 256),
        ({"across_mm": 912, "spread": 911, "y_mm": -1, "x_mm": 0}, 0, None),
        ({"across_mm": 912, "spread": 911, "speed_mm_s": 1000, "age_ms": 961}, 0, NEEDED + 544),
        ({"speed_mm_s": 9000, "age_ms": 1000}, 0, 8000),
    ],
)
def test_what_is_needed_errs_toward_letting_pass(measured, values, speed, needed):
    found = measured(at(0, 260, **FIXED) | values, speed)
    assert (found and found.needed) == needed


@pytest.mark.parametrize(("curvature", "step_mm"), [(0, 2000), (1999, 125), (-1999, 125)])
def test_it_follows_a_stop_for_8_m_or_a_radian(measured, curvature, step_mm):
    assert measured(at(0, 260), 7, curvature=curvature).step_mm == step_mm


@pytest.mark.parametrize(("way", "reach"), [(1, 560), (-1, 560), (1j, 250), (-1j, 250)])
def test_it_spends_no_steps_on_what_is_clear_of_the_box_around_them(measured, way, reach):
    places = (way * (reach + NEEDED + more) for more in (0, 1))
    near, far = (at(int(p.real), int(p.imag), distance_mm=0, **FIXED) for p in places)
    assert measured(near) and not measured(far)


@pytest.mark.parametrize(("gear", "curvature"), [(1, 1999), (1, -1999), (-1, 1999)])
def test_that_box_widens_with_the_turn_either_way_and_in_either_gear(measured, gear, curvature):
    near, far = (at(0, 250 + NEEDED + 1060 + more, **FIXED) for more in (-10, 10))
    stop = {"speed": 3, "gear": gear, "curvature": curvature}
    assert measured(near, **stop) and not measured(far, **stop)


def test_the_circle_lets_a_reading_pass_only_with_something_to_spare(measured):
    bench = Bench(cart(), margin_um=704_000)
    found = [bench.forbids(anywhere(far, **FIXED), speed=0) for far in (704, 705)]
    assert found == [True, False]
    near, far = (at(560, 0, is_still=1, distance_mm=far) for far in (704, 705))
    assert measured(near) and not measured(far)


def test_without_the_everyday_feature_a_stationary_reading_counts_as_moving(bench, monkeypatch):
    monkeypatch.setattr(monitor, "HAS_EVERYDAY_RULE", 0)
    assert bench.forbids(at(620, 0, is_still=1), speed=0.1)
