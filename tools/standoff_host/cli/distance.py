"""`standoff distance`"""

import argparse
import math

from standoff_host.cli import design_answers, options
from standoff_host.profile import design
from standoff_host.reference.condition import needed_distance


def add_arguments(parser: argparse.ArgumentParser) -> None:
    design_answers.add_arguments(parser, "speed", "m/s")


def run(arguments: argparse.Namespace) -> None:
    speed = arguments.speed
    robot = design_answers.load_profile(arguments)
    if robot:
        distance = design.distance(robot, speed)
    else:
        distance = needed_distance(design_answers.point_robot(arguments), speed)
    if not arguments.json:
        print(f"{speed:g} m/s needs more than {math.ceil(round(distance * 1e4, 6)) / 1e4:.4f} m")
    if robot:
        design_answers.explain(robot, speed, arguments.json, distance=distance)
    elif arguments.json:
        options.print_json({"distance": distance})
