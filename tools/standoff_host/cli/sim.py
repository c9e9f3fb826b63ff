"""`standoff sim`"""

import argparse
import re
from collections.abc import Callable, Iterator
from pathlib import Path

from standoff_host import profile
from standoff_host.base.errors import UserError, require_extra
from standoff_host.base.text import printable
from standoff_host.cli import options, runtime
from standoff_host.cli.progress import progress
from standoff_host.profile import Profile
from standoff_host.report.from_simulation import SimulationReport
from standoff_host.rigs import places
from standoff_host.sim import scenario, trips
from standoff_host.sim.blockage import Blockage
from standoff_host.sim.contact_classes import ContactClass
from standoff_host.sim.referee import Contact
from standoff_host.sim.simulation import Outcome, Sample, Simulation
from standoff_host.sim.tracks import read_tracks

_CLASS_LABELS = {
    ContactClass.STATIONARY: "that stood still",
    ContactClass.SEEN_MOVING: "who was seen moving",
    ContactClass.ON_ARC: "who was on the commanded arc",
    ContactClass.OFF_ARC: "who was off the commanded arc",
    ContactClass.STRICT: "who kept to V",
}


def _point(text: str) -> complex:
    parts = text.strip("()[] ").split(",")
    if len(parts) != 2:
        raise argparse.ArgumentTypeError(f"{text!r} is refused; allowed: X,Y in m, such as -2,0.5")
    return complex(*map(options.number(-1000, 1000, "m"), parts))


def add_arguments(parser: argparse.ArgumentParser) -> None:
    # Otherwise argparse would take -2,0.5 for an option.
    parser._negative_number_matcher = re.compile(r"-\.?\d")
    text = f"a path, or one of {', '.join(scenario.shipped_names())}"
    parser.add_argument("scenario", metavar="SCENARIO", nargs="?", help=text)
    text = "in place of a scenario, a ROS map's YAML file"
    text += f" (default profile: {profile.DEFAULT_PROFILE})"
    parser.add_argument("--map", metavar="FILE", type=Path, help=text)
    parser.add_argument("--from", dest="start", metavar="X,Y", type=_point, help="on the map, in m")
    parser.add_argument("--to", dest="goal", metavar="X,Y", type=_point, help="on the map, in m")
    options.add_profile(parser, "--profile")
    parser.add_argument("--seed", metavar="N", type=int, default=0, help="for noise and crowds")
    parser.add_argument("--tracks", metavar="FILE", type=Path, help="pedestrians for the crowd")
    text = "default: mujoco for a scenario with a [physics] table, else plain"
    parser.add_argument("--physics", choices=("plain", "mujoco"), help=text)
    text = "the robot moves as this profile says, whatever the firmware's own says"
    parser.add_argument("--true-dynamics", metavar="PROFILE", help=text)
    options.add_place(parser)
    parser.add_argument("--plot", metavar="FILE", type=Path, help="save a plot of the run")
    options.add_report(parser)
    options.add_json(parser)


def _chosen(arguments: argparse.Namespace) -> tuple[scenario.Scenario, Profile, str]:
    """The scenario, the profile, and the profile's name or path."""
    trip = (arguments.map, arguments.start, arguments.goal)
    if arguments.scenario and trip == (None, None, None):
        chosen = scenario.load(arguments.scenario)
        name = arguments.profile or chosen.profile
        return chosen, profile.load(name), name
    if arguments.scenario or None in trip:
        raise UserError("give either a SCENARIO, or all of --map FILE, --from X,Y and --to X,Y")
    name = arguments.profile or profile.DEFAULT_PROFILE
    robot = profile.load(name)
    return trips.trip(*trip, robot), robot, name


def _moving_as(robot: Profile, other_name: str) -> Profile:
    """With the other's values for all that `standoff calibrate` measures."""
    other = profile.load(other_name)
    changes = {f"dynamics.{key}": value for key, value in other.dynamics}
    if robot.motors and other.motors:
        changes["motors.time_constant"] = other.motors.time_constant
    return profile.changed(robot, changes)


def run(arguments: argparse.Namespace) -> None:
    chosen, robot, profile_path = _chosen(arguments)
    source = arguments.scenario or arguments.map
    if arguments.tracks and not chosen.crowd:
        raise UserError(
            f"--tracks needs a [crowd] table, and {source} has none; try the scenario `crowd`"
        )
    tracks = read_tracks(arguments.tracks) if arguments.tracks else None
    if arguments.physics == "plain" and chosen.physics:
        raise UserError(
            f"{source}: --physics plain would ignore its [physics] table; leave out one of the two"
        )
    if arguments.physics == "mujoco" and not chosen.physics:
        chosen = chosen.model_copy(update={"physics": scenario.Physics()})
    true_robot = _moving_as(robot, arguments.true_dynamics) if arguments.true_dynamics else robot
    simulation = Simulation(
        chosen, true_robot, arguments.seed, places.wired(arguments.on, robot), tracks
    )
    runtime.warn_if_unix_port_is_missing(arguments.on)
    name = Path(profile_path).stem
    title = printable(f"{Path(source).stem}, with {name}")
    report = SimulationReport(arguments.report, simulation, robot) if arguments.report else None
    outcome = watch(simulation, title, arguments.plot, report.add if report else None)
    if report:
        report.save(title, list(describe(outcome)), outcome.contacts)
    if arguments.json:
        options.print_json({"profile": name} | outcome.as_json())
    else:
        print(f"Profile: {printable(name)}", *describe(outcome), sep="\n")


def watch(
    simulation: Simulation,
    title: str,
    plot_path: Path | None,
    tell: Callable[[Sample], None] | None,
) -> Outcome:
    if plot_path:
        require_extra("plot", "a plot", "matplotlib")
        from standoff_host.report import plot, top_view

        plot.check_path(plot_path)
        trace = top_view.Trace(simulation)
    with progress("Simulating") as show:
        for sample in simulation.samples():
            show(sample.time / simulation.scenario.duration)
            if plot_path:
                trace.add(sample)
            if tell:
                tell(sample)
    outcome = simulation.outcome()
    if plot_path:
        deadline = outcome.manoeuvre.deadline if outcome.manoeuvre else None
        plot.save(trace, title, plot_path, deadline)
    return outcome


def describe_contacts(outcome: Outcome) -> Iterator[str]:
    yield f"Contacts while moving: {outcome.contacts_while_moving}"
    for contact in outcome.contacts:
        yield f"  at {contact.time:.2f} s and {contact.speed:.2f} m/s{_format_label(contact)}"
    if outcome.min_clearance is not None:
        yield f"Least gap while moving: {outcome.min_clearance:.2f} m"


def _format_label(contact: Contact) -> str:
    if not contact.contact_class:
        return f", with a person who {contact.not_covered}; the guarantee does not cover that"
    bound = f"{contact.bound:.2f} m/s" if contact.bound else "rest"
    verdict = "within the bound of" if contact.within_bound else "OVER THE BOUND of"
    return f", with a {contact.kind} {_CLASS_LABELS[contact.contact_class]}; {verdict} {bound}"


def _describe_blockage(blockage: Blockage | None) -> Iterator[str]:
    if not blockage:
        yield "The guard was not holding it back when the run ended"
        return
    yield f"The guard's last reason: {blockage.reason}"
    if obstacle := blockage.obstacle:
        x, y = obstacle.position
        yield (
            f"Limiting obstacle: a {obstacle.kind} at ({x:.2f}, {y:.2f}), measured at"
            f" {obstacle.measured_distance:.2f} m, with {obstacle.required_distance:.2f} m required"
        )
    if blockage.remedy:
        yield f"Remedy: {blockage.remedy}"


def describe(outcome: Outcome) -> Iterator[str]:
    yield from describe_contacts(outcome)
    yield f"Speed: {outcome.mean_speed:.2f} m/s on average, {outcome.top_speed:.2f} m/s at most"
    yield f"Full brakes: {outcome.full_brakes}"
    if outcome.arrived:
        yield f"Arrived after {outcome.time:.1f} s"
    else:
        yield f"Ended short of the goal after {outcome.time:.1f} s"
        yield from _describe_blockage(outcome.blockage)
    if manoeuvre := outcome.manoeuvre:
        if manoeuvre.deadline is None:
            yield f"Refused: {manoeuvre.refusal}"
        else:
            void = ", and became void" if manoeuvre.deadline_void else ""
            yield f"The deadline was {manoeuvre.deadline:.1f} s{void}"
        if manoeuvre.together_in_zone:
            yield "The robot and the vehicle were in the zone together"
