"""`standoff demo`"""

import argparse
import dataclasses
import importlib.util
from pathlib import Path

from standoff_host import profile
from standoff_host.base.text import printable
from standoff_host.cli import runtime, sim
from standoff_host.protocol import wording
from standoff_host.rigs import places
from standoff_host.rigs.chip import image
from standoff_host.sim import scenario
from standoff_host.sim.simulation import Sample, Simulation

_PAUSE = 0.3  # s between two lines, for at its limit the verdict flickers


def add_arguments(parser: argparse.ArgumentParser) -> None:
    default = Path("standoff-demo.png")
    text = f"where the plot goes (default: {default})"
    parser.add_argument("--plot", metavar="FILE", type=Path, default=default, help=text)
    text = "where the firmware runs (default: the chip, if it can be had)"
    parser.add_argument("--on", choices=("host", "chip"), help=text)


def _best_place() -> places.Place:
    if not importlib.util.find_spec("rp2040py"):
        print("The emulator is not installed (the extra `chip`), so this runs on the host.")
    elif not image.find():
        print("The emulated Pico has no MicroPython image, so this runs on the host.")
        print(f"To use the emulated Pico, {image.get_install_hint()}.")
    else:
        return "chip"
    return "host"


def run(arguments: argparse.Namespace) -> int:
    place = arguments.on or _best_place()
    runtime.warn_if_unix_port_is_missing(place)
    location = "in MicroPython on an emulated RP2040"
    if place == "host":
        location = f"in {places.get_host_runtime_name()} on this computer"
    chosen = scenario.load("demo")
    robot = profile.load(chosen.profile)
    plot_path = arguments.plot if importlib.util.find_spec("matplotlib") else None
    print(f"The firmware runs {location}, with the profile {chosen.profile}.")
    print("A robot floors its throttle through a narrow door. Beyond it, someone crosses its way.")
    print("It is held back whenever what it has seen is nearer than the room that a stop needs.")
    simulation = Simulation(chosen, robot, rig=places.wired(place, robot))
    title = f"Through a door and past a person, with {chosen.profile}, {location}"
    told: list[Sample] = []

    def narrate(sample: Sample) -> None:
        verdict = sample.status.verdict
        is_due = not told or verdict in ("brake", "cut") or sample.time > told[-1].time + _PAUSE
        if is_due and (not told or verdict != told[-1].status.verdict):
            told.append(sample)
            # By the plot's clock, for the chip's own starts only once it has booted.
            print(wording.line(dataclasses.replace(sample.status, time=sample.time)), flush=True)

    outcome = sim.watch(simulation, title, plot_path, narrate)
    print(*sim.describe_contacts(outcome), sep="\n")
    print(printable(f"Plot: {plot_path}") if plot_path else "For a plot, install the extra `plot`.")
    return 1 if outcome.contacts_while_moving else 0
