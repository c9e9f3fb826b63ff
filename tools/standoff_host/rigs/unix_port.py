"""Finds MicroPython's unix port and runs the firmware in it, far faster than CPython does."""

import atexit
import functools
import gc
import os
import shutil
import subprocess
import sys
import weakref
from pathlib import Path
from typing import Any

from standoff_host.profile import Profile
from standoff_host.rigs import unix_files
from standoff_host.rigs.pipes import Pipes
from standoff_host.rigs.remote import RemoteRig

_VIPER_PROBE = "@micropython.viper\ndef f(): pass\nf()"


@functools.cache
def find_program() -> str | None:
    """Returns the `micropython` beside this Python or on PATH, if it can run viper code."""
    search_path = os.pathsep.join((str(Path(sys.executable).parent), os.environ.get("PATH", "")))
    if not (program := shutil.which("micropython", path=search_path)):
        return None
    probe = subprocess.run([program, "-c", _VIPER_PROBE], capture_output=True, check=False)
    return None if probe.returncode else program


def start_script(program: str, script_name: str, heap_size: str) -> Pipes:
    """Runs a script from `on_chip`."""
    directory = unix_files.kept()
    return Pipes([program, "-X", f"heapsize={heap_size}", str(directory / script_name)], directory)


@functools.cache
def _get_idle_processes(process_id: int) -> list[Pipes]:
    """A forked child must not use its parent's processes, so each `process_id` has its own list."""
    return []


class UnixPortRig(RemoteRig):
    """Has a process to itself. A later rig reuses it, since compiling the firmware takes time."""

    def __init__(self, program: str, profile: Profile, constants: dict[str, Any]) -> None:
        idle_processes = _get_idle_processes(os.getpid())
        if not idle_processes:
            gc.collect()  # releases the process of any rig that only a reference cycle holds
        try:
            process = idle_processes.pop()
        except IndexError:
            process = start_script(program, "scripted_main.py", "8M")
            atexit.register(process.close)
        self._release = weakref.finalize(self, idle_processes.append, process)
        super().__init__(process, profile, constants)

    def _request(self, message_type: int, payload: bytes = b"") -> bytes:
        try:
            return super()._request(message_type, payload)
        except BaseException:
            self._release.detach()  # the process has died, or is in the middle of a reply
            raise
