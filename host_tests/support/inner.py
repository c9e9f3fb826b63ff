"""The one place where the whole-robot and chip tests call the firmware's inner functions.

Once folded, it also runs in MicroPython.
"""

from standoff.base.angles import SINES
from standoff.base.constants import Robot
from standoff.base.memory import words
from standoff.base.native import micropython, ptr16, ptr32
from standoff.perception.readings import Scene
from standoff.safety.condition import Stop, work_out
from standoff.safety.contact import TABLE_SIZE
from standoff.safety.guard import Gap, Room, accel_for, survey
from standoff.safety.path import Path, lay_out


def stop_for(robot, speed_um_s, accel_um_s2):
    stop = words(Stop.SIZE)
    work_out(stop, robot, speed_um_s, accel_um_s2)
    return stop


def needed_um(robot, speed_um_s, accel_um_s2):
    """L + V·T + m"""
    stop = stop_for(robot, speed_um_s, accel_um_s2)
    approach_um = robot[Robot.obstacle_mm_s] * stop[Stop.time_ms]
    return 1000 * stop[Stop.length_mm] + approach_um + robot[Robot.margin_um]


@micropython.viper
def _walk(
    path: ptr32,
    robot: ptr32,
    shortest: ptr32,
    longest: ptr32,
    scene: ptr32,
    readings: ptr32,
    gaps: ptr32,
    room: ptr32,
    tests: ptr32,
):
    lay_out(path, robot, shortest, longest, 0)
    survey(path, robot, shortest, longest, scene, readings, ptr16(SINES), gaps, room, tests)


def _survey(robot, scene, readings, gear, curvature, shortest, longest):
    path, gaps, room = words(Path.SIZE), words(len(readings)), words(Room.SIZE)
    path[Path.gear], path[Path.curvature] = gear, curvature
    _walk(path, robot, shortest, longest, scene, readings, gaps, room, words(TABLE_SIZE))
    return gaps, room


def largest_accel_um_s2(robot, scene, readings, curvature, speed_um_s):
    """That the guard's rest test allows, going forward."""
    shortest = longest = stop_for(robot, speed_um_s, robot[Robot.accel_um_s2])
    if robot[Robot.actual_acceleration]:
        shortest = stop_for(robot, speed_um_s, -robot[Robot.brake_um_s2])
    _, room = _survey(robot, scene, readings, 1, curvature, shortest, longest)
    return accel_for(robot, room[Room.share])


def gap_mm(robot, reading, gear, curvature, length_mm):
    """What the guard takes for a reading's least distance from an arc."""
    scene, stop = words(Scene.SIZE), words(Stop.SIZE)
    scene[Scene.end], stop[Stop.length_mm] = len(reading), length_mm
    return _survey(robot, scene, reading, gear, curvature, stop, stop)[0][Gap.gap_mm]


def shorten_stops(monkeypatch, share):
    """A gate then counts on a share of L and T, and its monitor lets that pass."""

    def shortened(stop, *arguments):
        work_out(stop, *arguments)
        stop[Stop.length_mm] = int(share * stop[Stop.length_mm])
        stop[Stop.time_ms] = int(share * stop[Stop.time_ms])

    run_firmware_in_cpython(monkeypatch)
    monkeypatch.setattr("standoff.modes.gate.work_out", shortened)
    monkeypatch.setattr("standoff.modes.circle.is_forbidden", lambda *_: False)


def take_out_governor(monkeypatch, horizon_mm=lambda: 3000):
    from standoff.control.governor import Comfort

    def reckless(*arguments):
        comfort = arguments[-2]
        comfort[Comfort.horizon_mm] = horizon_mm()
        return 10**9

    run_firmware_in_cpython(monkeypatch)
    monkeypatch.setattr("standoff.modes.inline.highest_accel", reckless)


def make_guard_allow(monkeypatch, accel_um_s2):
    run_firmware_in_cpython(monkeypatch)
    monkeypatch.setattr("standoff.modes.inline.accel_for", lambda *_: accel_um_s2)


def run_firmware_in_cpython(monkeypatch):
    """Makes later simulations use HostRig, since MicroPython does not see a patched firmware."""
    monkeypatch.setattr("standoff_host.rigs.unix_port.find_program", lambda: None)
