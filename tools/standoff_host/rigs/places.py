"""Chooses where the firmware runs. The emulator is optional, so it is imported on demand."""

from typing import Literal

from standoff.base.constants import Constants
from standoff_host.base.errors import require_extra
from standoff_host.profile import Profile, constants
from standoff_host.rigs import unix_port
from standoff_host.rigs.host import HostRig
from standoff_host.rigs.interface import Rig

Place = Literal["host", "chip"]


def require_emulator() -> None:
    require_extra("chip", "the emulated chip", "rp2040py", "littlefs")


def get_host_runtime_name() -> str:
    return "MicroPython's unix port" if unix_port.find_program() else "CPython"


def create_host_rig(profile: Profile, **constant_overrides: object) -> Rig:
    """Runs the firmware in MicroPython's unix port if that is installed, otherwise in CPython."""
    values = constants.for_board(profile) | constant_overrides
    if program := unix_port.find_program():
        return unix_port.UnixPortRig(program, profile, values)
    return HostRig(profile, Constants(values))


def wired(place: Place, profile: Profile) -> Rig:
    """The firmware as it is shipped, seen from its pins."""
    if place == "host":
        return create_host_rig(profile)
    require_emulator()
    from standoff_host.rigs.chip.rigs import WiredChip

    return WiredChip(profile)
