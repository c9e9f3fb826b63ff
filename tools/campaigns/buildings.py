"""Empty buildings that a robot has to get through: doors, a bend, a lift and a slatted wall."""

from standoff_host.sim.scenario import Leg, Scenario, Wall

_DURATION, _STUCK_TIMEOUT = 120.0, 10.0  # s
Polyline = list[list[float]]


def _build_scenario(polylines: list[Polyline], legs: list[Leg]) -> Scenario:
    walls = [Wall(points=points) for points in polylines]
    return Scenario(format=1, duration=_DURATION, patience=_STUCK_TIMEOUT, walls=walls, legs=legs)


def _mirror_polyline(upper_half: Polyline) -> Polyline:
    """Returns the closed outline that `upper_half` makes with its mirror image in the x axis."""
    return [*upper_half, *([x, -y] for x, y in reversed(upper_half)), upper_half[0]]


def build_door(width: float) -> Scenario:
    """Two rooms, with a door of `width` m in a wall 0.1 m thick at x = 3."""
    jamb = width / 2
    half: Polyline = [[-2, 2.5], [3, 2.5], [3, jamb], [3.1, jamb], [3.1, 2.5], [8, 2.5]]
    return _build_scenario([_mirror_polyline(half)], [Leg(to=[4.5, 0])])


def build_bend() -> Scenario:
    """A right angle to the left in a corridor of 1.5 m."""
    outline: Polyline = [[-1.5, -0.75], [5, -0.75], [5, 8], [3.5, 8], [3.5, 0.75], [-1.5, 0.75]]
    return _build_scenario([[*outline, outline[0]]], [Leg(to=[4.25, 0]), Leg(to=[4.25, 4.75])])


def build_side_door() -> Scenario:
    """From a corridor of 1.8 m, to the left through a door of 0.9 m."""
    corridor: Polyline = [[2.55, 0.9], [-2, 0.9], [-2, -0.9], [8, -0.9], [8, 0.9], [3.45, 0.9]]
    room: Polyline = [[3.45, 1], [6, 1], [6, 6], [0, 6], [0, 1], [2.55, 1]]
    legs = [Leg(to=[3, 0], speed=0.6), Leg(to=[3, 2.5], speed=0.6)]
    return _build_scenario([[*corridor, *room, corridor[0]]], legs)


def build_lift() -> Scenario:
    """Through a door of 0.9 m, to the middle of a car 1.1 m wide and 1.4 m deep."""
    half: Polyline = [[-2, 2], [2, 2], [2, 0.45], [2.15, 0.45], [2.15, 0.55], [3.55, 0.55]]
    return _build_scenario([_mirror_polyline(half)], [Leg(to=[2.85, 0], speed=0.5)])


def build_slats() -> Scenario:
    """8 m of a corridor of 1.2 m, whose right side is slats at 45 degrees, 7 cm apart."""
    slats = [[[0.07 * index, -0.6], [0.07 * index + 0.035, -0.635]] for index in range(120)]
    hall = _mirror_polyline([[-2, 3], [11, 3]])
    return _build_scenario([[[-1, 0.6], [9, 0.6]], hall, *slats], [Leg(to=[8, 0])])
