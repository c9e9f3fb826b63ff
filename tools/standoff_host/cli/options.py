"""Arguments that several commands share."""

import argparse
import json
from collections.abc import Callable
from pathlib import Path

from standoff_host import profile


def number(low: float, high: float, unit: str = "") -> Callable[[str], float]:
    def parse(text: str) -> float:
        try:
            if low <= float(text) <= high:
                return float(text)
        except ValueError:
            pass
        raise argparse.ArgumentTypeError(
            f"{text!r} is refused; allowed: {low:g} to {high:g} {unit}"
        )

    return parse


def add_profile(parser: argparse.ArgumentParser, name: str, **more: str) -> None:
    text = f"a path, or one of {', '.join(profile.shipped_names())}"
    if "default" in more:
        text += f" (default: {more['default']})"
    parser.add_argument(name, metavar="PROFILE", help=text, **more)  # type: ignore[arg-type]


def add_place(parser: argparse.ArgumentParser) -> None:
    text = "run the firmware on this computer (default), or in MicroPython on the emulated Pico"
    parser.add_argument("--on", choices=("host", "chip"), default="host", help=text)


def add_port(parser: argparse.ArgumentParser, can_rehearse: bool = True) -> None:
    text = "the board's serial port (default: the one that is found)"
    rehearsal = ", or sim:SCENARIO for a simulated robot, such as sim:workshop"
    parser.add_argument("--port", help=text + rehearsal * can_rehearse)


def add_timeout(parser: argparse.ArgumentParser) -> None:
    text = "how long to wait for the board (default: 20)"
    seconds = number(1, 3600, "s")
    parser.add_argument("--timeout", metavar="SECONDS", type=seconds, default=20.0, help=text)


def add_report(parser: argparse.ArgumentParser) -> None:
    text = "write a page that tells the story of the run"
    parser.add_argument("--report", metavar="FILE.html", type=Path, help=text)


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the result as JSON")


def print_json(result: object) -> None:
    print(json.dumps(result, allow_nan=False), flush=True)
