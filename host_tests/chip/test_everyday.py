"""The everyday rule on the emulated Pico."""

import pytest

from standoff_host.profile import constants
from standoff_host.rigs import places
from standoff_host.rigs.chip.rigs import ChipChannel, with_main
from standoff_host.rigs.host import HostRig
from standoff_host.rigs.remote import RemoteRig
from standoff_host.sim import scenario
from standoff_host.sim.scenario import Person, Wall
from standoff_host.sim.simulation import Simulation
from support import worlds
from support.locked_heap import LOCKS_HEAP
from support.robots import shipped
from support.twins import Twins

# So narrow that the robot starts only once it has seen the walls to be still
CORRIDOR = [Wall(points=[[-3, side], [5, side]]) for side in (-0.45, 0.45)]
# As in main.py. Garbage between the loaded modules would leave no room for the largest profiles.
LIMITS_GARBAGE = b"\nimport gc\ngc.threshold(8192)\n"


def twins(profile, boot_prefix=b""):
    files = with_main(profile, "scripted_main.py", "scripted_board.py", "scripted_protocol.py")
    files["boot.py"] += boot_prefix + LOCKS_HEAP
    chip = RemoteRig(ChipChannel(files), profile, constants.for_board(profile))
    return Twins(profile, HostRig(profile), chip)


@pytest.mark.parametrize(
    "name", ["pico-everyday", pytest.param("pico-gate-everyday", marks=pytest.mark.long)]
)
def test_the_chip_gives_the_hosts_statuses_among_walls_and_a_walker_with_no_allocation(image, name):
    profile = shipped(name)
    walker = Person(path=[[3.2, 0.1], [0.7, 0.1]], speed=1.2)
    world = worlds.room(2.2, walls=CORRIDOR, people=[walker])
    samples = list(Simulation(world, profile, rig=twins(profile)).samples())
    speeds = [sample.speed for sample in samples]
    assert not any(speeds[:80]) and max(speeds) > 0.15 and speeds[-1] < max(speeds) / 2
    assert abs(samples[-1].status.bearing_deg) < 30 and not worlds.first_cut(samples)


@pytest.mark.long
@pytest.mark.parametrize("name", ["hoverboard", "rc-car", "roboclaw"])
def test_the_chip_gives_the_hosts_statuses_in_clutter(image, name):
    profile = shipped(name)
    rig = twins(profile, LIMITS_GARBAGE)
    samples = worlds.run_for(Simulation(scenario.load("clutter"), profile, rig=rig), 5)
    assert max(sample.speed for sample in samples) > 0.15 and not worlds.first_cut(samples)


@pytest.mark.long
def test_a_footprint_drives_a_real_route_past_someone_who_steps_out_of_a_door(image, data):
    path = [[6.7, -13.0], [8.3, -11.9], [6.7, -13.4]]
    walker = Person(path=path, speed=1.6, shape="legs", starts_within=1.9)
    route = scenario.load(str(data / "tight-routes" / "csail-a.toml"))
    route, robot = route.model_copy(update={"people": [walker]}), shipped("hoverboard")
    simulation = Simulation(route, robot, rig=places.wired("chip", robot))
    near_speeds = [
        sample.speed
        for sample in simulation.samples()
        if abs(simulation.world.movers[0].position - sample.position) < 1.2
    ]
    outcome = simulation.outcome()
    assert outcome.arrived and outcome.contacts_over_bound == 0 and min(near_speeds) == 0
