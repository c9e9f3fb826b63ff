"""Detects the loss of an encoder that a motor controller's own speed loop depends on.

That loop accelerates the wheel until it is bypassed, so this monitor uses each cycle's counts
instead of the mean speed, which lags by half its window.
"""

from standoff.base import verdicts
from standoff.base.constants import Robot
from standoff.base.native import Words, const, inline, ptr32
from standoff.base.rounding import clamp, milli_up, most, mul_up, size
from standoff.perception.odometry import Wheels
from standoff.safety.latch import cut

_DEFICIT_LIMIT_UM = const(4000)
_QUANTIZATION_COUNTS = const(3)  # one count, and two for speeds derived from Hall timing


class Feedback(Words):
    """The state of one wheel."""

    deficit_um: int  # expected travel minus twice the counted travel; never negative
    reference_um_s: int  # the mean speed when deficit_um was last 0


@inline
def detect_feedback_loss(
    feedback: ptr32, robot: ptr32, wheels: ptr32, latch: ptr32, side: int, commanded_um_s: int
) -> bool:
    """Cuts and returns True if the wheel counts under half of its expected travel.

    The expected speed is at most `reference_um_s`, so static friction at a start is no fault.
    """
    direction = clamp(commanded_um_s, -1, 1)
    expected_um_s = clamp(direction * feedback[Feedback.reference_um_s], 0, size(commanded_um_s))
    doubled_counts = wheels[Wheels.ahead_counts] + (2 * side - 1) * wheels[Wheels.lead_counts]
    count_um = milli_up(robot[Robot.count_nm])
    expected_um = mul_up(expected_um_s, wheels[Wheels.elapsed_us] - wheels[Wheels.ageing_us])
    doubled_um, deficit_um = direction * doubled_counts * count_um, 0
    if expected_um_s:
        deficit_um = most(feedback[Feedback.deficit_um] + expected_um - doubled_um, 0)
    is_lost = deficit_um > _DEFICIT_LIMIT_UM + _QUANTIZATION_COUNTS * count_um
    if is_lost:
        is_reversed = doubled_um + 2 * count_um < 0  # a single dead channel toggles one count
        reason = verdicts.LEFT_ENCODER_BACKWARDS if is_reversed else verdicts.LEFT_ENCODER_SILENT
        cut(latch, reason + side, 0, expected_um_s)
        deficit_um = 0
    feedback[Feedback.deficit_um] = deficit_um
    if not deficit_um:
        feedback[Feedback.reference_um_s] = wheels[Wheels.left_um_s + side]
    return is_lost
