"""The blocks that both modes decide on, and the steps that they share."""

from standoff.base import verdicts
from standoff.base.angles import SINES
from standoff.base.constants import Constants, Robot, copy_to_block
from standoff.base.memory import words
from standoff.base.native import inline, ptr32
from standoff.base.ruling import Ruling
from standoff.perception.readings import Reading
from standoff.perception.surroundings import Surroundings
from standoff.safety.command import Command
from standoff.safety.condition import Stop
from standoff.safety.contact import ContactTest
from standoff.safety.guard import Gap, Room
from standoff.safety.latch import Latch, cut
from standoff.safety.monitors.physics import Physics
from standoff.safety.path import UNLIMITED_MM, Path

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from standoff.base.parts import Board, Body, Car


def module(name: str) -> "Any":  # noqa: ANN401
    """What the profile names is imported here, so that the rest takes no memory."""
    return __import__("standoff." + name, None, None, ("*",))


class Core:
    sense: "Callable[[int], None] | None" = None  # what a drive has to do before it is counted

    def __init__(self, robot: ptr32, surroundings: Surroundings) -> None:
        self.robot, self.wheels = robot, surroundings.wheels
        self.sines = SINES
        self.scene, self.readings = surroundings.scene, surroundings.readings
        self.gaps = words(len(self.readings) // Reading.SIZE * Gap.SIZE)
        self.room = words(Room.SIZE)
        self.path, self.longest = words(Path.SIZE), words(Stop.SIZE)
        has_choice = robot[Robot.is_inline] and robot[Robot.actual_acceleration]
        self.shortest = words(Stop.SIZE) if has_choice else self.longest
        self.command, self.physics = words(Command.SIZE), words(Physics.SIZE)
        self.ruling, self.latch = words(Ruling.SIZE), words(Latch.SIZE)
        self.ruling[Ruling.verdict] = verdicts.BRAKE
        self.path[Path.in_view_mm] = UNLIMITED_MM

    def fit_steering(self, constants: Constants, board: "Board", around: Surroundings) -> None:
        self.begin = around.begin
        if constants.steering:
            self.car: Car = module("modes.car_odometry").CarOdometry(constants, board, self, around)
            self.begin = self.car.begin

    def fit_body(self, constants: Constants) -> None:
        """A circle and a footprint each have a guard and a monitor. A board loads one pair."""
        self.tests = copy_to_block(constants.contact_tests or [0] * ContactTest.SIZE)
        self._apply_contact_tests: Callable[[int], None] | None = None
        if constants.contact_tests:
            self._apply_contact_tests = module("modes.everyday").ContactLimiter(self).apply_tests
        name = "modes.footprint" if constants.footprint else "modes.circle"
        self.body: Body = module(name).Body(constants, self)
        self._survey, self._is_forbidden = self.body.survey, self.body.is_forbidden

    def counter(self, board: "Board", index: int, pins: "list[int]") -> "Any":  # noqa: ANN401
        """The number of pins says what counts: a single channel, an encoder, or Hall sensors."""
        if len(pins) == 2:
            return board.encoder(index, pins)
        if len(pins) == 1:
            return module("drivers.one_channel").Counter(board, index, pins)
        return module("drivers.hall").Counter(board, index, pins, self.latch, self.ruling)

    def wheel_counters(self, board: "Board", pins: "dict[str, Any]") -> "list[Any]":
        keys = ("left_encoder", "right_encoder")
        return [self.counter(board, side, pins[key]) for side, key in enumerate(keys)]


@inline
def within_cap(latch: ptr32, robot: ptr32, speed_um_s: int) -> int:
    """A speed beyond the arithmetic is a cut, and goes no further."""
    if speed_um_s <= robot[Robot.speed_cap_um_s]:
        return speed_um_s
    cut(latch, verdicts.OVERSPEED, speed_um_s, robot[Robot.speed_cap_um_s])
    return robot[Robot.speed_cap_um_s]
