"""The helm and the connection, in lock step with the firmware. No ROS is needed."""

import threading

import pytest

from standoff.base import verdicts
from standoff_host import profile
from standoff_host.base.errors import UserError
from standoff_host.protocol.status import Status
from standoff_host.rigs.host import HostRig
from standoff_host.ros import connection, health
from standoff_host.ros.connection import Connection, Found, Lost
from standoff_host.ros.helm import Helm
from standoff_host.ros.velocities import Command
from standoff_host.sim.line import SimulatedLine
from standoff_host.sim.simulation import Simulation
from support import worlds

pytestmark = pytest.mark.slow
AHEAD = Command(0.5, 0, 0)


class Robot(SimulatedLine):
    """Its wire may be "whole", "unplugged", "mute" or "deaf"."""

    def __init__(self, name="pico-inline", **changes):
        chosen = profile.changed(profile.load(name), changes)
        world = worlds.room(99, walls=[worlds.box(3)])
        super().__init__(Simulation(world, chosen, rig=HostRig(chosen)), False, False)
        self.wire, self.news, self.opened = "whole", [], 0
        self.connection = Connection(self._open, now=lambda: self.simulation.time)
        self.helm = Helm(self.connection.write, patience=0)
        self.run(0.6)

    def _open(self):
        if self.wire == "unplugged":
            self.simulation.step()
            raise UserError("no such port")
        self.opened += 1
        return self

    def read(self):
        data = super().read()
        if self.wire == "unplugged":
            raise OSError
        return b"" if self.wire == "mute" else data

    def write(self, data):
        if self.wire == "whole":
            super().write(data)

    def run(self, seconds, command=None):
        """As the base node does. Returns the statuses."""
        statuses, end = [], self.simulation.time + seconds - 1e-9
        while self.simulation.time < end:
            if command:
                self.helm.obey(command)
            for heard in self.connection.poll():
                if isinstance(heard, Status):
                    picture = self.connection.board.picture
                    self.helm.hear(heard, picture and picture.profile)
                    statuses.append(heard)
                elif isinstance(heard, (Lost, Found)):
                    self.news.append(heard)
                    (self.helm.lose if isinstance(heard, Lost) else self.helm.find)()
        return statuses

    def ask(self, service):
        """From another thread, while the robot runs."""
        answers, self.helm._patience = [], 60
        thread = threading.Thread(target=lambda: answers.append(service()))
        thread.start()
        while thread.is_alive():
            self.run(0.01)
            thread.join(0.002)
        self.helm._patience = 0
        return answers[0]


@pytest.fixture(autouse=True)
def no_waiting(monkeypatch):
    monkeypatch.setattr(connection, "_RETRY", 0)


@pytest.mark.parametrize(("age", "cycles"), [(0, 19), (0.15, 4)])
def test_a_command_is_sent_once_and_its_age_comes_off_its_life(age, cycles):
    robot = Robot()
    robot.helm.obey(Command(0.5, 0, age))
    assert sum(status.commanded_speed > 0 for status in robot.run(0.5)) == cycles


def test_a_flood_of_commands_does_not_brake_and_the_last_one_counts():
    robot = Robot()
    for _ in range(20):
        for speed in range(30):
            robot.helm.obey(Command(speed / 100, 0, 0))
        robot.run(0.01)
    status = robot.run(0.02)[-1]
    assert (status.verdict, status.commanded_speed, status.refused_commands) == ("pass", 0.29, 0)


def test_a_cut_and_a_rearm_right_after_it():
    robot = Robot()
    assert robot.ask(robot.helm.rearm) == (True, "it was not cut")
    assert robot.ask(robot.helm.cut) == (True, "cut")
    assert robot.ask(robot.helm.rearm) == (True, "armed")
    assert robot.run(0.3, AHEAD)[-1].verdict == "pass"


def test_a_rearm_that_fails_says_why_and_is_not_tried_again():
    robot = Robot()
    pin = robot.simulation.profile.pins.emergency_stop
    robot.simulation.rig.set_input(pin, True)
    robot.run(0.1)
    is_armed, why = robot.helm.rearm()
    assert not is_armed and "emergency stop" in why
    robot.run(0.05)
    robot.simulation.rig.set_input(pin, False)
    statuses = robot.run(0.5, AHEAD)
    assert {status.verdict for status in statuses} == {"cut"}
    finding = health.of_guard(statuses[-1])
    assert finding.level == health.Level.ERROR and finding.values["remedy"]


@pytest.mark.parametrize("wire", ["unplugged", "mute", "deaf"])
def test_a_cut_that_does_not_arrive_is_owed(wire):
    robot = Robot()
    robot.wire = wire
    robot.run(0.6)
    assert not robot.helm.cut()[0] and not robot.helm.rearm()[0]
    robot.run(0.1)
    robot.wire = "whole"
    statuses = robot.run(0.3, AHEAD)
    assert statuses[-1].reason == verdicts.CUT_COMMAND and robot.simulation.body.travelled == 0


@pytest.mark.parametrize("unheard", [0, 3])
def test_a_board_that_arms_itself_after_a_reset_is_cut_again(unheard):
    """After 3 s its clock is past where it was."""
    robot = Robot()
    robot.ask(robot.helm.cut)
    robot.wire = "unplugged"
    robot.simulation.rig.restart(0)
    robot.run(unheard)
    robot.wire = "whole"
    assert robot.run(0.8, AHEAD)[-1].verdict == "cut" and robot.simulation.body.travelled == 0
    assert robot.news[-1].has_restarted


def test_the_button_still_rearms():
    robot = Robot()
    robot.ask(robot.helm.cut)
    for is_up in (False, True):
        robot.simulation.rig.set_input(robot.simulation.profile.pins.rearm_button, is_up)
        robot.run(0.1)
    assert robot.run(0.2, AHEAD)[-1].verdict == "pass"


@pytest.mark.parametrize("wire", ["unplugged", "mute"])
def test_what_came_while_the_board_was_lost_is_never_sent(wire):
    robot = Robot()
    robot.wire = wire
    robot.run(3, AHEAD)
    robot.wire = "whole"
    assert {status.commanded_speed for status in robot.run(0.3)} == {0}
    assert [type(news) for news in robot.news].count(Found) == 2
    assert not robot.news[-1].has_restarted and len(robot.news) <= 4


def test_statuses_that_were_dropped_behind_a_backlog_show_as_a_gap():
    robot = Robot()
    robot.connection._now = lambda: 0.6  # as if the backlog were read all at once
    worlds.run_for(robot.simulation, 2)
    robot.run(0.01)
    assert robot.news[1:] == [Found(has_restarted=False, gap=pytest.approx(2.01))]


def test_a_port_that_stays_silent_is_opened_again(monkeypatch):
    monkeypatch.setattr(connection, "_REOPEN", 1)
    robot = Robot()
    robot.wire = "mute"
    robot.run(2.5)
    assert robot.opened == 3 and "no status" in robot.connection.problem


def test_docking_is_slow_and_ends_with_a_cut():
    robot = Robot("pico-everyday", **{"everyday.docking": True})
    assert robot.helm.allow_docking(True)[0]
    assert 0.05 < robot.run(0.6, AHEAD)[-1].allowed_speed <= 0.1
    robot.ask(robot.helm.cut)
    assert not robot.helm.is_docking and not robot.helm.allow_docking(True)[0]


def test_docking_needs_a_profile_that_allows_it():
    is_allowed, why = Robot().helm.allow_docking(True)
    assert not is_allowed and "everyday.docking" in why


def test_a_gate_gets_no_stop_since_it_would_cut():
    robot = Robot("pico-gate")
    robot.helm.obey(None)
    assert "cut" not in {status.verdict for status in robot.run(0.1, AHEAD)}


def test_diagnostics_tell_an_idle_robot_from_a_blind_one():
    robot = Robot()
    (lidar,) = robot.connection.board.picture.sensors
    assert health.of_guard(robot.run(0.1)[-1]).level == health.of_sensor(lidar).level == 0
    robot.simulation.sensors[0].bytes_until = lambda time: b""
    assert health.of_guard(robot.run(0.6)[-1]).level == health.of_sensor(lidar).level == 2
