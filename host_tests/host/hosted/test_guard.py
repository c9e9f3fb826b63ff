import math
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from standoff.base import verdicts
from standoff_host.hosted.guard import Guard
from standoff_host.hosted.scanner import Scanner
from standoff_host.logs.log import Scan
from standoff_host.rigs.on_chip import scripted_guard
from support.robots import car, shipped

pytestmark = pytest.mark.slow
WALL = 3.0  # m ahead of the start, in a corridor of 1.3 m


def corridor(time, place, rate=10, share=0.0, beams=360, first=-180, width=360):
    """`place` gives the robot's for a time. `share` is how much of a period the sweep takes."""
    step, duration = math.radians(width) / beams, share / rate
    angles = math.radians(first) + step * np.arange(beams)
    ahead = WALL - place(time + duration * np.arange(beams) / beams)
    beside = 0.65 / np.maximum(abs(np.sin(angles)), 1e-9)
    ranges = np.minimum(np.minimum(beside, ahead / np.maximum(np.cos(angles), 1e-9)), 9)
    return Scan(time, duration, angles[0], step, ranges, 12)


def drive(profile="pico-everyday", seconds=5.4, place="host", is_late=False, **shape):
    """Straight at the wall at 0.5 m/s. Late scans come whole, after their last beam."""
    rate = shape.get("rate", 10)
    scans = [corridor(at / rate, lambda t: t / 2, **shape) for at in range(int(seconds * rate))]
    scanner = Scanner.of(scans, None, delay=0.03 * is_late)
    with closing(Guard(shipped(profile), [scanner], place, trims_view=True)) as guard:
        for cycle in range(int(100 * seconds)):
            while scans and (scans[0].stamp + scans[0].duration + 0.02) * is_late <= cycle / 100:
                guard.see(0, scans.pop(0))
            guard.ask(cycle / 100, 0.5, 0, extras=scripted_guard.SEARCHES * (cycle % 7 == 0))
        guard.send()
        return guard.answers()


def gap_when_first_too_fast(decisions):
    return WALL - next(d.time for d in decisions if d.time > 2 and d.is_too_fast) / 2


@pytest.mark.parametrize(
    "shape",
    [
        {},
        {"share": 1},
        {"rate": 15, "share": 1},
        {"rate": 40, "share": 0.75, "beams": 1081, "first": -135, "width": 270.25},
        {"rate": 75, "beams": 181, "first": -90, "width": 181},
        {"rate": 40, "share": 1, "is_late": True},
        {"share": 1, "first": 180, "width": -360},
        {"share": 1, "beams": 370, "width": 370},
        {"beams": 90},
        {"beams": 9000},
    ],
    ids=str,
)
def test_any_scanner_passes_between_walls_and_is_too_fast_near_the_end(shape):
    decisions = drive(**shape)
    assert {d.verdict for d in decisions if 1.5 < d.time < 3} == {"pass"}
    assert 1.0 < gap_when_first_too_fast(decisions) < 1.3


@pytest.mark.parametrize("beams", [100, 180, 720, 9000])
def test_the_width_of_a_moving_object_is_measured_with_the_scanners_own_step(beams):
    def is_stationary(width):
        scans = []
        for number in range(20):
            distance, ranges = min(2.9 - number / 10, 1.9), np.full(beams, 5.0)
            count = math.ceil(width / (distance * math.tau / beams))
            ranges[beams // 4 + 1 :][:count] = distance
            scans.append(Scan(number / 10, 0, -math.pi, math.tau / beams, ranges, 12))
        with closing(Guard(shipped("pico-everyday"), [Scanner.of(scans, None)])) as guard:
            for scan in scans:
                guard.see(0, scan)
            for cycle in range(195):
                guard.ask(cycle / 100, 0, 0, (0.5, 0), scripted_guard.LISTS_READINGS)
            guard.send()
            return bool((abs(guard.answers()[-1].still() + 1j) < 0.15).any())

    assert not is_stationary(0.1)
    assert beams < 180 or is_stationary(0.02)


def test_a_beam_that_comes_late_keeps_its_age():
    early, late = (drive(rate=5, share=1, is_late=is_late) for is_late in (False, True))
    # The beam that looks ahead waits for half a turn and more, while 2.1 m/s close the gap.
    assert gap_when_first_too_fast(late) > gap_when_first_too_fast(early) + 0.15


@pytest.mark.parametrize("profile", ["pico-gate", "pico-everyday"])
def test_micropython_and_cpython_decide_alike(unix_port, profile):
    built, source = (drive(profile, 1.5, place, share=1) for place in ("host", "cpython"))
    assert list(map(repr, built)) == list(map(repr, source))


@pytest.mark.parametrize("profile", ["pico-gate-everyday", "pico-inline", "pico-everyday"])
def test_a_robot_that_obeys_stops_short_of_the_wall(profile):
    place = speed = fastest = 0.0
    scanner = Scanner.of([corridor(at / 10, lambda _: 0) for at in range(3)], None)
    with closing(Guard(shipped(profile), [scanner])) as guard:
        for cycle in range(900):
            if cycle % 10 == 0:
                guard.see(0, corridor(cycle / 100, lambda _, place=place: place))
            decision = guard.step(cycle / 100, speed, 0, order=(1, 0))
            speed += min(max(decision.speed - speed, -0.025), 0.01)
            place, fastest = place + speed / 100, max(fastest, speed)
    assert fastest > 0.3 and 0.25 < WALL - place < 1.8 and decision.verdict != "cut"


def test_silence_a_blind_arc_and_a_late_step_each_stop_it():
    whole = corridor(0, lambda _: 0)
    scans = [replace(whole, stamp=at / 10) for at in range(20)]

    def last(scans, times):
        with closing(Guard(shipped("pico-inline"), [Scanner.of(scans, None)])) as guard:
            for scan in scans:
                guard.see(0, scan)
            return [guard.step(time, 0, 0, order=(0.1, 0)) for time in times][-1]

    times = [cycle / 100 for cycle in range(60)]
    assert last(scans, times).speed > 0.05
    for decision, reason in (
        (last(scans[:3], [*times, *(0.6 + t for t in times)]), verdicts.SENSOR_SILENT),
        (last([replace(s, ranges=s.ranges[:300]) for s in scans], times), verdicts.STALE_SECTOR),
        (last(scans, [*times, 0.62]), verdicts.LATE_DECISION),
    ):
        assert (decision.reason, decision.speed) == (reason, 0)


def car_verdict(speed, turn_rate, wall):
    """In a round room. The car only seems to move, so the room stays as it is."""
    scans = [Scan(at / 10, 0, -math.pi, math.tau / 360, np.full(360, wall), 12) for at in range(6)]
    profile = car({"everyday": None})
    with closing(Guard(profile, [Scanner.of(scans, None)])) as guard:
        for scan in scans:
            guard.see(0, scan)
        return [guard.step(cycle / 100, speed, turn_rate) for cycle in range(50)][-1]


def test_a_car_is_judged_as_a_car():
    assert car_verdict(0.45, 0, 2.2).verdict == "pass"
    assert car_verdict(-0.45, 0, 2.2).is_too_fast  # in reverse it can only coast
    assert car_verdict(0, 1, 7.0).reason == verdicts.LEAST_RADIUS
    assert car_verdict(2, 1.9, 7.0).reason == verdicts.SIDEWAYS_GRIP


@pytest.mark.parametrize(("duration", "is_dropped"), [(0, True), (1e-4, False)])
def test_only_a_snapshot_supersedes_a_near_reading_at_once(duration, is_dropped):
    far = replace(corridor(0, lambda _: 0), ranges=np.full(360, 3.0), duration=duration)
    near = replace(far, ranges=np.where(abs(np.arange(360) - 180) < 9, 0.25, 3.0))
    scans = [replace(near if at < 3 else far, stamp=at / 5) for at in range(4)]
    with closing(Guard(shipped("pico-everyday"), [Scanner.of(scans, None)])) as guard:
        for scan in scans:
            guard.see(0, scan)
        decisions = [guard.step(cycle / 100, 0.6, 0) for cycle in range(64)]
    assert decisions[59].seen == 0.25 and (decisions[-1].seen > 2) == is_dropped
