"""`standoff init`"""

import argparse
import shutil
import sys
import textwrap
from collections.abc import Mapping
from pathlib import Path

from standoff_host import profile
from standoff_host.base.errors import UserError
from standoff_host.base.shipped_files import BOARDS
from standoff_host.base.text import excerpt, printable
from standoff_host.cli import options
from standoff_host.profile import starter
from standoff_host.profile.chips import CHIPS
from standoff_host.profile.devices import SENSORS
from standoff_host.profile.motor_drivers import MOTOR_DRIVERS


class _Unsaid(str):
    """A default, which the same word on the command line is not."""


_ROBOT, _OUT = _Unsaid(profile.DEFAULT_PROFILE), Path("robot.toml")
_DEFAULT_ROBOTS = {
    "rp2350": "pico2-everyday",
    "esp32": "esp32-gate-everyday",  # inline, the everyday rule leaves too little RAM to start
    "esp32s3": "esp32s3-everyday",
}
_CHIPS = {name: chip.title for name, chip in CHIPS.items()}
_LIDARS = {name: kind.title for name, kind in SENSORS.items() if kind.rotates}
_MOTORS = {name: kind.title for name, kind in MOTOR_DRIVERS.items()}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_profile(parser, "profile", nargs="?", default=_ROBOT)
    parser.add_argument("--robot", metavar="PROFILE", help="the same as PROFILE")
    text = f"the board's chip, in place of the robot's own: {', '.join(_CHIPS)}"
    parser.add_argument("--chip", metavar="CHIP", choices=list(_CHIPS), type=str.lower, help=text)
    for flag, names in (("--lidar", _LIDARS), ("--motors", _MOTORS)):
        text = f"in place of the robot's own: {', '.join(names)}"
        parser.add_argument(flag, metavar="MODEL", choices=list(names), type=str.lower, help=text)
    text = "ask for what no flag says (default: in a terminal, with no argument at all)"
    parser.add_argument("--ask", action="store_true", help=text)
    text = "the new file (default: robot.toml)"
    parser.add_argument("--out", metavar="FILE", type=Path, default=_OUT, help=text)


def run(arguments: argparse.Namespace) -> None:
    out, chip, lidar, motors = arguments.out, arguments.chip, arguments.lidar, arguments.motors
    if arguments.robot and arguments.profile is not _ROBOT:
        raise UserError("name the robot once: as PROFILE, or with --robot")
    robot = arguments.robot or arguments.profile
    is_bare = robot is _ROBOT and out is _OUT and not (chip or lidar or motors)
    exists = UserError(f"{out} exists already; choose another name with --out")
    if out.exists():
        raise exists
    if arguments.ask or (is_bare and sys.stdin and sys.stdin.isatty() and sys.stdout.isatty()):
        robot, chip, lidar, motors = _interview(robot, chip, lidar, motors)
    elif robot is _ROBOT:
        robot = _get_default_robot(chip, motors)
    base = profile.load(robot)  # so that a file which is no profile is refused, and not copied
    content = profile.find(robot).read_bytes()
    if chip or lidar or motors or starter.is_cutoff_missing(base):
        content = starter.text_for(robot, lidar, motors, chip).encode()
    if robot in profile.shipped_names():
        content = f"#:schema {(BOARDS / 'profile.schema.json').as_uri()}\n".encode() + content
    try:
        with out.open("xb") as file:
            file.write(content)
    except FileExistsError:
        raise exists from None
    print(printable(f"Wrote {out} from {robot}. Edit it, then run `standoff check {out}`."))


def _get_default_robot(chip: str | None, motors: str | None) -> str:
    """A gate has no motor driver, so `motors` selects an inline profile."""
    robot = _DEFAULT_ROBOTS.get(chip or "", profile.DEFAULT_PROFILE)
    return profile.DEFAULT_PROFILE if motors and not profile.load(robot).motors else robot


def _interview(
    robot: str, chip: str | None, lidar: str | None, motors: str | None
) -> tuple[str, str | None, str | None, str | None]:
    base = profile.load(robot)
    if not (chip or base.board):
        chip = _choose("Which board do you have?", _CHIPS, base.chip)
    if robot is _ROBOT:
        shipped = {name: profile.load(name) for name in profile.shipped_names()}
        robots = {
            name: profile.title(name)
            for name, candidate in shipped.items()
            if not candidate.board or candidate.chip == chip
        }
        robot = _choose("Which robot is most like yours?", robots, _get_default_robot(chip, motors))
    base = profile.load(robot)
    if base.lidars and not lidar:
        lidar = _choose("Which lidar does it have?", _LIDARS, base.lidars[0].model)
    if base.motors and not motors:
        motors = _choose("What drives its motors?", _MOTORS, base.motors.driver)
    return robot, chip, lidar, motors


def _choose(question: str, titles: Mapping[str, str], default: str) -> str:
    names, width = list(titles), max(map(len, titles))
    columns = shutil.get_terminal_size().columns - 1
    print(question)
    for number, name in enumerate(names, 1):
        start = f"  {number:2}  {name:{width}}  "
        print(textwrap.TextWrapper(max(columns, 60), start, " " * len(start)).fill(titles[name]))
    answers = {str(number): name for number, name in enumerate(names, 1)} | {"": default}
    while True:
        print(f"Its number or its name [{default}]: ", end="", flush=True)
        if not (line := sys.stdin.readline()):
            raise UserError(
                "the input has ended, and nothing was written;"
                " answer in a terminal, or leave out --ask and give --chip, --robot, --lidar and"
                " --motors"
            )
        answer = line.strip().lower()
        if answer in titles or answer in answers:
            print()
            return answers.get(answer, answer)
        print(f"{excerpt(line)} is none of these.")
