import pytest

from standoff.base.angles import RADIAN, SECTOR, middle_of
from standoff.perception import laps
from standoff.perception.log import SURPRISE
from standoff.perception.odometry import Moment
from support.rotor import Rotor, flagged
from support.word import Word

SLOW = {"life_us": 10**7, "max_age_us": 10**7}


def holding(mm=1000, **changes):
    """The beam is in sector 10, with a reading that is no surprise, for it was there before."""
    rotor = Rotor(**SLOW | changes).warm(rest=mm - 1).passes(10)
    return rotor.passes(1, rest=mm)


def lasts(rotor, mm=1000, longest=200):
    """How many sectors beyond one turn the beam has finished when the reading is dropped."""
    rotor.passes(70)
    for beyond in range(-2, longest):
        if not rotor.passes(1).at(mm):
            return beyond
    return None


def test_a_reading_lasts_until_the_beam_is_clear_of_its_sector_a_turn_later():
    assert lasts(holding()) == 3


@pytest.mark.parametrize("excess", [0, 1])
@pytest.mark.parametrize("cause", ["lap_error", "left", "right"])
def test_the_beam_has_to_make_up_for_its_errors_and_the_robots_turn(cause, excess):
    angle = 5 * SECTOR - 11 + excess  # the least drift, of 1 mm, adds 10
    rotor = holding(lap_error=angle * (cause == "lap_error"))
    rotor.send(turn=angle * {"lap_error": 0, "left": 1, "right": -1}[cause])
    assert lasts(rotor) == 5 + excess


@pytest.mark.parametrize("excess", [0, 1])
def test_and_for_the_angle_that_the_drift_can_turn_an_object_by(excess):
    drift = 1 + 100 + 200  # of the rounding, the robot and the object
    mm = 45 + drift + drift * RADIAN // (6 * SECTOR) + 1 - excess
    rotor = holding(mm, range_error_mm=45, speed_cap_um_s=1_000_000, obstacle_mm_s=2000)
    assert lasts(rotor.passes(1, us=100_000), mm) == 5 + excess


def test_a_lidar_off_the_centre_drifts_as_the_robot_turns():
    assert lasts(holding(offset_mm=200).send(turn=RADIAN // 2)) == 8
    assert lasts(holding().send(turn=RADIAN // 2)) == 6


@pytest.mark.parametrize(("inner_mm", "beyond"), [(200, 11), (1, None)])
def test_nothing_comes_nearer_than_the_body_of_a_round_robot(inner_mm, beyond):
    rotor = holding(200, inner_mm=inner_mm, obstacle_mm_s=2000)
    assert lasts(rotor.passes(1, us=100_000), 200) == beyond


@pytest.mark.parametrize(("to_seam", "aside"), [(72, 36), (72, 37), (5, 5), (5, 6)])
def test_an_object_that_may_be_at_a_seam_or_anywhere_counts_for_its_life(to_seam, aside):
    rotor = holding(to_seam=[to_seam] * 72, lap_error=(aside - 1) * SECTOR)
    assert lasts(rotor) == (aside if aside in (36, 5) else None)


def test_a_robot_that_has_spun_round_supersedes_nothing():
    assert lasts(holding(offset_mm=100).send(turn=30_000).send(turn=30_000)) is None


def test_no_turning_is_too_much_for_a_word(monkeypatch):
    monkeypatch.setattr(laps, "turning", lambda *_: Word(2**28))
    assert holding(offset_mm=100).passes(150).at(1000)


def test_the_oldest_reading_is_superseded_like_any_other():
    assert lasts(Rotor().passes(1, rest=1000)) == 3


@pytest.mark.parametrize(("to_seam", "looks"), [(72, 2), (0, 1)])
def test_a_reading_is_looked_at_again_only_when_that_may_drop_it(monkeypatch, to_seam, looks):
    """A cycle has no time to look at them all."""

    def drift_mm(_robot, _now, then):
        looked_at.append(then[Moment.number])
        return 0

    rotor, looked_at = Rotor(to_seam=[to_seam] * 72, lap_error=9 * SECTOR).passes(1), []
    monkeypatch.setattr(laps, "drift_mm", drift_mm)
    for _ in range(100):
        rotor.passes(1)
    assert looked_at.count(12) == looks


@pytest.mark.parametrize("lost", [3, 4, 5, 10, 15, 16, 17])
def test_a_break_where_the_object_may_be_puts_it_off_for_a_turn(lost):
    """A lost sector breaks its two neighbours too. The object is within 4 sectors of the 10th."""
    rotor = holding(lap_error=3 * SECTOR).passes(61).passes(20, {lost: None})
    is_put_off = 5 <= lost <= 15
    assert bool(rotor.at(1000)) == is_put_off == bool(rotor.passes(67).at(1000))
    assert not rotor.passes(1).at(1000)


def test_an_echo_that_gives_way_to_silence_counts_until_there_is_one_again():
    rotor = holding().passes(72, {10: 0}).passes(72, {10: 0}).passes(9)
    assert rotor.at(1000) and not rotor.passes(72).at(1000)


def test_silence_supersedes_silence():
    rotor = Rotor(horizon_mm=7000).warm({10: 0}).passes(72, {10: 0})
    assert len(rotor.at(6000)) == 1


def surprises(before, mm, sector=30, cycle=None, **changes):
    """The turn before had these ranges, and all that happens since does so in one cycle."""
    rotor = Rotor(**SLOW | {"stride_mm": 0} | changes).warm(before).passes(1, before, **cycle or {})
    return rotor.passes(sector + 1, before | {sector: mm}).health.surprises


@pytest.mark.parametrize("excess", [0, 1])
def test_a_surprise_is_a_jump_beyond_the_drift_and_the_errors_of_two_ranges(excess):
    assert surprises({}, 5000 - 90 - excess, range_error_mm=45) == excess
    moving = {"range_error_mm": 45, "obstacle_mm_s": 1600, "speed_cap_um_s": 500_000}
    assert surprises({}, 5000 - 90 - 162 - 51 - excess, cycle={"us": 100_001}, **moving) == excess


@pytest.mark.parametrize("excess", [0, 1])
def test_jump_within_the_stride_is_no_surprise(excess):
    assert surprises({}, 5000 - 350 - excess, stride_mm=350) == excess


@pytest.mark.parametrize("excess", [0, 1])
def test_a_reading_whose_life_is_over_explains_only_what_has_not_jumped_from_it(excess):
    lapsed = {"life_us": 50_000, "cycle": {"us": 50_001}, "range_error_mm": 45}
    assert surprises({30: 900, 31: 800}, 900 - 90 - excess, **lapsed) == excess


def test_an_echo_where_there_was_none_is_a_surprise_and_the_last_one_is_told():
    rotor = Rotor(mark=65_000).warm({20: 0, 21: 0, 22: 0}).passes(40, {21: 5500, 30: 900})
    assert rotor.health[2:] == (1, 900, middle_of(30) - 300 - 536)
    rotor = Rotor().warm({21: 0}).passes(40, {21: 900})
    assert rotor.health.surprises == 1


def test_nothing_is_a_surprise_to_a_lidar_that_is_not_trusted():
    rotor = Rotor().warm().passes(1, us=250_001).passes(40, {30: 900})
    assert not rotor.health.surprises


@pytest.mark.parametrize("side", [-1, 1])
@pytest.mark.parametrize(
    ("apart", "cycle", "lap_error"),
    [(2, {}, 0), (5, {}, 3 * SECTOR), (6, {"turn": 4 * SECTOR}, 0), (11, {"us": 250_000}, 0)],
)
def test_a_reading_that_can_have_come_across_explains_it(apart, cycle, lap_error, side):
    """The search ends with the first sector before the beam that is out of reach."""
    changes = {"obstacle_mm_s": 1000, "lap_error": lap_error}
    found = [
        surprises({30 + side * (apart + excess): 1000}, 1000, cycle=cycle, **changes)
        for excess in (-1, 0, 1)
    ]
    assert found == [0, 0, 1]


def test_so_does_a_reading_of_this_turn_or_of_the_turn_before_last():
    health = Rotor().warm().passes(40, {29: 900, 30: 901}).health
    assert (health.surprises, health.surprise_mm) == (1, 900)
    for sector in (29, 31):
        rotor = Rotor(to_seam=[0] * 72).warm({sector: 900}).passes(72)
        assert not rotor.passes(40, {30: 900}).health.surprises


def test_a_reading_that_was_superseded_explains_nothing():
    assert Rotor().warm({31: 900}).passes(72).passes(40, {30: 900}).health.surprises == 1


@pytest.mark.parametrize(("masked", "count"), [(31, 0), (29, 0), (35, 1)])
def test_anything_may_come_out_of_a_mask(masked, count):
    assert surprises({}, 900, masked=flagged(masked)) == count


@pytest.mark.parametrize("turn", [0, 300])
@pytest.mark.parametrize("excess", [0, 1])
@pytest.mark.parametrize("is_before", [True, False])
def test_what_comes_out_of_a_posts_shadow_is_doubted_but_not_reported(is_before, excess, turn):
    echo, apart = middle_of(30) - 300, SECTOR + turn + excess
    rotor = Rotor(**SLOW, posts=[echo - apart - 100 if is_before else echo + apart, 100])
    rotor.passes(72, turn=500).passes(72).warm()  # an older turn does not count
    rotor.passes(1, turn=turn).passes(31, {30: 900})
    assert rotor.health.surprises == excess and rotor.logged(1).flags & SURPRISE


@pytest.mark.parametrize(("opposite_mm", "count"), [(200, 0), (5000, 1)])
def test_within_the_drift_of_the_lidar_it_may_have_come_from_any_side(opposite_mm, count):
    assert surprises({66: opposite_mm}, 100, cycle={"us": 100_000}, obstacle_mm_s=1000) == count


def test_a_surprise_supersedes_nothing_that_it_hides():
    rotor = holding().passes(61).passes(20, {10: 300})
    assert rotor.health.surprises == 1 and rotor.at(1000) and rotor.at(300)
    assert not rotor.passes(72).at(1000)


@pytest.mark.parametrize(("mm", "beyond"), [(600, 4), (100, 12)])
def test_a_surprise_lasts_only_until_the_beam_has_been_at_its_place_again(mm, beyond):
    rotor = Rotor(**SLOW, obstacle_mm_s=2000, speed_cap_um_s=2_000_000).warm()
    rotor.passes(11, {10: mm}).passes(1).send([(middle_of(11) + 300, 5000)], us=100_000)
    assert lasts(rotor, mm) == beyond - 1
