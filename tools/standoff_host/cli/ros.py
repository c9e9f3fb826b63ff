"""`standoff ros`"""

import argparse
import importlib
import os
import sys
from pathlib import Path

from standoff_host import lines
from standoff_host import profile as profiles
from standoff_host.base.errors import UserError
from standoff_host.cli import options
from standoff_host.protocol.serial_port import BAUD

_DISTRIBUTIONS = Path("/opt/ros")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    text = "the board's serial port (default: the one that is found), or sim:SCENARIO"
    parser.add_argument("--port", help=text)
    options.add_profile(parser, "--profile")
    text = "filter cmd_vel_in into cmd_vel on this computer, which is a weaker guarantee"
    parser.add_argument("--no-board", action="store_true", help=text)
    text = "all that follows is for ROS, such as: -r cmd_vel:=drive -p publish_tf:=false"
    parser.add_argument("--ros-args", nargs=argparse.REMAINDER, default=[], help=text)


def run(arguments: argparse.Namespace) -> None:
    if arguments.no_board and arguments.port:
        raise UserError("give --no-board or --port, not both")
    try:
        importlib.import_module("rclpy")
        from standoff_host.ros.nodes import base, filter_node, running
    except ImportError as error:
        if (error.name or "").startswith("standoff"):
            raise
        raise UserError(_advice(error)) from None
    with running.started(arguments.ros_args) as node:
        port = running.parameter(node, "port", "", "as --port, which goes first")
        profile = running.parameter(node, "profile", "", "as --profile, which goes first")
        baud = running.parameter(node, "baud", BAUD, "link.baud, for a board on a UART")
        port, profile = arguments.port or port, arguments.profile or profile
        if running.parameter(node, "no_board", False, "as --no-board") or arguments.no_board:
            if not profile:
                raise UserError("--no-board needs a --profile, such as turtlebot3-burger")
            filter_node.run(node, profiles.load(profile), profile)
        elif lines.is_simulated(port):
            line = lines.simulated(port, profile)
            base.run(node, lambda: line, port)
        elif profile:
            raise UserError(
                "--profile goes with --no-board or --port sim:SCENARIO; a board tells its own"
            )
        else:
            base.run(node, lambda: lines.connect(port, baud), port or "board")


def _advice(error: ImportError) -> str:
    missing = (error.name or "").split(".")[0]
    distribution = os.environ.get("ROS_DISTRO")
    if missing == "yaml":
        return "ROS needs an optional part: install Standoff with `.[ros]`"
    if missing.endswith(("_msgs", "_srvs")):
        package = f"ros-{distribution or 'DISTRO'}-{missing.replace('_', '-')}"
        return f"ROS lacks {missing}; install it, as with `sudo apt install {package}`"
    if distribution:
        version = f"{sys.version_info.major}.{sys.version_info.minor}"
        return (
            f"ROS 2 {distribution} is sourced, but does not load in this Python {version}:"
            f" {str(error).splitlines()[0]}\n"
            "install Standoff with the Python that ROS was built for. That has to be 3.12 or"
            " later, as in Jazzy"
        )
    found = sorted(_DISTRIBUTIONS.glob("*/setup.bash"))
    if found:
        return f"ROS 2 is not set up in this shell; first run `source {found[-1]}`"
    return (
        "this needs ROS 2, Jazzy or later. Install it, and in each shell first run"
        f" `source {_DISTRIBUTIONS}/jazzy/setup.bash`, with your distribution's name"
    )
