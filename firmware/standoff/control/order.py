"""What the planner has asked for, and for how much longer that holds."""

from standoff.base.native import Words, const, inline, ptr32
from standoff.base.rounding import most, size
from standoff.base.verdicts import CLEAR

_PATIENCE_US = const(400_000)
_PIVOT_US = const(400_000)
_SLOWEST_PIVOT_URAD_S = const(100_000)


class Order(Words):
    speed_um_s: int
    turn_urad_s: int
    is_docking: int
    is_by_hand: int
    steering: int  # the curvature that a hand gives a car's wheels, in place of a turn rate
    refusal: int  # why not to drive, or CLEAR
    was_stopped: int  # over the link. A later order leaves this, so that a hand is stopped too
    left_us: int  # negative once it has lapsed
    sequence: int  # of the last message...
    sequence_left_us: int  # ...after which a restarted planner may begin with any number
    blocked_us: int  # for how long something still has kept the robot from starting
    pivot_us: int  # for which it is yet to turn on the spot instead
    is_ready: int  # the board is neither cut, nor in doubt of a sensor


@inline
def grow_older(order: ptr32, elapsed_us: int) -> bool:
    """Returns whether an order that still stood has lapsed."""
    order[Order.sequence_left_us] = most(order[Order.sequence_left_us] - elapsed_us, -1)
    order[Order.left_us] = most(order[Order.left_us] - elapsed_us, -1)
    order[Order.pivot_us] = most(order[Order.pivot_us] - elapsed_us, 0)
    return order[Order.left_us] < 0 and order[Order.refusal] == CLEAR


@inline
def consider_pivot(order: ptr32, is_blocked: bool, elapsed_us: int) -> None:
    """A planner that wants a curve which is blocked gets the turn alone, which is always safe."""
    order[Order.blocked_us] = order[Order.blocked_us] + elapsed_us if is_blocked else 0
    if size(order[Order.turn_urad_s]) < _SLOWEST_PIVOT_URAD_S or order[Order.is_docking]:
        order[Order.blocked_us] = order[Order.pivot_us] = 0
    elif order[Order.blocked_us] > _PATIENCE_US:
        order[Order.blocked_us], order[Order.pivot_us] = 0, _PIVOT_US
