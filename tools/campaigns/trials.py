"""One guard in one scenario. Whatever the guard, the referee judges by an everyday profile."""

import functools
import multiprocessing
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from campaigns import runner
from campaigns.guards import Guard
from campaigns.open_space import OpenSpace
from campaigns.rivals import NoGuard, Rival, Scanner
from standoff_host.cli.progress import progress
from standoff_host.rigs.interface import Inputs
from standoff_host.sim.optics import Optics
from standoff_host.sim.scenario import Scenario
from standoff_host.sim.simulation import Outcome, Simulation
from standoff_host.sim.tracks import read_tracks
from standoff_host.sim.walls import Floats

_CLOSE = 0.3  # m; a stop is needless if nothing comes this near soon after it
_SOON = 2.0  # s
_read_tracks = functools.cache(read_tracks)


@dataclass(frozen=True)
class Trial:
    guard: Guard
    scenario: Scenario
    seed: int = 0
    tracks: Path | None = None
    dropout: tuple[float, float] = (0, 0)  # from when until when the lidar is silent


@dataclass(frozen=True)
class Result:
    outcome: Outcome
    # The truth in each cycle
    times: Floats
    xs: Floats
    speeds: Floats
    gaps: Floats

    @property
    def needless_stops(self) -> int:
        count, is_moving = 0, False
        for at, speed in enumerate(abs(self.speeds).tolist()):
            if is_moving and speed < 0.01:
                end = np.searchsorted(self.times, self.times[at] + _SOON)
                count += int(self.gaps[at:end].min() > _CLOSE)
            is_moving = speed > (0.01 if is_moving else 0.05)
        return count


def run(trial: Trial) -> Result:
    guard = trial.guard
    rig = runner.rig(guard.profile, is_monitored=guard.rival is None)
    tracks = _read_tracks(trial.tracks) if trial.tracks else None
    simulation = Simulation(trial.scenario, guard.judged_profile, trial.seed, rig, tracks)

    def drop_out(inputs: Inputs) -> None:
        if _is_silent(trial, simulation.time):
            inputs.sensor_bytes = [b""]

    simulation.tamper = drop_out
    if guard.rival:
        _hand_over(simulation, guard.rival, trial)
    truth = [(s.time, s.position.real, s.speed, s.clearance) for s in simulation.samples()]
    return Result(simulation.outcome(), *np.array(truth).T)


def _is_silent(trial: Trial, time: float) -> bool:
    return trial.dropout[0] < time < trial.dropout[1]


def _hand_over(simulation: Simulation, rival: Rival, trial: Trial) -> None:
    """The board sees open space, so it is a plain motor controller under the rival's commands."""
    profile, planner, noise = simulation.profile, simulation.planner, trial.scenario.noise
    lidar = profile.first_sensor
    optics = Optics(profile, lidar, simulation.body, simulation.world, noise, trial.seed)
    scanner = Scanner(optics, lidar.kind)
    simulation.sensors = [OpenSpace()]

    def guard(inputs: Inputs) -> None:
        if not _is_silent(trial, simulation.time):
            scanner.look(simulation.time)
        if inputs.link_bytes:
            age = simulation.time - scanner.time
            command = rival.filter(planner.wish, scanner.points, age)
            inputs.link_bytes = planner.encoder.drive(*command)

    simulation.tamper = None if isinstance(rival, NoGuard) else guard


def run_all(label: str, trials: Sequence[Trial], jobs: int) -> list[Result]:
    results: list[Result] = []
    with multiprocessing.Pool(jobs) as pool, progress(label) as show:
        for result in pool.imap(run, trials):
            results.append(result)
            show(len(results) / len(trials))
    return results


def contact_speeds(results: Sequence[Result], only_violations: bool = False) -> list[float]:
    """Returns the speeds of the contacts with what kept to V: all, or those over their bound."""
    contacts = (contact for result in results for contact in result.outcome.contacts)
    return [c.speed for c in contacts if (c.is_violation if only_violations else c.kept_to_v)]
