"""`standoff bench`"""

import argparse
from contextlib import closing
from typing import Any

from standoff_host import profile
from standoff_host.base.errors import UserError
from standoff_host.bench.run import Show, on_board, on_emulator
from standoff_host.bringup.board import Board
from standoff_host.cli import options, with_person
from standoff_host.cli.progress import progress
from standoff_host.deploy import build, flash, repl
from standoff_host.protocol import serial_port
from standoff_host.rigs import places

_FIGURES = {
    "worst_cycle_us": "worst cycle, µs",
    "median_cycle_us": "median cycle, µs",
    "worst_receiving_us": "the most of a cycle that went to reading USB, µs",
    "baseline_us": "the same job in plain MicroPython, µs",
    "baseline_ratio": "that over the median",
    "brake_latency_us": "from a frame's last byte to the brake, µs",
    "allocated_bytes": "allocated while armed, bytes",
    "ram_bytes": "RAM with the code, bytes",
    "fixed_condition_us": "the condition in fixed point, µs",
    "float_condition_us": "the condition in floating point, µs",
    "float_condition_bytes": "the garbage of that, bytes",
}
_TABLES = {
    "stages_us": "Mean µs by stage",
    "cycle_us_by_points_a_second": "Median µs by points a second",
    "cycle_us_by_tracked_obstacles": "Median µs by tracked obstacles",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_profile(parser, "profile", nargs="?")
    parser.epilog = f"On the emulator, PROFILE defaults to {profile.DEFAULT_GATE_PROFILE}."
    parser.add_argument("--port", help="run on this flashed board, whose outputs stay low")
    options.add_timeout(parser)
    options.add_json(parser)


def run(arguments: argparse.Namespace) -> None:
    with progress("Measuring") as show:
        if arguments.port:
            result = _on_board(arguments, show)
        else:
            robot = profile.load(arguments.profile or profile.DEFAULT_GATE_PROFILE)
            places.require_emulator()
            result = on_emulator(robot, show)
    if arguments.json:
        options.print_json(result)
        return
    print(f"On {arguments.port}:" if arguments.port else "On the emulated RP2040 at 125 MHz:")
    for key, name in _FIGURES.items():
        if result.get(key) is not None:
            print(f"  {result[key]:8,}  {name}")
    for key, title in _TABLES.items():
        if result[key]:
            print(
                f"{title}:", *(f"  {us:8,}  {name}" for name, us in result[key].items()), sep="\n"
            )


def _on_board(arguments: argparse.Namespace, show: Show) -> dict[str, Any]:
    with closing(serial_port.open_line(arguments.port)) as line:
        robot = with_person.check_profile(Board(line), arguments.profile)
    with repl.opened(arguments.port, arguments.timeout) as board:
        is_current = flash.holds(board, build.board_files(robot))
        result = on_board(board, robot, show) if is_current else None
        board.restart(as_new=False)
    if not result:
        raise UserError("the board holds another release's firmware; run `standoff flash` first")
    return result
