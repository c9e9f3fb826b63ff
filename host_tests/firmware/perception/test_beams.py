import pytest

from standoff.base import verdicts
from standoff.base.angles import end_of, middle_of
from standoff.perception.log import BROKEN, ECHOED, LIVE, MASKED, SEEN
from support.rotor import TRUSTED, Rotor, flagged

WHOLE = SEEN | LIVE | ECHOED
EDGE = end_of(9)  # the first angle of sector 10


def at_the_edge(**changes):
    """The beam is at the last angle of sector 9."""
    return Rotor(**changes).passes(10).send([(EDGE - 1, 5000)])


def leave(rotor, mm=5000):
    """Takes the beam through the rest of sector 10, and returns that pass."""
    rotor.send([(EDGE + 450, mm), (EDGE + 900, mm), (EDGE + 1000, 5000)])
    return rotor.logged(1)


@pytest.mark.parametrize("together", [1, 2, 9])
def test_a_pass_keeps_its_nearest_echo_and_the_first_of_equal_ones(together):
    rotor, ranges = at_the_edge(), (900, 0, 700, 800, 700, 7000)
    beams = [(EDGE + 10 * at, mm) for at, mm in enumerate(ranges)]
    moment = rotor.logged().moment + 2
    for at in range(0, len(beams), together):
        rotor.send(beams[at : at + together])
    assert leave(rotor)[:4] == (WHOLE, 700, EDGE + 20, moment)
    assert rotor.logged(2).range_mm == 5000


def test_the_edge_between_two_sectors_and_two_beams_at_one_angle():
    rotor = at_the_edge().send([(EDGE - 1, 900), (EDGE - 1, 800), (EDGE, 700), (EDGE, 600)])
    assert rotor.logged(1)[:2] == (WHOLE, 800) and leave(rotor)[:2] == (WHOLE, 600)


@pytest.mark.parametrize(("mm", "flags"), [(0, SEEN | LIVE), (7000, WHOLE)])
def test_no_echo_and_a_far_one_are_free_up_to_the_trusted_range(mm, flags):
    assert leave(at_the_edge().send([(EDGE, mm)]), mm)[:3] == (flags, TRUSTED, EDGE)


@pytest.mark.parametrize(("mm", "flags"), [(0, LIVE | ECHOED | BROKEN), (900, WHOLE)])
def test_where_no_echo_is_unknown_one_silent_beam_spoils_the_pass(mm, flags):
    assert leave(at_the_edge(needs_every_echo=1).send([(EDGE, mm)])).flags == flags


@pytest.mark.parametrize("excess", [0, 1])
def test_a_wide_step_breaks_the_passes_on_both_sides_of_it(excess):
    across = at_the_edge().send([(EDGE + 454 + excess, 900), (EDGE + 900, 900), (EDGE + 999, 900)])
    assert [across.logged(back).flags & BROKEN for back in range(4)] == [
        BROKEN * excess * is_beside for is_beside in (0, 1, 1, 0)
    ]
    within = at_the_edge().send([(EDGE + 1, 900), (EDGE + 456 + excess, 900), (EDGE + 900, 900)])
    assert within.logged().flags & BROKEN == BROKEN * excess


@pytest.mark.parametrize(("angle", "passes"), [(EDGE, 0), (EDGE - 1, 71)])
def test_a_step_back_is_a_break_and_may_be_almost_a_turn(angle, passes):
    rotor = at_the_edge().send([(EDGE + 1, 900)])
    newest = rotor.newest
    rotor.send([(EDGE + 1, 900), (angle, 800)])
    assert rotor.newest == newest + passes and rotor.logged()[:3] == (
        SEEN | LIVE | BROKEN,
        800,
        angle,
    )


def test_skipped_sectors_get_entries_that_show_nothing():
    rotor = Rotor(passes=256).warm().warm().passes(71)
    newest = rotor.newest
    rotor.passes(4, {71: None, 0: None})
    assert rotor.newest == newest + 4
    assert [rotor.logged(back).flags for back in (3, 2, 1)] == [BROKEN, BROKEN, WHOLE | BROKEN]
    assert rotor.logged(3).moment == rotor.logged().moment == rotor.logged(4).moment + 1


@pytest.mark.parametrize("excess", [0, 1])
def test_after_a_pause_the_beam_may_be_a_whole_turn_on(excess):
    rotor = at_the_edge().send([(EDGE, 900)]).send(us=20_000 + excess)
    newest = rotor.newest
    rotor.send([(EDGE + 10, 800), (EDGE + 400, 800), (EDGE + 800, 800), (EDGE + 1000, 800)])
    assert rotor.newest == newest + 1 + 72 * excess and len(rotor.at(900)) == excess
    assert [rotor.logged(back).flags & BROKEN for back in (1, 0)] == [BROKEN * excess, 0]


@pytest.mark.parametrize("excess", [0, 1])
def test_a_rotor_that_is_as_good_as_stuck_breaks_its_pass(excess):
    rotor = at_the_edge().send([(EDGE, 900)] * 40).send([(EDGE, 900)] * (22 + excess))
    assert leave(rotor).flags == WHOLE | BROKEN * excess


@pytest.mark.parametrize("silent", [0, 1])
def test_a_stuck_rotor_weighs_no_more_than_a_full_pass_in_the_share_of_echoes(silent):
    rotor = Rotor(least_echoes=1000).warm(rest=5000 * silent).passes(10, rest=5000 * silent)
    leave(rotor.send([(EDGE, 900 * (1 - silent))] * 200), 900 * (1 - silent))
    echoes = 71 * 3 if silent else 64
    assert rotor.ruling.measured == 1000 * (1000 * echoes // (71 * 3 + 64))


def test_a_masked_sector_gives_no_reading_and_has_no_part_in_the_share_of_echoes():
    rotor = Rotor(masked=flagged(10, 11), least_echoes=1000).warm({10: 0, 11: 90})
    assert not rotor.ruling.verdict and not rotor.at(90)
    assert rotor.logged(61).flags == MASKED
    assert rotor.passes(9, {5: 0}).ruling[1:3] == (verdicts.TOO_FEW_ECHOES, 985_000)
    assert not rotor.warm().warm().ruling.verdict


POSTS = {"posts": [100, 50, EDGE + 100, 200], "body_mm": 200}


@pytest.mark.parametrize("mm", [199, 200])
@pytest.mark.parametrize("angle", [99, 100, 300, 301])
def test_only_an_echo_from_inside_the_body_and_within_a_posts_arc_is_ignored(angle, mm):
    rotor = at_the_edge(**POSTS).send([(EDGE + angle, mm)])
    assert bool(rotor.at(mm)) == (mm == 200 or angle in (99, 301))


def test_a_post_has_no_part_in_the_share_of_echoes():
    rotor = Rotor(posts=[middle_of(10) - 300, 600], body_mm=200).warm({10: 90, 20: 900}, rest=0)
    assert rotor.ruling[1:3] == (verdicts.TOO_FEW_ECHOES, 1000 * (1000 // 71))


@pytest.mark.parametrize("batch_size", [1, 99])
@pytest.mark.parametrize(
    ("ranges", "range_error_mm", "expected"),
    [
        ([900, 0, 1019, 1020, 900], 0, 3),
        ([1019, 1019, 900], 0, 3),
        ([1020, 1020, 900], 0, 1),
        ([900, 1079, 1080], 75, 2),
        ([0, 7000], 0, 0),
        ([900] * 70, 0, 64),
    ],
)
def test_pass_counts_the_returns_of_its_nearest_surface(
    ranges, range_error_mm, expected, batch_size
):
    rotor = at_the_edge(range_error_mm=range_error_mm)
    for start in range(0, len(ranges), batch_size):
        rotor.send([(EDGE, range_mm) for range_mm in ranges[start : start + batch_size]])
    assert rotor.count_returns() == expected
    assert rotor.logged().flags & ~BROKEN == SEEN | LIVE


def test_strict_build_counts_no_returns(monkeypatch):
    monkeypatch.setattr("standoff.perception.beams.HAS_EVERYDAY_RULE", 0)
    rotor = at_the_edge().send([(EDGE, 900), (EDGE + 10, 800)])
    assert (rotor.count_returns(), rotor.logged().range_mm) == (0, 800)


def test_return_from_a_post_is_not_counted():
    rotor = at_the_edge(**POSTS).send([(EDGE, 250), (EDGE + 100, 150), (EDGE + 400, 250)])
    assert rotor.count_returns() == 2
