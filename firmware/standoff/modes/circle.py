"""The guard's and the monitor's steps for a robot that is taken for a circle, in either mode."""

from standoff.base.memory import directory
from standoff.base.native import Words, block, micropython, ptr32, short_block
from standoff.safety.guard import survey
from standoff.safety.monitors.controller import is_forbidden

TYPE_CHECKING = False
if TYPE_CHECKING:
    from standoff.base.constants import Constants
    from standoff.modes.core import Core


class Held(Words):
    """The blocks of the mode that it finds in its directory."""

    robot: int
    scene: int
    readings: int
    gaps: int
    room: int
    tests: int
    path: int
    sines: int
    longest: int
    shortest: int


class Body:
    def __init__(self, constants: "Constants", mode: "Core") -> None:
        self.held, self.is_forbidden = directory(mode, Held.NAMES), is_forbidden

    @micropython.viper
    def survey(self, speed_um_s: int, look_ahead_mm: int) -> None:
        held = ptr32(self.held)
        robot, path = block(held, Held.robot), block(held, Held.path)
        shortest, longest = block(held, Held.shortest), block(held, Held.longest)
        scene, readings = block(held, Held.scene), block(held, Held.readings)
        gaps, room = block(held, Held.gaps), block(held, Held.room)
        survey(
            path,
            robot,
            shortest,
            longest,
            scene,
            readings,
            short_block(held, Held.sines),
            gaps,
            room,
            block(held, Held.tests),
        )
