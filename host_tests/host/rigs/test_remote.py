import pytest

from standoff_host import profile
from standoff_host.base.errors import UserError
from standoff_host.profile import constants
from standoff_host.rigs import unix_port as runtime
from standoff_host.rigs.host import HostRig
from standoff_host.rigs.interface import Inputs
from standoff_host.sim.scenario import Person
from standoff_host.sim.simulation import Simulation
from support import worlds
from support.robots import NARROW_SENSORS, inline, shipped


def create_rig(program, robot):
    return runtime.UnixPortRig(program, robot, constants.for_board(robot))


@pytest.mark.slow
@pytest.mark.parametrize("name", [*profile.shipped_names(), *NARROW_SENSORS])
def test_unix_port_and_cpython_give_identical_results(unix_port, name):
    robot = (
        inline({"sensors.front": NARROW_SENSORS[name]}) if name in NARROW_SENSORS else shipped(name)
    )
    # A car needs room to start, as does a slow lidar or controller; a sonar needs an echo.
    size = 5.0 if robot.is_car or name in ("turtlebot3-burger", "hoverboard") else 1.9
    walker = Person(path=[[size - 0.3, 1.7], [size - 0.7, -1.7]], speed=0.5, shape="legs")
    world = worlds.room(4, walls=[worlds.box(size)], people=[walker], noise="worst")

    def unplug_sensors(inputs):
        inputs.sensor_bytes = [b""] * len(inputs.sensor_bytes)

    def record_run(rig):
        simulation, records = Simulation(world, robot, rig=rig), []
        while not simulation.is_over:
            simulation.tamper = unplug_sensors if 3.3 < simulation.time < 3.6 else None
            rig.set_input(robot.pins.emergency_stop, simulation.time > 3.9)
            records.append((simulation.step(), simulation.sent, rig.to_motors()))
        return records, simulation.outcome(), rig.frames(), rig.list_still_points_mm()

    expected = record_run(HostRig(robot))
    assert record_run(create_rig(unix_port, robot)) == expected
    assert expected[1].top_speed > 0.05


def test_live_rigs_have_separate_processes_and_released_ones_are_reused(unix_port):
    robot = shipped("pico-inline")
    first, second = create_rig(unix_port, robot), create_rig(unix_port, robot)
    process = first._channel
    assert process is not second._channel
    del first
    assert create_rig(unix_port, robot)._channel is process


def test_dead_process_raises_and_is_not_reused(unix_port):
    robot, inputs = shipped("pico-inline"), Inputs(0.01, 0, 0, [b""])
    rig = create_rig(unix_port, robot)
    rig._channel._process.kill()
    rig._channel._process.wait()
    with pytest.raises(UserError, match="MicroPython stopped"):
        rig.step(inputs)
    del rig
    assert create_rig(unix_port, robot).step(inputs)


def test_micropython_without_viper_is_not_used(tmp_path, monkeypatch):
    (tmp_path / "micropython").write_text("#!/bin/sh\nexit 1\n")
    (tmp_path / "micropython").chmod(0o755)
    monkeypatch.setattr("sys.executable", str(tmp_path / "python"))
    assert runtime.find_program.__wrapped__() is None


def test_sim_without_unix_port_prints_one_hint_and_the_same_result(
    standoff, unix_port, monkeypatch
):
    code, output, errors = standoff("sim", "head-on", "--json")
    assert "CPython" not in errors
    monkeypatch.setattr(runtime, "find_program", lambda: None)
    *result, errors = standoff("sim", "head-on", "--json")
    assert result == [code, output] and errors.count("conda-forge") == 1
