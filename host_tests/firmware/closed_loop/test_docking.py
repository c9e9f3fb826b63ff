import pytest

from standoff.base import verdicts
from standoff_host import lines
from standoff_host import profile as profiles
from standoff_host.client import Robot
from support.feeds import line_to
from support.robots import inline, shipped
from support.stand import Stand

NO_KEY = {"everyday.docking": False}


@pytest.fixture
def parked():
    """Before a wall that is too near for more than the creep speed. Its wheels stick."""
    stand = Stand(shipped("pico-everyday"), silent_um=10**9, starting_um=10**9)
    stand.ranges = lambda bearing: 0.3 if abs(bearing) < 20 else 4
    stand.run(1.3)
    assert 0 < allowed(stand, docking=True) <= 0.05
    return stand


def allowed(stand, docking):
    for _ in range(15):
        status = stand.step(link=stand.encoder.drive(0.05, 0, docking))
    return status.allowed_speed


def test_docking_lapses_with_its_command(parked):
    statuses = parked.run(0.25)
    assert all(status.allowed_speed > 0 for status in statuses[:17])
    assert {(s.reason, s.allowed_speed) for s in statuses[21:]} == {(verdicts.NO_COMMAND, 0)}


@pytest.mark.parametrize("docking", [False, True])
def test_docking_gives_up_no_contact_bound(docking):
    at_rest = profiles.changed(shipped("pico-everyday"), {"everyday.creep_speed": 0.0})
    stand = Stand(at_rest, silent_um=10**9, starting_um=10**9)
    stand.ranges = lambda bearing: 0.3 if abs(bearing) < 20 else 4
    stand.run(1.3)
    assert allowed(stand, docking) == 0


@pytest.mark.parametrize("profile", [inline(), profiles.changed(shipped("pico-everyday"), NO_KEY)])
def test_without_the_key_it_is_refused_and_brakes(profile):
    stand = Stand(profile).settled()
    assert stand.step(link=stand.encoder.drive(0.05, 0)).verdict == "pass"
    status = stand.step(link=stand.encoder.drive(0.05, 0, docking=True))
    assert (status.verdict, status.reason) == ("brake", verdicts.DOCKING_NOT_ALLOWED)
    assert (status.commanded_speed, status.refused_commands) == (0, 1)


def test_a_planner_that_docks_is_held_to_a_crawl_on_its_curve(monkeypatch):
    line = line_to(shipped("pico-everyday"), keeps_planner=False, in_real_time=True)
    monkeypatch.setattr(lines, "connect", lambda *_: line)
    with Robot() as robot:
        while robot.next_status().time < 1.5:
            robot.dock(0.5, 1.0)
    body = line.simulation.body
    assert 0.07 < line.simulation.referee.top_speed <= 0.105
    assert body.heading / body.travelled == pytest.approx(2, rel=0.15)
