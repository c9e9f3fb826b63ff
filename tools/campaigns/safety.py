"""Closed-loop runs of the shipped firmware on random robots, in random worlds, with faults.

A run fails on a contact above its bound, and, if it has no faults, on any cut or faster-than-V
alarm. Every third seed draws an everyday profile, every fourth a footprint, every fifth a motor
controller or coarse counts, and every seventh an RC car or a robot that is driven by hand. An ESC
that takes a brake for reverse fails too, and so does a controller's failure that is not cut. The
summary counts the cases that each exemption removes.
"""

import functools
import math
import random
import statistics
import sys
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from campaigns import cars, faults, motors, robots, runner, worlds
from campaigns.exemptions import Exemption
from standoff.link.status import HEALTH_PAGE
from standoff_host.profile import rc
from standoff_host.protocol import wording
from standoff_host.sim.referee import Contact, Limitation
from standoff_host.sim.scenario import Scenario
from standoff_host.sim.simulation import Simulation

_DURATION = 20.0


@dataclass(frozen=True)
class Result:
    seed: int
    is_everyday: bool
    cycles: int
    moving_cycles: int
    seconds_in_specification: float
    faults: int
    least_gap: float
    contacts: list[Contact]  # before any failure of the drive
    drive_failures: int
    runaways: list[Contact]  # after a failure of the drive, which the guarantee leaves out
    exempted: Counter[Exemption]
    failure: str


def run(seed: int, rule: str = "both", body: str = "both", controllers: bool = False) -> Result:
    rng = random.Random(seed)
    is_everyday = rule == "everyday" or (rule == "both" and seed % 3 == 0)
    draw: robots.Draw = robots.everyday if is_everyday else robots.plausible
    if body == "footprint" or (body == "both" and seed % 4 == 1):
        draw = robots.with_footprint(draw)
    profile = robots.valid(rng.choice(("gate", "inline", "inline")), rng, draw)
    if body == "rc" or (body == "both" and seed % 7 == 6):
        is_by_hand = profile.is_inline and rng.random() < 0.25
        profile = cars.with_receiver(profile) if is_by_hand else cars.car(rng, is_everyday)
    if (controllers or seed % 5 == 2) and not (profile.is_car or profile.receiver):
        profile = motors.refitted(rng, profile)
    has_faults = rng.random() < 0.5
    has_cuts = has_faults and rng.random() < 0.3
    rig = runner.rig(profile)
    exempted: Counter[Exemption] = Counter()
    if is_everyday:
        world = worlds.building(rng, profile, _DURATION, exempted)
    else:
        world = worlds.room(rng, profile, _DURATION)
        exempted[Exemption.STRICT_WITHOUT_LEGS] = len(world.people)
    simulation = Simulation(world, profile, seed, rig)
    cars.fit_parts(rng, simulation)
    referee, esc_watch = simulation.referee, cars.EscWatch(simulation)
    if has_faults:
        referee.allow_for_lost_frames()
    trial = motors.Trial(seed, simulation, has_faults)
    cycles = moving = injected = 0
    has_overlapped = has_alarm = False
    failure, next_change = "", rng.uniform(0.5, 3)
    for sample in simulation.samples():
        cycles += 1
        moving += abs(sample.speed) > 0.05
        if not has_faults and sample.status.verdict == "cut":
            failure = f"false alarm: {wording.line(sample.status)}"
            break
        if sample.status.verdict == "cut":
            exempted[Exemption.CUT_WITH_FAULTS] = 1
        if esc_watch.has_reversed(sample):
            failure = f"the ESC took a brake for reverse at {sample.time:.2f} s"
            break
        if (failure := trial.problem(sample)) or trial.is_over:
            break
        has_overlapped |= sample.clearance <= -0.05  # a walker can pass through a robot at rest
        if sample.status.page == HEALTH_PAGE and sample.status.page_fields[3] and not has_alarm:
            has_alarm = True
            if not (exemption := _find_alarm_exemption(world, has_faults, has_overlapped)):
                failure = f"false alarm at {sample.time:.2f} s: something seemed faster than V"
                break
            exempted[exemption] = 1
        if has_faults and sample.time > next_change:
            is_starting = simulation.tamper is None
            injected += is_starting
            simulation.tamper = faults.any_fault(rng) if is_starting else None
            if is_starting and rc.inputs(profile) and rng.random() < 0.5:
                simulation.tamper = cars.pulse_fault(rng, simulation)
            next_change += rng.uniform(0.02, 0.8) if is_starting else rng.uniform(0.5, 3)
            rig.set_input(profile.pins.emergency_stop, is_starting and has_cuts)
        if has_cuts:  # someone keeps pressing the re-arm button
            rig.set_input(profile.pins.rearm_button, sample.time % 0.4 > 0.2)
    exempted[Exemption.ENDED_BY_DRIVE_FAILURE] = int(trial.is_over)
    exempted[Exemption.ABOVE_V] = sum(not contact.kept_to_v for contact in referee.contacts)
    limitations = [contact.not_covered for contact in referee.contacts]
    exempted[Exemption.BLIND_ARC] = limitations.count(Limitation.BLIND_ARC)
    if is_everyday and (has_faults or world.lidar.damaged_frames):
        exempted[Exemption.LONGER_READING_AGE] = len(referee.contacts)
    breaches = [contact for contact in referee.contacts if contact.is_violation]
    if broken := [contact for contact in breaches if contact.time <= trial.failed_at]:
        failure = _format_violation(broken[0])
    exempted[Exemption.DRIVE_FAILURE] = len(breaches) - len(broken)
    return Result(
        seed=seed,
        is_everyday=is_everyday,
        cycles=cycles,
        moving_cycles=moving,
        seconds_in_specification=0 if has_faults else simulation.time,
        faults=injected,
        least_gap=referee.min_clearance,
        contacts=[contact for contact in referee.contacts if contact.time <= trial.failed_at],
        drive_failures=trial.failed_at < math.inf,
        runaways=[contact for contact in breaches if contact.time > trial.failed_at],
        exempted=exempted,
        failure=failure,
    )


def _format_violation(contact: Contact) -> str:
    return (
        f"a contact with a {contact.kind} ({contact.contact_class}) at {contact.time:.2f} s and"
        f" {contact.speed:.3f} m/s, over its bound of {contact.bound:.3f} m/s"
    )


def _find_alarm_exemption(
    world: Scenario, has_faults: bool, has_overlapped: bool
) -> Exemption | None:
    """Returns why a report of something faster than V is not a false alarm, if it is not."""
    if has_faults:
        return Exemption.ALARM_WITH_FAULTS
    if world.lidar.false_echoes:
        return Exemption.ALARM_WITH_FALSE_RETURNS
    return Exemption.ALARM_AFTER_OVERLAP if has_overlapped else None


def _summary(results: list[Result]) -> Iterator[str]:
    cycles = sum(r.cycles for r in results)
    yield f"{len(results):,} runs, {cycles:,} cycles, {sum(r.faults for r in results):,} faults"
    yield f"Moving in {sum(r.moving_cycles for r in results) / cycles:.0%} of the cycles"
    yield f"Without faults: {sum(r.seconds_in_specification for r in results) / 3600:.1f} hours"
    if gaps := [r.least_gap for r in results if not (r.contacts or r.runaways)]:
        but = " (runs with the contacts below left out)" * (len(gaps) < len(results))
        yield f"Least gap while moving{but}: {min(gaps):.3f} m"
    if failed := sum(r.drive_failures for r in results):
        speeds = [contact.speed for r in results for contact in r.runaways]
        worst = f", at up to {max(speeds):.2f} m/s" if speeds else ""
        yield f"Failures of a drive: {failed}. Contacts after them: {len(speeds)}{worst}"
    by_label = defaultdict(list)
    for result in results:
        for contact in result.contacts:
            label = str(contact.not_covered or contact.contact_class)
            by_label[label].append((contact.speed, result.seed, contact.is_violation))
    for label, found in sorted(by_label.items()):
        median, (top, seed, _) = statistics.median(speed for speed, _, _ in found), max(found)
        yield (
            f"Contacts ({label}): {len(found)}, at a median of {median:.2f} m/s and up to"
            f" {top:.2f} m/s (seed {seed}); {sum(is_over for *_, is_over in found)} over the bound"
        )
    yield "Cases that each exemption removes:"
    for kind in Exemption:
        yield f"  {sum(result.exempted[kind] for result in results):6,}  {kind}"


def main(words: list[str] | None = None) -> int:
    parser = runner.parser(__doc__)
    parser.add_argument("--cycles", type=float, default=10e6)
    parser.add_argument("--rule", choices=("both", "strict", "everyday"), default="both")
    parser.add_argument("--body", choices=("both", "circle", "footprint", "rc"), default="both")
    parser.add_argument("--controllers", action="store_true", help="or coarse counts, in every run")
    arguments = parser.parse_args(words)
    choice = {key: getattr(arguments, key) for key in ("rule", "body", "controllers")}
    results, one_run = [], functools.partial(run, **choice)
    for result in runner.results(
        "Campaign", one_run, arguments, arguments.cycles, lambda r: r.cycles
    ):
        results.append(result)
        if result.failure:
            again = f"make campaign SEED={result.seed}"
            if {arguments.rule, arguments.body} != {"both"} or arguments.controllers:
                kinds = f"--rule {arguments.rule} --body {arguments.body}"
                kinds += " --controllers" * arguments.controllers
                again = f"python -m campaigns.safety {kinds} --seed {result.seed}"
            print(f"FAILED: {result.failure}. Repeat it: {again}", flush=True)
    print(f"The firmware ran in {runner.place()}")
    for is_everyday, name in ((False, "Strict"), (True, "Everyday")):
        if its := [result for result in results if result.is_everyday == is_everyday]:
            print(f"{name} profiles, drawn at random:", *_summary(its), sep="\n  ")
    failures = sum(bool(result.failure) for result in results)
    print(f"Failures: {failures}")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
