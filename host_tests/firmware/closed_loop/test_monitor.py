"""Each assumption is broken in the simulated robot, and the firmware has to name it."""

import pytest

from standoff.base import verdicts
from standoff.perception.readings import Health
from standoff_host.logs.picture import Picture
from standoff_host.profile import changed
from standoff_host.rigs.host import HostRig
from standoff_host.sim.scenario import Leg, Person, Wall
from standoff_host.sim.simulation import Simulation
from support import inner, worlds
from support.robots import gate, inline, shipped
from support.stand import Stand


def driving(profile, seconds=0.0, rig=None, **world):
    simulation = Simulation(worlds.room(99, **world), profile, rig=rig)
    assert not worlds.first_cut(worlds.run_for(simulation, seconds))
    return simulation


def cut_of(simulation, seconds):
    status = worlds.first_cut(worlds.run_for(simulation, seconds))
    assert status, "no cut"
    return status.reason, status.measured, status.limit


def near(value):
    return pytest.approx(value, rel=0.3)


def test_acceleration_above_a():
    simulation = driving(gate())
    simulation.drive.acceleration = 1.4
    assert cut_of(simulation, 0.8) == (verdicts.HARD_ACCELERATION, near(1.4), 1)


def test_inline_is_pushed_faster_than_it_was_told():
    simulation = driving(inline(), 0.6)
    simulation.body.left = simulation.body.right = simulation.body.speed + 0.3
    assert cut_of(simulation, 0.1)[0] == verdicts.HARD_ACCELERATION


@pytest.mark.parametrize(("profile", "assumed"), [(gate, 1), (inline, 2)])
def test_braking_weaker_than_b_times_the_damping(profile, assumed):
    simulation = driving(profile(), 1.4, brakes="weakest")
    simulation.drive.braking = 0.6 * assumed
    simulation.tamper = lambda inputs: setattr(inputs, "sensor_bytes", [b""])
    assert cut_of(simulation, 1) == (verdicts.WEAK_BRAKES, near(0.6 * assumed), assumed)


def test_a_welded_relay_is_named_even_after_another_cut():
    simulation = driving(gate(), 1)
    simulation.rig.set_input(18, True)
    simulation.drive.braking = 0
    assert worlds.run_for(simulation, 0.5)[-1].status.reason == verdicts.MOVED_WHILE_HELD


@pytest.mark.parametrize("profile", [gate, inline])
def test_creeping_down_a_slope_while_braked(profile):
    stand = Stand(profile())
    stand.ranges = lambda _: 0.2
    assert stand.run(2.5)[-1].verdict == "brake"
    assert stand.run(1.5, wheels=(-0.02, -0.02))[-1].reason == verdicts.MOVED_WHILE_HELD


def test_an_encoder_that_trembles_on_an_edge_is_no_motion():
    stand = Stand(gate())
    stand.ranges = lambda _: 0.2
    for cycle in range(1000):
        assert stand.step(wheels=(0.03 * (-1) ** cycle, 0)).verdict == "brake"


def ramp(stand, left, right):
    statuses = [stand.step(wheels=(left * i / 250, right * i / 250)) for i in range(250)]
    cut = next(status for status in statuses if status.verdict == "cut")
    return cut.reason, cut.measured, cut.limit


def test_speed_and_turn_rate_above_their_limits():
    open_space = Stand(gate({"obstacles.speed": 0.0})).settled()
    assert ramp(open_space, 2, 2) == (verdicts.OVERSPEED, near(1.7), 1.5)
    assert ramp(Stand(gate()).settled(), -1.2, 1.2) == (verdicts.FAST_TURN, near(7), 6)


@pytest.mark.parametrize("wheel", [0, 1])
@pytest.mark.parametrize(
    ("profile", "after"), [(gate, 1), (inline, 0), (inline, 0.5), (inline, 1.5)]
)
def test_an_encoder_falls_silent(profile, after, wheel):
    simulation = driving(profile(), after)
    speed = simulation.body.speed
    simulation.body.encoder_scales[wheel] = 0
    reason, measured, expected = cut_of(simulation, 0.1 if after else 0.5)
    assert reason == verdicts.LEFT_ENCODER_SILENT + wheel and measured < expected
    assert simulation.referee.top_speed < speed + 0.35


@pytest.mark.parametrize("wheel", [0, 1])
def test_an_encoder_runs_backwards(wheel):
    simulation = driving(inline())
    simulation.body.encoder_scales[wheel] = -1
    reason, measured, expected = cut_of(simulation, 0.5)
    assert reason == verdicts.LEFT_ENCODER_BACKWARDS + wheel and measured < 0 < expected


def test_a_gate_with_one_encoder_backwards_is_cut_as_it_speeds_up():
    simulation = driving(gate())
    simulation.body.encoder_scales[0] = -1
    assert cut_of(simulation, 1.5)[0] == verdicts.FAST_TURN


def test_a_command_that_the_model_forbids_never_reaches_the_motors(monkeypatch):
    inner.take_out_governor(monkeypatch)
    inner.make_guard_allow(monkeypatch, 800_000)
    simulation = driving(inline(), walls=[worlds.box(1.5)])
    assert cut_of(simulation, 3) == (verdicts.FORBIDDEN_COMMAND, 0.8, 1)
    assert simulation.referee.clearance > 0.3


@pytest.mark.parametrize(("speed", "is_reported"), [(1.0, False), (3.0, True)])
def test_something_faster_than_v_is_counted_and_brakes_nothing_by_itself(speed, is_reported):
    runner = Person(path=[[-5.5, 0], [-2.5, 0]], speed=speed, waits=0.5)
    simulation = driving(inline(), people=[runner], walls=[worlds.box(7)], legs=[Leg(to=[0.3, 0])])
    picture, samples = Picture(simulation.profile), worlds.run_for(simulation, 3)
    for sample in samples:
        picture.take(sample.status)
    assert bool(picture.sensors[0].surprises) == is_reported
    assert {sample.status.verdict for sample in samples[30:]} == {"pass"}


def test_something_that_appears_in_free_space_is_counted():
    stand = Stand(gate()).settled()
    stand.ranges = lambda bearing: 2 if abs(bearing - 90) < 3 else 4
    picture = Picture(stand.profile)
    for status in stand.run(0.4):
        picture.take(status)
    assert picture.sensors[0].surprises and abs(picture.sensors[0].last_surprise - 2j) < 0.2


def test_a_door_that_opens_is_no_surprise():
    door = Wall(points=[[2, -4], [2, 4]], until=1.0)
    simulation = driving(gate(), 3, HostRig(gate()), walls=[worlds.box(), door])
    assert simulation.rig.cycle.surroundings.views[0].health[Health.surprises] == 0


def test_rolling_away_under_a_command_to_stand_still():
    stand = Stand(inline()).settled()
    statuses = [stand.step((0.03, 0.03), stand.encoder.drive(0, 0)) for _ in range(250)]
    assert (statuses[0].verdict, statuses[-1].reason) == ("pass", verdicts.MOVED_WHILE_HELD)


@pytest.mark.parametrize("speed", [0.003, 0.01, 0.03])
def test_dead_encoders_under_a_slow_command_end_it_before_the_duty_has_wound_up(speed):
    stand, duties = Stand(inline()).settled(), []
    while stand.step(link=stand.encoder.drive(speed, 0)).verdict != "cut":
        duties.append(stand.rig.level(14))
        assert stand.time < 6
    assert stand.status.reason == verdicts.LEFT_ENCODER_SILENT and max(duties) < 0.15


def test_swapped_request_wires_are_a_cut():
    robot = shipped("pico-gate-everyday")
    swapped = changed(robot, {"pins.forward_request": 7, "pins.reverse_request": 6})
    simulation = Simulation(worlds.room(4, walls=[worlds.box(0.7)]), robot, rig=HostRig(swapped))
    assert worlds.first_cut(simulation.samples()).reason == verdicts.AGAINST_REQUEST
    assert abs(simulation.body.position) < 0.05
