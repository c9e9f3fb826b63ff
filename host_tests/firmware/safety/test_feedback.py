"""The monitor of a speed loop's encoder. Counts round up to 100 µm, so the limit is 4300 µm."""

import pytest

from standoff.base import verdicts
from standoff.perception.odometry import Wheels
from standoff.safety.latch import Latch
from standoff.safety.monitors.feedback import Feedback, detect_feedback_loss
from support.blocks import block, cause, read, robot_of

ROBOT = robot_of("roboclaw", count_nm=99_001)


def run_cycle(counts, commanded=500_000, reference=500_000, deficit=0, side=0, ageing_us=0):
    """Returns the state and the cause of the cut after 10 ms. The other wheel counts 77."""
    left, right = (77, counts) if side else (counts, 77)
    wheels = block(
        Wheels,
        ahead_counts=left + right,
        lead_counts=right - left,
        left_um_s=111,
        right_um_s=222,
        elapsed_us=10_000,
        ageing_us=ageing_us,
    )
    feedback, latch = block(Feedback, deficit_um=deficit, reference_um_s=reference), block(Latch)
    is_lost = detect_feedback_loss(feedback, ROBOT, wheels, latch, side, commanded)
    assert is_lost == bool(cause(latch))
    state = read(Feedback, feedback)
    return state.deficit_um, state.reference_um_s, cause(latch)


@pytest.mark.parametrize("side", [0, 1])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_deficit_is_the_expected_travel_minus_twice_the_counted_travel(side, sign):
    speeds = {"commanded": sign * 500_000, "reference": sign * 500_000, "side": side}
    assert run_cycle(sign * 10, deficit=1300, **speeds) == (4300, sign * 500_000, None)
    assert run_cycle(sign * 50, deficit=1300, **speeds) == (0, 111 * (side + 1), None)
    expected = (verdicts.LEFT_ENCODER_SILENT + side, 0, 500_000)
    assert run_cycle(sign * 10, deficit=1301, **speeds) == (0, 111 * (side + 1), expected)


@pytest.mark.parametrize(
    ("commanded", "reference", "expected"),
    [(100_000, 500_000, 1007), (500_000, 100_000, 1007), (500_000, -1, 0), (0, 500_000, 0)],
)
def test_the_lower_of_the_commanded_and_the_reference_speed_is_expected(
    commanded, reference, expected
):
    assert run_cycle(0, commanded, reference, deficit=7)[0] == expected


def test_a_cycle_without_a_reply_expects_no_travel():
    assert run_cycle(0, deficit=7, ageing_us=10_000) == (7, 500_000, None)


@pytest.mark.parametrize(
    ("counts", "expected"),
    [(-1, verdicts.RIGHT_ENCODER_SILENT), (-2, verdicts.RIGHT_ENCODER_BACKWARDS)],
)
def test_more_than_one_count_backward_is_a_reversed_encoder(counts, expected):
    assert run_cycle(counts, side=1)[2][0] == expected
