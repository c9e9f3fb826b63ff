"""All the sensors together: what they list, and where the robot is."""

from standoff.base.constants import Constants, Optics, Robot, SensorConstants
from standoff.base.memory import directory, words
from standoff.base.native import Words, block, micropython, ptr32
from standoff.perception.odometry import Odometry, Wheels, extend_trail, measure
from standoff.perception.readings import Reading, Scene
from standoff.perception.tracked import MOST_OBSTACLES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from standoff.base.parts import View


class Held(Words):
    """The blocks that it finds in its directory."""

    robot: int
    wheels: int
    window: int
    scene: int
    now: int
    trail: int


class Surroundings(Odometry):
    """Each part is imported where it is needed, so that the others take no memory."""

    def __init__(self, constants: Constants) -> None:
        super().__init__(constants.robot)
        self.robot = robot = constants.robot
        self._near = constants.near_readings
        self._has_footprint = bool(constants.footprint)
        self._follow: Callable[..., None] | None = None
        self.views = [self._view(sensor) for sensor in constants.sensors]
        others = 2 * len(self.views) + MOST_OBSTACLES * robot[Robot.is_inline]
        self.scene = words(Scene.SIZE)
        self.scene[Scene.room] = self._near * Reading.SIZE
        self.readings = words((self._near + others) * Reading.SIZE)
        self.held = directory(self, Held.NAMES)

    def _view(self, sensor: SensorConstants) -> "View":
        if not sensor.rotates:
            from standoff.perception.beam import Beam

            return Beam(sensor, self.robot, self)
        from standoff.perception.sweep import Sweep

        sweep = Sweep(sensor, self.robot, self, self._near)
        if self._near:
            from standoff.perception.place import Place, follow

            self.place, self._follow = words(Place.SIZE), follow
        if self._has_footprint:
            from standoff.perception.wedges import Wedges

            wedges = Wedges()
            sweep.note_beams, sweep.place_readings = wedges.note, wedges.place
        elif self._near:
            from standoff.perception.points import place_readings

            sweep.place_readings = place_readings
        if sensor.optics[Optics.watch_ms]:
            from standoff.perception.stillness import Stillness

            sweep.stillness = Stillness()
        return sweep

    @micropython.viper
    def begin(self, elapsed_us: int, left_count: int, right_count: int) -> None:
        """Moves the robot on, and empties the list. Each view then adds its readings."""
        held = ptr32(self.held)
        robot, wheels = block(held, Held.robot), block(held, Held.wheels)
        scene = block(held, Held.scene)
        now, trail, follow = block(held, Held.now), block(held, Held.trail), self._follow
        wheels[Wheels.elapsed_us] = elapsed_us
        measure(wheels, robot, block(held, Held.window), left_count, right_count)
        extend_trail(now, wheels, robot, trail)
        if follow:
            follow(self.place, now, wheels, robot, trail)
        scene[Scene.end] = scene[Scene.turning] = scene[Scene.oldest_us] = 0
