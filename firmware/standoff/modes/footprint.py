"""The guard's and the monitor's steps for a robot with a footprint, in either mode."""

from binascii import a2b_base64

from standoff.base.angles import ONE, STEPS
from standoff.base.constants import Constants, Robot, copy_to_block
from standoff.base.memory import directory, halfwords, words
from standoff.base.native import Words, block, micropython, ptr32, short_block
from standoff.base.rounding import least, milli_up
from standoff.perception.odometry import Wheels
from standoff.perception.readings import Scene
from standoff.safety.footprint.ground import Ground, sweep
from standoff.safety.footprint.guard import survey
from standoff.safety.footprint.lane import Lane, mark_lane
from standoff.safety.footprint.monitor import forbids
from standoff.safety.footprint.turning import (
    axle_share,
    compute_corner_ratio,
    lengthen,
    outer_wheel_um_s,
    rim_speed_um_s,
)
from standoff.safety.path import ON_THE_SPOT, Path, in_view_mm, lay_out

TYPE_CHECKING = False
if TYPE_CHECKING:
    from standoff.modes.core import Core


class Held(Words):
    """The blocks that it finds in its directory."""

    robot: int
    wheels: int
    scene: int
    readings: int
    gaps: int
    room: int
    tests: int
    path: int
    sines: int
    longest: int
    shortest: int
    outline: int
    sides: int
    supports: int
    ground: int
    lane: int


@micropython.viper
def _stop_for_turn(held: ptr32, speed_um_s: int) -> int:
    """Returns the speed that a stop has to take off, and lengthens both stops if that is over S."""
    robot, path = block(held, Held.robot), block(held, Held.path)
    if robot[Robot.is_car] or not robot[Robot.is_inline]:  # no driven wheel is faster than S
        return speed_um_s
    if path[Path.gear] == ON_THE_SPOT:
        stopping_um_s = rim_speed_um_s(block(held, Held.outline), block(held, Held.wheels))
        share = ONE
    else:
        stopping_um_s = outer_wheel_um_s(path, robot, speed_um_s)
        share = axle_share(speed_um_s, stopping_um_s)
    if speed_um_s < stopping_um_s <= robot[Robot.speed_cap_um_s]:
        shortest, longest = block(held, Held.shortest), block(held, Held.longest)
        lengthen(shortest, robot, stopping_um_s, 0 - robot[Robot.brake_um_s2], share)
        lengthen(longest, robot, stopping_um_s, robot[Robot.accel_um_s2], share)
        lay_out(path, robot, shortest, longest, block(held, Held.scene)[Scene.turning])
    return stopping_um_s


class Body:
    def __init__(self, constants: Constants, mode: "Core") -> None:
        values = constants.footprint
        self.robot, self.wheels, self.sines = mode.robot, mode.wheels, mode.sines
        self.scene, self.readings = mode.scene, mode.readings
        self.gaps, self.room, self.path = mode.gaps, mode.room, mode.path
        self.longest, self.shortest, self.tests = mode.longest, mode.shortest, mode.tests
        self.outline = copy_to_block(values["outline"])
        self.sides = copy_to_block(values["sides"])
        self.supports, packed = halfwords(STEPS), a2b_base64(values["supports"])
        for step in range(STEPS):
            self.supports[step] = packed[2 * step + 1] << 8 | packed[2 * step]
        self.ground, self.lane = words(Ground.SIZE), words(Lane.SIZE)
        self.held = directory(self, Held.NAMES)

    @micropython.viper
    def survey(self, speed_um_s: int, look_ahead_mm: int) -> None:
        held = ptr32(self.held)
        robot, path = block(held, Held.robot), block(held, Held.path)
        shortest, longest = block(held, Held.shortest), block(held, Held.longest)
        scene, outline = block(held, Held.scene), block(held, Held.outline)
        ground, sides = block(held, Held.ground), block(held, Held.sides)
        lane, sines = block(held, Held.lane), short_block(held, Held.sines)
        stopping_um_s = int(_stop_for_turn(held, speed_um_s))
        fastest = compute_corner_ratio(path, outline)
        drift_mm_s = 0
        if robot[Robot.is_inline] and path[Path.gear] == ON_THE_SPOT:
            drift_mm_s = milli_up(least(block(held, Held.wheels)[Wheels.bound_um_s], speed_um_s))
            if robot[Robot.view_urad]:
                curvature = robot[Robot.spot_curvature] + robot[Robot.curvature_error]
                path[Path.in_view_mm] = in_view_mm(robot, curvature, scene[Scene.turning])
        if stopping_um_s > robot[Robot.speed_cap_um_s]:  # beyond the arithmetic, so it brakes
            path[Path.in_view_mm] = 0
        supports = short_block(held, Held.supports)
        sweep(ground, sides, outline, supports, sines, robot, path, shortest, longest)
        mark_lane(lane, outline, path)
        readings, gaps = block(held, Held.readings), block(held, Held.gaps)
        room, tests = block(held, Held.room), block(held, Held.tests)
        survey(
            path, robot, shortest, longest, scene, readings, sines, gaps, room, tests,
            outline, ground, sides, lane, fastest, drift_mm_s, look_ahead_mm,
        )  # fmt: skip

    @micropython.viper
    def is_forbidden(
        self,
        robot: ptr32,
        command: ptr32,
        scene: ptr32,
        readings: ptr32,
        tests: ptr32,
        speed_um_s: int,
    ) -> bool:
        outline = ptr32(self.outline)
        is_wrong = forbids(robot, outline, command, scene, readings, tests, speed_um_s)
        return is_wrong  # noqa: RET504
