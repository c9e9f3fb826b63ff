"""Measures both kinds of error of the motion classifier, in the simulator and on real logs."""

import argparse
import cmath
import math
import sys
from collections import Counter
from collections.abc import Iterable, Iterator

from campaigns import buildings, cases, classifier_logs, runner
from campaigns.guards import EVERYDAY
from standoff.base.angles import HALF_TURN
from standoff.perception.readings import Reading, Scene
from standoff_host.rigs.host import HostRig
from standoff_host.sim.scenario import Person, Scenario
from standoff_host.sim.simulation import Simulation

type Row = tuple[str, int, int]  # the case, its number of errors, and its number of samples
type WalkerClass = tuple[complex, complex, bool]  # position from the lidar, velocity, is moving

_SETTLING_TIME = 2.0  # s after the start, in which no reading is classified yet
_SAMPLE_CYCLES = 10  # about one revolution
_WALKING_SPEEDS = (0.8, 1.4)  # m/s
_WALKER_RADIUS = 0.55  # m around the body that holds the readings of its legs
_EMPTY_LOGS = (
    "rosbag/hokuyo_corridor.bag",
    "rosbag/neato_drive_square",
    "carmen/freiburg-079-corrected.log.gz",
)
_WALKER_LOG = "rosbag/people_walking.bag"


def _sample_readings(
    scenario: Scenario, arguments: argparse.Namespace
) -> Iterator[tuple[Simulation, list[tuple[complex, bool]]]]:
    """Yields the readings within the horizon: each in the robot's frame, and whether it moves."""
    rig = HostRig(EVERYDAY.profile)
    simulation = Simulation(scenario, EVERYDAY.profile, arguments.seed, rig)
    while not simulation.is_over and simulation.time < arguments.seconds:
        for _ in range(_SAMPLE_CYCLES):
            simulation.step()
        table, end = rig.cycle.readings, rig.cycle.scene[Scene.end]
        readings = [
            (
                complex(table[row + Reading.x_mm], table[row + Reading.y_mm]) / 1000,
                not table[row + Reading.is_still],
            )
            for row in range(0, end, Reading.SIZE)
            if table[row + Reading.spread] < HALF_TURN
        ]
        if simulation.time > _SETTLING_TIME:
            yield simulation, readings


def _measure_routes(arguments: argparse.Namespace) -> Iterator[Row]:
    for name, scenario in (
        cases.routes(arguments.data) | {"slats": buildings.build_slats()}
    ).items():
        samples = _sample_readings(scenario, arguments)
        classes = [is_moving for _, readings in samples for _, is_moving in readings]
        yield f"False moving, simulated {name}", sum(classes), len(classes)


def _iterate_simulated_walkers(arguments: argparse.Namespace) -> Iterator[WalkerClass]:
    """Each walker passes 0.7 m beside the point that the robot reaches after about 3.5 s."""
    for index in range(12):
        direction, speed = cmath.rect(1, math.tau * index / 12), _WALKING_SPEEDS[index % 2]
        ends = [2.2 + direction * (0.7j + side * 3.5 * speed) for side in (-1, 1)]
        person = Person(path=[[end.real, end.imag] for end in ends], speed=speed, shape="legs")
        for simulation, readings in _sample_readings(cases.hall(6, 8, [person]), arguments):
            body, (walker,) = simulation.body, simulation.world.present
            rotation = cmath.rect(1, -body.heading)
            position = (walker.position - body.position) * rotation
            own = [
                (abs(point), not is_moving)
                for point, is_moving in readings
                if abs(point - position) < _WALKER_RADIUS
            ]
            if own:
                yield position, walker.velocity * rotation, not min(own)[1]


def _count_missed_walkers(source: str, walkers: Iterable[WalkerClass]) -> Iterator[Row]:
    sample_counts: Counter[str] = Counter()
    error_counts: Counter[str] = Counter()
    for position, velocity, is_moving in walkers:
        angle_deg = abs(math.degrees(cmath.phase(-velocity / position)))
        direction = (
            "approaching" if angle_deg < 45 else "crossing" if angle_deg < 135 else "receding"
        )
        case = f"{direction}, {'under 1.5 m' if abs(position) < 1.5 else '1.5 m or more'}"
        sample_counts[case] += 1
        error_counts[case] += not is_moving
    for case, sample_count in sorted(sample_counts.items()):
        yield f"False stationary, {source}, {case}", error_counts[case], sample_count


def _measure_walkers(arguments: argparse.Namespace) -> Iterator[Row]:
    yield from _count_missed_walkers("simulated", _iterate_simulated_walkers(arguments))


def _measure_logs(arguments: argparse.Namespace) -> Iterator[Row]:
    for path in (arguments.data / name for name in _EMPTY_LOGS):
        counts = classifier_logs.count_moving_readings(path, arguments.seconds)
        yield f"False moving, {path.name}", *counts
    path = arguments.data / _WALKER_LOG
    walkers = classifier_logs.iterate_walker_classes(path, arguments.seconds)
    yield from _count_missed_walkers(path.name, walkers)


_MEASUREMENTS = {"routes": _measure_routes, "walkers": _measure_walkers, "logs": _measure_logs}


def main(words: list[str] | None = None) -> int:
    parser = runner.parser_with_data(__doc__)
    parser.add_argument("--only", nargs="+", choices=_MEASUREMENTS, default=_MEASUREMENTS)
    text = "of each route and log (default: all of it)"
    parser.add_argument("--seconds", type=float, default=math.inf, help=text)
    arguments = parser.parse_args(words)
    paths = [arguments.data / name for name in (*_EMPTY_LOGS, _WALKER_LOG)]
    if "logs" in arguments.only and (missing := [path for path in paths if not path.exists()]):
        parser.error(f"--data: {missing[0]} does not exist")
    print("| Case, with pico-everyday | Errors | Samples | Share |\n|---|---|---|---|")
    for name in arguments.only:
        for case, error_count, sample_count in _MEASUREMENTS[name](arguments):
            share = f"{error_count / sample_count:.1%}" if sample_count else "no samples"
            print(f"| {case} | {error_count} | {sample_count} | {share} |", flush=True)
    return 0


if __name__ == "__main__":
    sys.exit(main())
