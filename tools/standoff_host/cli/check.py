"""`standoff check`"""

import argparse
import sys
import textwrap
from pathlib import Path
from typing import Any

from standoff_host import profile
from standoff_host.base.errors import UserError
from standoff_host.base.text import printable
from standoff_host.cli import options
from standoff_host.profile import (
    Profile,
    contact_bounds,
    design,
    diagram,
    everyday,
    promise,
    runaway,
    vision,
    wiring,
)
from standoff_host.ros import nav2

_CLEARANCES = (0.3, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0)
_CORRIDOR, _DOOR = 1.2, 0.8  # m
_HEADINGS = {
    "body": "Its body:",
    "promises": "What it promises, if the profile is true of the robot:",
    "not_covered": "What it does not cover:",
    "after_a_stop": "After a stop:",
    "without_commands": "When the motor controller gets no commands, the promise does not hold:",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_profile(parser, "profile")
    text = "draw its wiring"
    parser.add_argument("--diagram", metavar="FILE.svg", type=Path, help=text)
    options.add_json(parser)
    text = "print only the footprint, speeds and accelerations to give to Nav2"
    parser.add_argument("--nav2", action="store_true", help=text)


def run(arguments: argparse.Namespace) -> None:
    robot = profile.load(arguments.profile)
    if arguments.nav2:
        _print_for_nav2(robot, arguments)
        return
    answers = _answers(robot)
    if path := arguments.diagram:
        if path.suffix.lower() != ".svg":  # or a slip could overwrite the profile
            raise UserError(f"{path}: the name of a diagram ends with .svg, as in robot.svg")
        path.write_text(diagram.svg(robot, Path(arguments.profile).stem), encoding="utf-8")
    if problem := design.rebound_problem(robot):
        print(problem, end="\n\n", file=sys.stderr)
    if arguments.json:
        options.print_json({"profile": arguments.profile, **answers})
        return
    rule = ", with the everyday rule" if robot.everyday else ""
    name = printable(arguments.profile)
    kind = "a car in " if robot.is_car else ""
    print(f"{name} is valid: {kind}{robot.mode} mode, {robot.safety.notion} safety{rule}.\n")
    for key, heading in _HEADINGS.items():
        if answers[key]:
            print(heading)
        for sentence in answers[key]:
            print(
                textwrap.fill(
                    printable(sentence), 80, initial_indent="  - ", subsequent_indent="    "
                )
            )
    print()
    _print_figures(robot, answers)
    print(f"\n{wiring.table(robot)}")


def _print_for_nav2(robot: Profile, arguments: argparse.Namespace) -> None:
    values = nav2.parameters(robot)
    if arguments.json:
        options.print_json(values)
        return
    door = design.door(robot, design.get_crawl_speed(robot))
    print(f"# For the profile {printable(arguments.profile)}. Merge it into your nav2_params.yaml.")
    print(f"# The guard passes no gap under {door:.2f} m, even if Nav2 plans through one.")
    print("\n".join(nav2.as_yaml(values)))


def _answers(robot: Profile) -> dict[str, Any]:
    posts = (post for lidar in robot.lidars for post in vision.posts_as_typed(robot, lidar))
    bounds = contact_bounds.compute_contact_bounds(robot)
    assumes_motion = robot.obstacles.speed > 0
    return {
        "creep_speed": bounds.creep_speed if assumes_motion else None,
        "max_contact_speed": bounds.max_contact_speed if assumes_motion else None,
        "speed_by_clearance": {
            room: design.compute_approach_speed(robot, room) for room in _CLEARANCES
        },
        "narrowest_door": design.door(robot, design.get_crawl_speed(robot)),
        "narrowest_object": design.post_shadow(robot) or design.beam_gap(robot),
        "blind_arcs_deg": vision.blind_arcs(robot),
        "speed_by_width": {wide: design.corridor_speed(robot, wide) for wide in (_CORRIDOR, _DOOR)},
        "posts_deg": [(start, (start + width) % 360) for start, width in posts],
        "slowest_noticed": everyday.slowest_noticed(robot, 0) if robot.everyday else None,
        "brake_hold": None if robot.is_inline else robot.timing.brake_hold,
        "body": list(promise.of_body(robot)),
        "promises": list(promise.promises(robot)),
        "not_covered": list(promise.exceptions(robot)),
        "after_a_stop": list(promise.after_a_stop(robot)),
        "without_commands": list(runaway.sentences(robot)),
        "drives_on_for": max((case.seconds for case in runaway.runaways(robot)), default=None),
    }


def _speed(speed: float) -> str:
    return f"{speed:4.2f} m/s" if speed else "none"


def _arcs(arcs: list[tuple[float, float]]) -> str:
    return ", ".join(f"{start:g}° to {end:g}°" for start, end in arcs) or "none"


def _print_figures(robot: Profile, answers: dict[str, Any]) -> None:
    kind = "stationary obstacle" if robot.everyday else "obstacle"
    print(f"Nearest {kind} ahead of the centre, and the speed that it allows:")
    for room, speed in answers["speed_by_clearance"].items():
        print(f"  {room:4.2f} m  {_speed(speed)}")
    for name, width in (("corridor", _CORRIDOR), ("door", _DOOR)):
        print(f"Speed in a {name} of {width:g} m: {_speed(answers['speed_by_width'][width])}")
    crawl_speed = design.get_crawl_speed(robot)
    print(f"Narrowest door, at {crawl_speed:.2g} m/s: {answers['narrowest_door']:.2f} m")
    if not robot.lidars:
        print("  These three hold only where a beam meets the wall. It may hit what none does.")
    if thinnest := answers["narrowest_object"]:
        print(f"Narrowest object that is seen in time at top speed: {1000 * thinnest:.0f} mm")
    else:
        print("Narrowest object: none is sure to be seen, for only narrow beams look")
    if answers["posts_deg"]:
        print(f"Posts, anticlockwise from the lidar's mark: {_arcs(answers['posts_deg'])}")
    if robot.lidars:
        print(f"Blind arcs, anticlockwise from the front: {_arcs(answers['blind_arcs_deg'])}")
    else:
        print("Blind arcs: 0° to 360°, for a narrow beam sees one spot and covers no arc")
