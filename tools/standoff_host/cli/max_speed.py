"""`standoff max-speed`"""

import argparse
import math

from standoff_host.cli import design_answers, options
from standoff_host.profile import design
from standoff_host.reference.condition import highest_speed


def add_arguments(parser: argparse.ArgumentParser) -> None:
    design_answers.add_arguments(parser, "distance", "m")


def run(arguments: argparse.Namespace) -> None:
    distance = arguments.distance
    robot = design_answers.load_profile(arguments)
    if robot:
        speed = design.highest_speed(robot, distance)
    else:
        speed = highest_speed(design_answers.point_robot(arguments), distance)
    if not arguments.json:
        allowed = (
            f"up to {math.floor(round(speed * 1e4, 6)) / 1e4:.4f} m/s" if speed else "no motion"
        )
        print(f"{distance:g} m allows {allowed}")
    if robot:
        design_answers.explain(robot, speed, arguments.json, speed=speed)
    elif arguments.json:
        options.print_json({"speed": speed})
