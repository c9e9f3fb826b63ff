"""The guard of a circle with its contact tests, for one reading."""

from standoff.base.angles import SINES
from standoff.base.constants import Robot, copy_to_block
from standoff.perception.odometry import Wheels
from standoff.safety.contact_limit import apply_contact_tests
from standoff.safety.guard import Gap, Room, accel_for, survey
from standoff.safety.path import FORWARD, Path, lay_out
from support.blocks import block, listed
from support.inner import stop_for


def find_largest_accel(constants, reading, speed_um_s):
    """Returns the guard's limit in m/s², for a commanded speed that waives no test."""
    robot, (scene, readings) = constants.robot, listed(reading)
    shortest = stop_for(robot, speed_um_s, -robot[Robot.brake_um_s2])
    longest = stop_for(robot, speed_um_s, robot[Robot.accel_um_s2])
    path, room, gaps = block(Path, gear=FORWARD), block(Room), block(Gap)
    table, wheels = copy_to_block(constants.contact_tests), block(Wheels)
    lay_out(path, robot, shortest, longest, 0)
    survey(path, robot, shortest, longest, scene, readings, SINES, gaps, room, table)
    apply_contact_tests(
        table, room, robot, wheels, path, shortest, longest, gaps, speed_um_s, 10**7
    )
    return accel_for(robot, room[Room.share]) / 1e6
