"""The motion classifier, pass by pass. Each revolution takes 0.1 s and has three beams a sector."""

import cmath
import itertools
import math

import pytest

from standoff.base.angles import RADIAN, SECTOR, TURN, middle_of
from standoff.base.memory import words
from standoff.base.wrapping import signed_short, wrapped
from standoff.perception.log import STILL, Pass, pass_at
from standoff.perception.odometry import Moment, moment_at
from standoff.perception.stillness import Candidate, Watch, _confirm_advance
from support.rotor import FAR, Rotor, flagged

RULE = {"watch_ms": 1000, "tolerance_mm": 67, "beam_step": 300}
OBJECT = {30: 1000}
OCCLUDER = {30: 300}  # too narrow to be a candidate itself
DROPOUT = dict.fromkeys((29, 30, 31), 0)
MOUNTS = [{}, {"ahead_mm": 300, "left_mm": -400, "offset_mm": 500, "mark": 9000, "sense": -1}]


def build_rotor(revolution_count=11, ranges=None, **changes):
    return Rotor(**RULE | changes).turns(revolution_count, ranges)


def replay_history(ranges_by_age, default=None, **changes):
    """Runs 11 revolutions, and then one with OBJECT. Age 1 is the revolution before that one."""
    rotor = Rotor(**RULE | changes)
    for age in range(11, 0, -1):
        rotor.turns(1, ranges_by_age.get(age, default))
    return rotor.turns(1, OBJECT)


def list_candidates(rotor, max_age_us=100_000):
    """Returns the positions of the candidates, by default those of the last revolution."""
    watch, now_us = rotor.view.stillness.watch, rotor.around.now[Moment.time_us]
    rows = itertools.batched(watch[Watch.candidates :], Candidate.SIZE, strict=True)
    return [
        complex(signed_short(x_mm), signed_short(y_mm))
        for time_us, x_mm, y_mm in rows
        if time_us and now_us - time_us <= max_age_us
    ]


def is_stationary(rotor, range_mm):
    """Returns the class of the newest pass with that range."""
    passes = (rotor.logged(back) for back in range(150))
    return bool(next(one for one in passes if one.range_mm == range_mm).flags & STILL)


def compute_position(sector, range_mm):
    return cmath.rect(range_mm, (middle_of(sector) - 300) * math.tau / TURN)


@pytest.mark.parametrize(
    ("watch_ms", "ages"),
    [(1000, (10, 8, 5)), (774, (8, 6, 4)), (773, (7, 6, 4)), (400, (4, 3, 2)), (100, (3, 2, 1))],
)
def test_candidate_needs_two_of_three_different_revolutions_free(watch_ms, ages):
    """The period is measured over four revolutions and one cycle, as 103.1 ms."""
    for pair in itertools.combinations(ages, 2):
        assert list_candidates(replay_history(dict.fromkeys(pair), OCCLUDER, watch_ms=watch_ms))
        occluded = dict.fromkeys(pair, OCCLUDER)
        assert not list_candidates(replay_history(occluded, watch_ms=watch_ms))


def test_look_ages_follow_the_measured_period():
    rotor = Rotor(**RULE)
    for age in range(7, -1, -1):
        rotor.turns(1, {5: {}, 4: {}, 0: OBJECT}.get(age, OCCLUDER), us=25_000)
    assert list_candidates(rotor, 200_000)


@pytest.mark.parametrize("elapsed_us", range(4))
def test_period_of_zero_does_not_divide_by_zero(elapsed_us):
    readings = Rotor(**RULE).passes(3, rest=1000, us=elapsed_us).at(1000)
    assert [reading.is_still for reading in readings] == [0, 0, 0]


@pytest.mark.parametrize(("earlier_mm", "expected"), [(1065, 0), (1066, 0), (1069, 1)])
def test_candidate_is_deeper_in_free_space_than_the_tolerance(earlier_mm, expected):
    assert len(list_candidates(replay_history({}, {30: earlier_mm}))) == expected


@pytest.mark.parametrize("excess", [0, 1])
def test_tolerance_is_exclusive(excess):
    mark = 300 - middle_of(30)  # OBJECT is then on the x axis, where no sine is rounded
    assert len(list_candidates(replay_history({}, {30: 1067 + excess}, mark=mark))) == excess


@pytest.mark.parametrize("earlier_mm", [300, None], ids=["occluded", "lost"])
@pytest.mark.parametrize("sector", range(28, 33))
def test_look_needs_three_free_sectors(sector, earlier_mm):
    rotor = replay_history({}, {sector: earlier_mm})
    assert bool(list_candidates(rotor)) == (sector in (28, 32))


@pytest.mark.parametrize("sector", [30, 31, 32])
def test_no_candidate_in_or_beside_a_mask(sector):
    assert bool(list_candidates(replay_history({}, masked=flagged(sector)))) == (sector == 32)


@pytest.mark.parametrize("age", [10, 8, 5])
def test_dropouts_are_not_free_space_if_one_look_had_the_echo(age):
    assert not list_candidates(replay_history({age: OBJECT}, DROPOUT))
    assert list_candidates(replay_history({age: OCCLUDER}, DROPOUT))
    assert list_candidates(replay_history({age: OBJECT}))


@pytest.mark.parametrize(
    ("ranges", "expected"),
    [({30: 932}, 1), ({30: 933}, 0), ({30: 1067}, 0), ({31: 1000}, 1), ({30: 1000, 31: None}, 1)],
)
def test_echo_contradicts_dropouts_only_within_the_tolerance(ranges, expected):
    rotor = replay_history({5: ranges}, DROPOUT, mark=300 - middle_of(30))
    assert len(list_candidates(rotor)) == expected


@pytest.mark.parametrize(("echo_age", "dropout_age"), [(10, 5), (5, 10)])
def test_one_look_with_a_further_echo_outweighs_an_occupied_one(echo_age, dropout_age):
    assert list_candidates(replay_history({echo_age: {}, dropout_age: DROPOUT}, OBJECT))


@pytest.mark.parametrize(
    ("changes", "expected"), [({"moments": 128}, 1), ({"moments": 64}, 0), ({"passes": 512}, 1)]
)
def test_looks_are_limited_to_the_trail_and_the_log(changes, expected):
    assert len(list_candidates(replay_history({}, **changes))) == expected


@pytest.mark.parametrize("excess", [0, 1])
def test_look_needs_its_three_sectors_in_the_log(excess):
    """Seven revolutions are 504 of 512 passes, and the beam goes on in the same cycle."""
    rotor = Rotor(**RULE | {"passes": 512})
    for age in range(9, 0, -1):
        rotor.turns(1, OCCLUDER if age == 6 else None)
    rotor.turns(3 / 8).passes(10 + excess, OBJECT, us=12_500)
    assert len(list_candidates(rotor)) == 1 - excess


def test_overwritten_moment_is_not_used():
    rotor = build_rotor()
    for number in range(48):
        moment_at(rotor.around.robot, rotor.around.trail, number)[Moment.number] += 256
    assert not list_candidates(rotor.turns(1, OBJECT))


@pytest.mark.parametrize("excess", [0, 1])
def test_look_from_before_an_odometry_fault_is_not_used(excess):
    rotor = build_rotor(3).turns(3 / 8).passes(9, us=excess, is_in_doubt=True)
    assert len(list_candidates(rotor.send(us=12_500).turns(7.5).turns(1, OBJECT))) == 1 - excess


@pytest.mark.parametrize("excess", [0, 1])
def test_no_reading_is_stationary_until_watch_time_after_a_fault(excess):
    rotor = build_rotor(11, OBJECT, life_us=2 * 10**6).send(is_in_doubt=True)
    assert bool(rotor.passes(1, us=1_000_000 + excess).at(1000)[-1].is_still) == excess


@pytest.mark.parametrize("excess", [0, 1])
def test_silence_over_50_ms_restarts_the_watch(excess):
    rotor = build_rotor(11, OBJECT).send(us=50_000 + excess)
    assert bool(rotor.at(1000)[-1].is_still) != excess
    rotor = build_rotor(11, OBJECT, longest_silence_us=30_000).send(us=30_000 + excess)
    assert bool(rotor.at(1000)[-1].is_still) != excess


def send_sectors(rotor, ranges):
    """Sends three beams for each sector from 29 on, and two more sectors."""
    angles = [middle_of(sector) + offset for sector in range(29, 34) for offset in (-300, 0, 300)]
    beams = list(itertools.zip_longest(angles, ranges, fillvalue=FAR))
    return rotor.passes(29, us=40_000).send(beams, us=5000)


@pytest.mark.parametrize(
    ("ranges", "expected"),
    [
        ([FAR] * 3 + [2000], 0),
        ([FAR] * 3 + [2000, 2000], 1),
        ([FAR, FAR, 2119, 2000], 1),
        ([FAR, FAR, 2120, 2000], 0),
        ([FAR] * 5 + [2000, 2119], 1),
        ([2119, FAR, FAR, FAR, FAR, FAR, 2000], 0),
        ([FAR] * 5 + [2000, FAR, FAR, FAR, 2119], 0),
        ([2000, 2000, 2000, 2001, 2001, 2001, 2002, 2002, 2002], 1),
        ([2002, 2002, 2002, 2001, 2001, 2001, 2000, 2000, 2000], 1),
        ([FAR, FAR, 2000, 2000], 2),
    ],
)
def test_candidate_is_a_local_minimum_with_two_returns(ranges, expected):
    rotor = send_sectors(build_rotor(beam_step=400), ranges)
    assert len(list_candidates(rotor)) == expected


def test_lost_pass_does_not_hide_a_minimum():
    rotor = build_rotor()
    stale = pass_at(rotor.view.optics, rotor.view.log, rotor.newest + 32)
    stale[Pass.range_mm] = 500
    assert list_candidates(rotor.turns(1, OBJECT | {31: None}))


@pytest.mark.parametrize("shortfall", [0, 1])
def test_candidate_is_60_mm_wide(shortfall):
    rotor = build_rotor(beam_step=RADIAN).turns(1, {30: 20 - shortfall})
    assert len(list_candidates(rotor)) == 1 - shortfall


def test_open_pass_is_no_candidate_until_it_is_closed():
    rotor = build_rotor().passes(31, OBJECT, us=40_000)
    assert not list_candidates(rotor) and is_stationary(rotor, 1000)
    assert len(list_candidates(rotor.passes(1, us=1000).passes(1, us=1000))) == 1


@pytest.mark.parametrize("excess", [0, 1])
def test_only_the_last_revolution_of_a_burst_is_classified(excess):
    rotor = build_rotor().passes(73 + excess, {0: 1000}, us=100_000)
    assert bool(rotor.logged(72 + excess).flags & STILL) != excess


@pytest.mark.parametrize("shortfall", [0, 1])
@pytest.mark.parametrize(
    ("changes", "cycle_us", "limit_mm"),
    [
        ({"horizon_mm": 300, "offset_mm": 100}, 12_000, 1000),
        ({"horizon_mm": 300}, 25_000, 1535),
        ({"trusted_mm": 1000, "tolerance_mm": 0, "mark": 300 - middle_of(30)}, 12_500, 1000),
        ({"horizon_mm": 4900}, 12_500, 5000),
    ],
)
def test_classifier_range(changes, cycle_us, limit_mm, shortfall):
    rotor = Rotor(**RULE | changes).turns(11, rest=9000, us=cycle_us)
    rotor.turns(1, {30: limit_mm - shortfall}, rest=9000, us=cycle_us)
    assert len(list_candidates(rotor, 8 * cycle_us)) == shortfall


@pytest.mark.parametrize(
    ("age_us", "dx_mm", "dy_mm", "expected"),
    [
        (50_000, 300, 0, False),
        (50_001, 300, 0, True),
        (449_999, 0, -300, True),
        (450_000, 0, -300, False),
        (100_000, 96, 128, True),
        (100_000, -96, 127, False),
        (100_000, -450, -599, True),
        (100_000, 450, 600, False),
        (100_000, -30_000, 0, False),
        (100_000, 0, -30_000, False),
    ],
)
@pytest.mark.parametrize("start_us", [10**6, -60_000], ids=["plain", "clock wraps"])
def test_advance_limits(start_us, age_us, dx_mm, dy_mm, expected):
    watch, x_mm, y_mm = words(Watch.SIZE), 65_500, 2000
    for offset in range(Watch.candidates, Watch.SIZE, Candidate.SIZE):
        watch[offset + Candidate.time_us] = wrapped(start_us - 10**6)
    assert not _confirm_advance(watch, 450_000, wrapped(start_us), x_mm, y_mm)
    position = (x_mm + dx_mm) & 0xFFFF, (y_mm + dy_mm) & 0xFFFF
    assert _confirm_advance(watch, 450_000, wrapped(start_us + age_us), *position) == expected


@pytest.mark.parametrize("index", [0, 1, 15])
def test_every_stored_candidate_is_compared(index):
    watch = words(Watch.SIZE)
    for _ in range(index):
        _confirm_advance(watch, 450_000, 10**6, 9000, 9000)
    _confirm_advance(watch, 450_000, 2 * 10**6, 1000, 1000)
    assert _confirm_advance(watch, 450_000, 2_100_000, 1000, 1300)


@pytest.mark.parametrize(("age_us", "expected"), [(449_999, True), (450_000, False)])
def test_overflow_of_the_candidates_counts_as_an_advance(age_us, expected):
    watch = words(Watch.SIZE)
    assert not any(_confirm_advance(watch, 450_000, 10**6, 1000, 1000) for _ in range(16))
    assert _confirm_advance(watch, 450_000, 10**6 + age_us, 1000, 1000) == expected


@pytest.mark.parametrize(
    ("cycle_us", "revolution_count", "expected"),
    [
        (12_500, 4, True),
        (12_500, 5, False),
        (30_000, 2, True),
        (30_000, 3, False),
        (50_000, 2, False),
    ],
)
def test_advance_window_follows_the_period(cycle_us, revolution_count, expected):
    rotor = Rotor(**RULE).turns(11, us=cycle_us).turns(1, {20: 1200}, us=cycle_us)
    rotor.turns(revolution_count - 1, us=cycle_us).turns(1, {24: 1000}, us=cycle_us)
    assert is_stationary(rotor, 1000) != expected


def test_object_that_only_appears_is_stationary():
    rotor = build_rotor()
    assert all(is_stationary(rotor.turns(1, OBJECT), 1000) for _ in range(12))


def test_slow_object_stays_moving_once_it_is_confirmed():
    rotor = build_rotor().turns(1, {30: 1500})
    for range_mm in range(1300, 900, -20):
        assert not is_stationary(rotor.turns(1, {30: range_mm}), range_mm)


def count_cells_between(first, second):
    return max(
        abs(first.real // 128 - second.real // 128), abs(first.imag // 128 - second.imag // 128)
    )


@pytest.mark.parametrize("sector", [4, 22, 40, 58, 13, 31, 49, 67])
def test_motion_spreads_over_two_cells(sector):
    steps = (-7, -6, -5, -4, -3, -2, 2, 3, 4, 5, 6, 7)
    neighbours = {(sector + step) % 72: 1000 + step for step in steps}
    rotor = build_rotor(11, neighbours).turns(1, neighbours | {sector: 1200})
    rotor.turns(1, neighbours | {sector: 1000}).turns(1, neighbours)
    origin = compute_position(sector, 1000)
    distances = {
        range_mm: count_cells_between(compute_position(other, range_mm), origin)
        for other, range_mm in neighbours.items()
    }
    assert {2, 3} <= set(distances.values())
    for range_mm, distance in distances.items():
        assert is_stationary(rotor, range_mm) == (distance > 2)


def detect_motion():
    """Motion is detected in the last cycle, beside a stationary object at 1001 mm in sector 32."""
    rotor = build_rotor(11, {32: 1001}).turns(1, {30: 1200, 32: 1001})
    return rotor.turns(3 / 8).passes(5, OBJECT)


def test_motion_marks_25_cells():
    rotor = detect_motion()
    assert list(rotor.view.stillness.floor).count(rotor.around.now[Moment.time_us] >> 10) == 25


@pytest.mark.parametrize("excess", [0, 1])
def test_motion_expires_after_750_ticks_of_1024_us(excess):
    rotor = detect_motion()
    for _ in range(1024):  # one of these cycles visits the cell
        rotor.send()
    assert is_stationary(rotor.passes(1, {32: 1001}, us=1024 * (749 + excess)), 1001) == excess


def test_expired_motion_does_not_return_when_the_clock_wraps():
    rotor = detect_motion()
    for _ in range(2048):
        rotor.send(us=32_768)
    assert is_stationary(rotor.passes(1, {32: 1001}), 1001)


def locate_in_scan(rotor, position, heading, point):
    """Returns the sector and the range at which the lidar measures `point`."""
    optics = rotor.values["sensors"][0]
    facing = cmath.rect(1, heading * math.tau / TURN)
    offset = (point - position) / facing - complex(optics["ahead_mm"], optics["left_mm"])
    angle = optics["sense"] * (cmath.phase(offset) * TURN / math.tau - optics["mark"])
    return int(angle % TURN * 72 // TURN), round(abs(offset))


@pytest.mark.parametrize("depth_mm", [50, 85])
@pytest.mark.parametrize("turn", [0, 20_000, -30_000])
@pytest.mark.parametrize("mount", MOUNTS, ids=["central", "offset"])
def test_look_starts_from_the_earlier_pose_of_the_lidar(mount, turn, depth_mm):
    rotor, heading = Rotor(**RULE | mount), 6000
    optics, facing = rotor.values["sensors"][0], cmath.rect(1, heading * math.tau / TURN)
    bearing = (optics["mark"] + optics["sense"] * (middle_of(20) - 300)) * math.tau / TURN
    local = complex(optics["ahead_mm"], optics["left_mm"]) + cmath.rect(1200, bearing)
    point = facing * (-200 + local * cmath.rect(1, turn * math.tau / TURN))
    sector, range_mm = locate_in_scan(rotor, -700 * facing, heading, point)
    free = {(sector + step) % 72: range_mm + depth_mm for step in (-1, 0, 1)}
    rotor.send(turn=heading).send(ahead=-700).turns(11, free, rest=200)
    rotor.send(ahead=500).send(turn=turn).turns(1, {20: 1200})
    assert list_candidates(rotor) == ([pytest.approx(point, abs=10)] if depth_mm > 67 else [])


@pytest.mark.parametrize("sign", [-1, 1])
@pytest.mark.parametrize("watch_ms", [500, 1000])
def test_look_finds_its_pass_while_the_robot_rotates(watch_ms, sign):
    """The robot turns by one sector in each cycle. Only five sectors in the world are free."""
    rotor = Rotor(**RULE | {"watch_ms": watch_ms})
    for cycle in range(8 * 14):
        centre = 100 - sign * cycle
        ranges = {(centre + step) % 72: FAR for step in range(-2, 3)}
        ranges[centre % 72] = 1000 if cycle >= 8 * 12 else FAR
        rotor.passes(9, ranges, rest=200, us=12_500, turn=sign * SECTOR)
    assert len(list_candidates(rotor, 200_000)) >= 2


def test_each_lidar_has_its_own_classifier():
    rotor = build_rotor(sensors=2).turns(1, {30: 1200}).turns(1, OBJECT)
    assert [reading.is_still for reading in rotor.at(1000)] == [0, 0]
    assert len(list_candidates(rotor)) == 1


def test_visited_cell_stays_expired():
    rotor = build_rotor(11, {0: 1000})
    for _ in range(1024):
        rotor.send()
    assert is_stationary(rotor.passes(1, {0: 1001}, us=1024 * 800), 1001)


@pytest.mark.parametrize(("revolution_count", "expected"), [(9, False), (11, True)])
def test_a_candidate_needs_no_confirmation_until_w_has_passed(revolution_count, expected):
    rotor = build_rotor(revolution_count).turns(1, OBJECT)
    assert list_candidates(rotor) and is_stationary(rotor, 1000) == expected
