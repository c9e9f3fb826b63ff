"""The machine code of each chip that has no emulator gives the host's statuses, cycle for cycle."""

import random
from dataclasses import replace

import pytest

from campaigns import faults, robots
from standoff.base import verdicts
from standoff_host import profile as profiles
from standoff_host.bringup.board import Board
from standoff_host.deploy.build import compiled
from standoff_host.deploy.folding import folded_text, path_of
from standoff_host.profile import constants
from standoff_host.profile.chips import CHIPS
from standoff_host.protocol.observed import Scan
from standoff_host.rigs.chip.rigs import with_main
from standoff_host.rigs.cpus.runner import ARCHITECTURES, CpuChannel
from standoff_host.rigs.host import HostRig
from standoff_host.rigs.remote import RemoteRig
from standoff_host.sim import scenario
from standoff_host.sim.line import SimulatedLine
from standoff_host.sim.scenario import Leg, Person, Post
from standoff_host.sim.simulation import Simulation
from support import worlds
from support.controllers import plain
from support.locked_heap import LOCKS_HEAP
from support.robots import BLIND, NARROW_SENSORS, gate, inline, shipped
from support.twins import Twins

ROOM = {
    "walls": [worlds.box(2.2)],
    "posts": [Post(at=[0.6, -1.0], radius=0.1)],
    "people": [Person(path=[[1.3, 1.9], [0.9, -0.3], [-1.5, -1.9]], speed=1.0, waits=1.5)],
    "legs": [Leg(to=[0.6, 0]), Leg(to=[0.1, -0.15], backwards=True), Leg(to=[-0.4, 1.5])],
    "noise": "worst",
}


@pytest.fixture(params=ARCHITECTURES)
def architecture(request):
    return request.param


@pytest.fixture
def twins(cpu, architecture, monkeypatch):
    """With the files of `standoff build`. No chip has rv32imc, so there one is lent it."""
    channels = []

    def start(profile, replaced=()):
        chip = replace(CHIPS[profile.chip], architecture=architecture)
        monkeypatch.setitem(CHIPS, profile.chip, chip)
        files = with_main(profile, "scripted_main.py", "scripted_board.py", "scripted_protocol.py")
        files["main.py"] = LOCKS_HEAP + files["main.py"]
        files.update(replaced)
        channels.append(CpuChannel(cpu(architecture), files))
        remote = RemoteRig(channels[-1], profile, constants.for_board(profile))
        return Twins(profile, HostRig(profile), remote)

    yield start
    for channel in channels:
        channel.close()


def test_every_chip_has_its_code_run():
    assert {chip.architecture for chip in CHIPS.values()} <= {"armv6m", *ARCHITECTURES}


def robot(architecture, name):
    """A Pico's profile, as it would be on a chip with this instruction set."""
    pico = shipped(f"pico-{name}")
    if architecture != "xtensawin":
        return profiles.changed(pico, {"chip": "rp2350"})
    esp32 = shipped(f"esp32-{pico.mode}").model_dump(exclude_none=True)
    changes = {key: esp32[key] for key in ("chip", "pins", "sensors")}
    if pico.pins.forward_request is not None:
        changes |= {"pins.forward_request": 32, "pins.reverse_request": 33}
    return profiles.changed(pico, changes)


@pytest.mark.parametrize(
    "name", ["gate", "inline", "everyday", pytest.param("gate-everyday", marks=pytest.mark.long)]
)
def test_a_drive_past_a_walker_with_a_fault_and_a_cut(twins, architecture, name):
    profile = robot(architecture, name)
    rig, pins = twins(profile), profile.pins
    simulation = Simulation(worlds.room(99, **ROOM), profile, rig=rig)

    def run(seconds):
        return worlds.run_for(simulation, seconds)

    drive = run(7)
    speeds, statuses = [s.speed for s in drive], [s.status for s in drive]
    assert min(speeds) < -0.1 and max(speeds) > 0.1 and not worlds.first_cut(drive)
    assert any(s.verdict != "pass" and s.reason == verdicts.OBSTACLE for s in statuses)

    simulation.tamper = faults.BLINDING["bad checksums"]()
    blind = run(0.5)[-1].status
    assert blind.verdict == "brake" and blind.rejected_frames > statuses[-1].rejected_frames
    simulation.tamper = None

    rig.set_input(pins.emergency_stop, True)
    assert worlds.first_cut(run(0.5)).reason == verdicts.EMERGENCY_STOP
    rig.set_input(pins.emergency_stop, False)
    run(0.1)
    rig.set_input(pins.rearm_button, False)
    run(0.1)
    rig.set_input(pins.rearm_button, True)
    assert run(0.3)[-1].status.verdict != "cut"


def test_machine_code_that_takes_a_stop_for_a_millimetre_shorter_is_found_out(twins, architecture):
    module = "standoff.safety.condition"
    source = folded_text(
        path_of(module).read_text(encoding="utf-8").replace("milli_up(half", "-1 + milli_up(half")
    )
    wrong = {f"{module.replace('.', '/')}.mpy": compiled(source.encode(), module, architecture)}
    profile = robot(architecture, "gate")
    with pytest.raises(AssertionError, match="is not"):
        Simulation(worlds.room(1), profile, rig=twins(profile, wrong)).run()


@pytest.mark.long
@pytest.mark.parametrize("name", ["waypoint", "intersection"])
def test_a_manoeuvre(twins, architecture, name):
    profile = robot(architecture, "inline")
    assert Simulation(scenario.load(name), profile, rig=twins(profile)).run().arrived


RPLIDAR = {"model": "rplidar-c1", "tx": 4, "angle_error_deg": 10.0}
TWO_PINS = {"pins.left_motor": [12, 13], "pins.right_motor": [14, 15]}
OTHER_PARTS = {
    "rplidar": inline({f"sensors.lidar.{key}": value for key, value in RPLIDAR.items()}),
    "tf-luna": gate({"sensors": {"front": NARROW_SENSORS["tf-luna"]}} | BLIND),
    "drv8833": inline({"motors.driver": "drv8833"} | TWO_PINS),
    "drv8838": inline({"motors.driver": "drv8838"} | TWO_PINS),
    "roboclaw": plain("roboclaw", 0),
    "vesc": plain("vesc", 0),
    "hoverboard": plain("hoverboard", 0),
    "hall sensors": plain("tb6612", 3),
    "sabertooth": plain("sabertooth", 1),
}


@pytest.mark.long
@pytest.mark.parametrize("name", OTHER_PARTS)
def test_other_drivers_stop_for_a_wall(twins, name):
    world, profile = worlds.room(5, walls=[worlds.box(1.5)]), OTHER_PARTS[name]
    samples = list(Simulation(world, profile, rig=twins(profile)).samples())
    assert max(s.speed for s in samples) > 0.2 and min(s.clearance for s in samples) > 0
    assert verdicts.OBSTACLE in {s.status.reason for s in samples}


@pytest.mark.long
@pytest.mark.parametrize("draw", [robots.plausible, robots.everyday, robots.extreme])
@pytest.mark.parametrize("seed", range(4))
def test_random_robots_with_random_faults(twins, draw, seed):
    rng = random.Random(seed)
    profile = robots.valid(("gate", "inline")[seed % 2], rng, draw)
    size = profile.robot.radius
    walker = Person(path=[[size + 2, 1.5], [size + 0.5, -2]], speed=1.0, tracked=profile.is_inline)
    world = worlds.room(6, **ROOM | {"walls": [worlds.box(size + 2)], "people": [walker]})
    simulation = Simulation(world, profile, seed, rig=twins(profile))
    samples = worlds.run_for(simulation, 4)
    simulation.tamper = faults.any_fault(rng)
    assert len(samples + worlds.run_for(simulation, 1)) > 40


def test_the_full_scan_is_the_same_and_allocates_nothing(twins, architecture):
    profile = robot(architecture, "everyday")
    world = worlds.room(9, walls=[worlds.box(1.0)])
    line = SimulatedLine(Simulation(world, profile, rig=twins(profile)), True, in_real_time=False)
    board = Board(line, wants_scans=True)
    scans = [item for _ in range(160) for item in board.hear() if isinstance(item, Scan)]
    assert len(scans) > 10 and any(scans[-1].still)
