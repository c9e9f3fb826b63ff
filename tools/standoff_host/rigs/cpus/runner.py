"""Runs a board's machine code on its own instruction set.

As on the chips, floats are single and small integers have 31 bits. There is no `machine` or `os`,
machine code lies outside the heap, and speed means nothing.
"""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from standoff_host.base.cache import cache_folder
from standoff_host.deploy import build
from standoff_host.rigs.pipes import Pipes

# By mpy-cross's name for the instruction set
_EMULATORS = {
    "armv7emsp": ("qemu-arm", "max"),  # it aborts on cortex-m33; this runs the same Thumb-2
    "xtensawin": ("qemu-xtensa", "de212"),
    "rv32imc": ("qemu-riscv32", "lowrisc-ibex"),
}
ARCHITECTURES = tuple(_EMULATORS)


def _folder() -> Path:
    return Path(os.environ.get("MICROPYTHON_CPUS") or cache_folder() / "cpus-v1.25.0").absolute()


def find(architecture: str) -> list[str] | None:
    """The command that starts MicroPython, or None if it has not been built."""
    name, cpu = _EMULATORS[architecture]
    emulator, program = shutil.which(name), _folder() / f"{architecture}.elf"
    return [emulator, "-cpu", cpu, str(program)] if emulator and program.is_file() else None


def make() -> None:
    script = Path(__file__).with_name("build-micropython")
    subprocess.run(["bash", str(script), str(_folder())], check=True)


class CpuChannel(Pipes):
    """To a board's files, whose main.py is a script from `on_chip`."""

    def __init__(self, command: list[str], files: dict[str, bytes]) -> None:
        self._folder = tempfile.TemporaryDirectory()
        folder = Path(self._folder.name)
        build.write(files, folder)
        super().__init__([*command, str(folder / "main.py")], folder)

    def close(self) -> None:
        self._process.kill()
        self._process.communicate()
        self._folder.cleanup()
