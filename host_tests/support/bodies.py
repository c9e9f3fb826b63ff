"""A mode with a footprint, whose guard and monitor are given readings directly."""

import cmath
import math
from types import SimpleNamespace

from standoff.base.angles import SINES, TURN, cosine, sine
from standoff.base.constants import Robot
from standoff.modes.core import Core
from standoff.perception.odometry import Wheels
from standoff.perception.readings import Reading, Scene
from standoff.perception.surroundings import Surroundings
from standoff.safety.command import Command
from standoff.safety.condition import work_out
from standoff.safety.guard import Gap, Room
from standoff.safety.path import Path, lay_out
from standoff_host.profile import body
from support.blocks import anywhere, block, put, read
from support.robots import board_constants

EXACT = {"heading_error": 0, "hidden_turn": 0, "curvature_error": 1}


def wedge(eye, range_mm, bearing, spread=0, error_mm=0, **values):
    """The fields of a reading, from a lidar at `eye` in mm."""
    place = eye + range_mm * complex(cosine(SINES, bearing), sine(SINES, bearing)) / 4096
    aside = math.ceil(range_mm * spread / TURN * math.tau)
    fields = {"x_mm": round(place.real), "y_mm": round(place.imag), "bearing": bearing}
    fields |= {"spread": spread, "across_mm": aside, "blur_mm": aside + error_mm}
    return anywhere(max(math.floor(range_mm - abs(eye)) - error_mm, 0)) | fields | values


def at(x_mm, y_mm, **values):
    """A reading at this very point, seen from the axle's middle."""
    far, angle = cmath.polar(complex(x_mm, y_mm))
    return wedge(0, far, round(angle / math.tau * TURN)) | {"x_mm": x_mm, "y_mm": y_mm} | values


class Bench(Core):
    def __init__(self, profile, **other_constants):
        constants = board_constants(profile, **other_constants)
        super().__init__(constants.robot, Surroundings(constants))
        self.profile, self.corners = profile, body.corners(profile)
        self.fit_body(constants)

    def _list(self, readings):
        put(Scene, self.scene, end=len(readings) * Reading.SIZE)
        for number, reading in enumerate(readings):
            start = number * Reading.SIZE
            self.readings[start : start + Reading.SIZE] = block(Reading, **reading)

    def survey(
        self,
        *readings,
        speed=0.3,
        gear=1,
        curvature=0,
        ahead_mm=0,
        wheels=None,
        commanded=None,
        **path,
    ):
        """The room, and what was found for each reading. `body_mm` is its gap from the body.

        The contact tests apply only if `commanded` gives the commanded speed.
        """
        robot, speed_um_s = self.robot, round(1e6 * speed)
        self._list(readings)
        usual = {"is_docking": 0, "may_go_either_way": 0}
        put(Path, self.path, gear=gear, curvature=curvature, **usual | path)
        still = dict.fromkeys(("left_um_s", "right_um_s", "bound_um_s", "slack_um_s"), 0)
        put(Wheels, self.wheels, **still | (wheels or {}))
        work_out(self.shortest, robot, speed_um_s, -robot[Robot.brake_um_s2])
        work_out(self.longest, robot, speed_um_s, robot[Robot.accel_um_s2])
        lay_out(self.path, robot, self.shortest, self.longest, 0)
        self._survey(speed_um_s, ahead_mm)
        if commanded is not None:
            self.command[Command.speed_um_s] = round(1e6 * commanded)
            self._apply_contact_tests(speed_um_s)
        found = [read(Gap, self.gaps[n * Gap.SIZE :]) for n in range(len(readings))]
        for one in found:
            one.body_mm = one.gap_mm - robot[Robot.radius_um] // 1000
        first = vars(found[0]) if found else {}
        return SimpleNamespace(found=found, **first, **vars(read(Room, self.room)))

    def forbids(self, *readings, speed=0.3, gear=1, curvature=0, accel_um_s2=0):
        self._list(readings)
        put(Command, self.command, gear=gear, curvature=curvature, accel_um_s2=accel_um_s2)
        return self._is_forbidden(
            self.robot, self.command, self.scene, self.readings, self.tests, round(1e6 * speed)
        )
