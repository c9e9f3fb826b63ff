"""What `standoff distance` and `standoff max-speed` share: the robot, and the breakdown."""

import argparse
import math
from typing import NamedTuple

from standoff_host import profile
from standoff_host.base.errors import UserError
from standoff_host.cli import options
from standoff_host.profile import Profile, design
from standoff_host.reference.condition import Model

_SMALLEST, _LARGEST = 1e-9, 1e6
_NO_RULE = dict.fromkeys(("everyday", "pins.forward_request", "pins.reverse_request"))


class _Flag(NamedTuple):
    name: str
    symbol: str
    key: str  # in a profile
    unit: str
    least: float = 0


_FLAGS = (
    _Flag("--accel", "A", "dynamics.acceleration", "m/s²"),
    _Flag("--brake", "b", "dynamics.braking", "m/s²", least=_SMALLEST),
    _Flag("--obstacle-speed", "V", "obstacles.speed", "m/s"),
    _Flag("--epsilon", "E", "timing.epsilon", "s"),
)


def add_arguments(parser: argparse.ArgumentParser, given: str, unit: str) -> None:
    value = options.number(0, _LARGEST, unit)
    parser.add_argument(
        f"--{given}", metavar=given[0].upper(), type=value, required=True, help=unit
    )
    for flag in _FLAGS:
        value = options.number(flag.least, _LARGEST, flag.unit)
        parser.add_argument(
            flag.name, dest=flag.key, metavar=flag.symbol, type=value, help=flag.unit
        )
    text = "the least share of the braking that is delivered (default: 1)"
    damping = options.number(_SMALLEST, 1)
    parser.add_argument("--damping", dest="dynamics.damping", metavar="Δa", type=damping, help=text)
    options.add_profile(parser, "--profile")
    options.add_json(parser)
    parser.epilog = f"With no value of a robot at all, PROFILE is {profile.DEFAULT_PROFILE}."


def _given(arguments: argparse.Namespace) -> dict[str, float]:
    return {
        key: value for key, value in vars(arguments).items() if "." in key and value is not None
    }


def point_robot(arguments: argparse.Namespace) -> Model[float]:
    given = _given(arguments)
    if missing := [flag.name for flag in _FLAGS if flag.key not in given]:
        raise UserError(f"give {', '.join(missing)}, or --profile")
    return Model(
        accel=given["dynamics.acceleration"],
        brake=given["dynamics.braking"],
        damping=given.get("dynamics.damping", 1.0),
        obstacle_speed=given["obstacles.speed"],
        epsilon=given["timing.epsilon"],
        delay=0.0,
        margin=0.0,
    )


def load_profile(arguments: argparse.Namespace) -> Profile | None:
    """Returns the profile with each flag's value applied, or None for flags without a profile."""
    given = _given(arguments)
    if given and not arguments.profile:
        return None
    if not arguments.profile and not arguments.json:
        print(f"Profile: {profile.DEFAULT_PROFILE}")
    robot = profile.load(arguments.profile or profile.DEFAULT_PROFILE)
    if robot.everyday and given.get("obstacles.speed", math.inf) < robot.everyday.still_speed:
        robot = profile.changed(robot, _NO_RULE)  # it never raises a V, so it changes nothing here
    return profile.changed(robot, given)


def explain(robot: Profile, speed: float, as_json: bool, /, **answer: float) -> None:
    terms, savings = design.terms(robot, speed), design.savings(robot, speed)
    door = design.door(robot, speed)
    if as_json:
        options.print_json({**answer, "terms": terms, "narrowest_door": door, "savings": savings})
        return
    print(f"What asks for room at {speed:.2f} m/s, counted from the robot's centre:")
    for name, metres in sorted(terms.items(), key=lambda term: -term[1]):
        print(f"  {metres:6.3f} m  {name}")
    if robot.everyday:
        print(f"A walker needs {robot.everyday.stride:g} m more, for a swinging leg.")
        print("What is stationary needs less; `standoff check` lists the speeds toward it.")
    print(f"Narrowest door at this speed: {door:.2f} m")
    print("What a value that is 10 % better would save:")
    for key, metres in list(savings.items())[:3]:
        print(f"  {metres:6.3f} m  {key}")
    if speed > robot.robot.top_speed:
        print(f"This is above robot.top_speed, which is {robot.robot.top_speed:g} m/s.")
