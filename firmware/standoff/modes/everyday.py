"""Binds the contact tests to a mode's structs. Only a profile with the everyday rule loads it."""

from standoff.base.memory import directory
from standoff.base.native import Words, block, micropython, ptr32
from standoff.safety.command import Command
from standoff.safety.contact_limit import apply_contact_tests

TYPE_CHECKING = False
if TYPE_CHECKING:
    from standoff.modes.core import Core


class Held(Words):
    """Indices into the pointer table. Each field is an attribute of the mode."""

    tests: int
    room: int
    robot: int
    wheels: int
    path: int
    shortest: int
    longest: int
    gaps: int
    command: int


class ContactLimiter:
    def __init__(self, mode: "Core") -> None:
        self.held = directory(mode, Held.NAMES)

    @micropython.viper
    def apply_tests(self, speed_um_s: int) -> None:
        held = ptr32(self.held)
        apply_contact_tests(
            block(held, Held.tests),
            block(held, Held.room),
            block(held, Held.robot),
            block(held, Held.wheels),
            block(held, Held.path),
            block(held, Held.shortest),
            block(held, Held.longest),
            block(held, Held.gaps),
            speed_um_s,
            block(held, Held.command)[Command.speed_um_s],
        )
