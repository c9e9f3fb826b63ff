"""Searches for the fastest contact of each class, for each shipped everyday profile.

Each profile runs at its shipped top speed, with the worst noise and the weakest brakes. Half of the
runs sample a walker's start, bearing, speed and timing at random. The others perturb the worst run
of each class, and the nearest miss. The exit status is 1 if any contact exceeds its bound.
"""

import argparse
import functools
import math
import multiprocessing
import random
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import tomlkit

from campaigns import encounters, runner
from campaigns.encounters import BEHAVIOURS, COURSES, Parameters
from standoff_host import profile as profiles
from standoff_host.base.errors import UserError
from standoff_host.profile import body
from standoff_host.sim.contact_classes import MOVING
from standoff_host.sim.referee import Contact
from standoff_host.sim.scenario import Scenario
from standoff_host.sim.simulation import Simulation

_GAP_PENALTY = 2.0  # m/s that each m of gap takes off the score of a near miss
_FIRST_STEP, _LAST_STEP = 0.15, 0.02  # standard deviation of a perturbation
_TIME_AFTER_WALK = 0.3  # s that a run continues after the walker has stopped


@dataclass(frozen=True)
class Run:
    course: str
    values: Parameters
    seed: int
    scenario: Scenario
    contacts: list[Contact]
    miss_score: float  # the highest speed, less _GAP_PENALTY times the gap to the walker


@dataclass(frozen=True)
class Findings:
    """The result for one profile and one behaviour."""

    profile_name: str
    behaviour: str
    runs: list[Run]

    def find_worst_contacts(self) -> dict[str, tuple[Contact, Run]]:
        """Returns the fastest contact of each class, or of each reason for having no class."""
        pairs = [(contact, run) for run in self.runs for contact in run.contacts]
        pairs.sort(key=lambda pair: pair[0].speed)
        return {str(pair[0].contact_class or pair[0].not_covered): pair for pair in pairs}


def list_everyday_profiles() -> list[str]:
    """A static profile has V = 0, so no walker is within its guarantee."""
    loaded = {name: profiles.load(name) for name in profiles.shipped_names()}
    return [name for name, one in loaded.items() if one.everyday and one.obstacles.speed]


def run_encounter(name: str, behaviour: str, course: str, values: Parameters, seed: int) -> Run:
    profile = profiles.load(name)
    scenario = encounters.build_scenario(name, behaviour, course, values)
    simulation = Simulation(scenario, profile, seed, runner.rig(profile))
    (walker,), half_width = simulation.world.movers, body.half_width(profile)
    miss_score, end_time = -math.inf, math.inf
    for sample in simulation.samples():
        if walker.velocity:
            end_time = sample.time + _TIME_AFTER_WALK
            if abs(sample.speed) > MOVING:  # a touch at rest is no step toward a contact
                gap = max(0, walker.distance(sample.position) - half_width)
                miss_score = max(miss_score, abs(sample.speed) - _GAP_PENALTY * gap)
        elif sample.time > end_time:
            break
    scenario = scenario.model_copy(update={"duration": round(simulation.time + 0.005, 3)})
    return Run(course, values, seed, scenario, simulation.referee.contacts, miss_score)


def _choose_parent(findings: Findings, rng: random.Random) -> Run:
    parents = [run for _, run in findings.find_worst_contacts().values()]
    if misses := [run for run in findings.runs if not run.contacts]:
        parents.append(max(misses, key=lambda run: run.miss_score))
    return rng.choice(parents)


def search_behaviour(task: tuple[str, str], run_count: int, seed: int) -> Findings:
    """`task` is a profile's name and a behaviour."""
    findings, rng = Findings(*task, []), random.Random(f"{task} {seed}")
    sample_count = math.ceil(run_count / 2)
    for index in range(sample_count):
        values = Parameters(*(rng.random() for _ in Parameters._fields))
        course = COURSES[index % len(COURSES)]
        findings.runs.append(run_encounter(*task, course, values, rng.randrange(10_000)))
    refinement_count = run_count - sample_count
    for index in range(refinement_count):
        parent = _choose_parent(findings, rng)
        step = _FIRST_STEP * (_LAST_STEP / _FIRST_STEP) ** (index / refinement_count)
        perturbed = (rng.gauss(one, step * rng.choice((0, 1, 2))) for one in parent.values)
        values = Parameters(*(min(max(one, 0), 1) for one in perturbed))
        findings.runs.append(run_encounter(*task, parent.course, values, parent.seed))
    return findings


def _save_scenario(run: Run, path: Path) -> str:
    """Returns the command that repeats `run`."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(tomlkit.dumps(run.scenario.model_dump(exclude_defaults=True)), encoding="utf-8")
    return f"`standoff sim {path} --seed {run.seed}`"


def _format_rows(findings: Findings, output_directory: Path) -> Iterator[tuple[str, ...]]:
    name, behaviour = Path(findings.profile_name).stem, findings.behaviour
    if not (worst := findings.find_worst_contacts()):
        yield name, behaviour, "no contact", "", "", "", "", ""
    for label, (contact, run) in sorted(worst.items()):
        path = output_directory / f"{name}-{behaviour}-{label.replace(' ', '-')}.toml"
        bound = "none" if contact.bound is None else f"{contact.bound:.3f}"
        verdict = {True: "yes", False: "NO", None: "not covered"}[contact.within_bound]
        speed, command = f"{contact.speed:.3f}", _save_scenario(run, path)
        yield name, behaviour, label, run.course, speed, bound, verdict, command


def _parse_arguments(words: list[str] | None) -> argparse.Namespace:
    parser = runner.parser(__doc__)
    text = "for each profile and behaviour (default: %(default)s)"
    parser.add_argument("--runs", type=runner.count, default=120, help=text)
    text = "names or paths (default: every shipped profile with [everyday])"
    parser.add_argument("--profiles", nargs="+", metavar="PROFILE", help=text)
    parser.add_argument("--behaviours", nargs="+", choices=BEHAVIOURS, default=list(BEHAVIOURS))
    text = "the directory for the worst scenarios (default: %(default)s)"
    parser.add_argument("--out", type=Path, default=Path("build/search"), help=text)
    arguments = parser.parse_args(words)
    for name in arguments.profiles or ():
        try:
            if not profiles.load(name).obstacles.speed:
                parser.error(f"--profiles: {name} has obstacles.speed = 0, so it has no walkers")
        except UserError as error:
            parser.error(f"--profiles: {error}")
    return arguments


def main(words: list[str] | None = None) -> int:
    arguments = _parse_arguments(words)
    names = arguments.profiles or list_everyday_profiles()
    names = [str(Path(name).resolve()) if Path(name).is_file() else name for name in names]
    tasks = [(name, behaviour) for name in names for behaviour in arguments.behaviours]
    seed = arguments.first_seed if arguments.seed is None else arguments.seed
    search = functools.partial(search_behaviour, run_count=arguments.runs, seed=seed)
    print("| Profile | Walker | Class | Course | Worst, m/s | Bound, m/s | Within | Repeat it |")
    print("|---" * 8 + "|")
    contacts: list[Contact] = []
    with multiprocessing.Pool(arguments.jobs) as pool:
        for findings in pool.imap(search, tasks):
            contacts += [contact for run in findings.runs for contact in run.contacts]
            for row in _format_rows(findings, arguments.out):
                print(f"| {' | '.join(row)} |", flush=True)
    violation_count = sum(contact.is_violation for contact in contacts)
    print(f"Runs: {len(tasks) * arguments.runs}. Contacts while moving: {len(contacts)}.")
    print(f"Contacts over their bound: {violation_count}")
    return 1 if violation_count else 0


if __name__ == "__main__":
    sys.exit(main())
