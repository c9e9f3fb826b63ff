"""A channel to MicroPython in a child process."""

import subprocess
from contextlib import suppress
from pathlib import Path
from typing import IO, cast

from standoff_host.base.errors import REPORT, UserError

READY = b"ready"


class Pipes:
    """Runs `command`, which imports from `directory` and prints READY once it has started."""

    def __init__(self, command: list[str], directory: Path) -> None:
        self._process = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={"MICROPYPATH": str(directory)},
        )
        self._stdin = cast(IO[bytes], self._process.stdin)
        self._stdout = cast(IO[bytes], self._process.stdout)
        self.read(len(READY))

    def write(self, data: bytes) -> None:
        try:
            self._stdin.write(data)
            self._stdin.flush()
        except BrokenPipeError:  # which the command would take for a reader that has left
            raise UserError("MicroPython stopped", REPORT) from None

    def read(self, size: int) -> bytes:
        data = self._stdout.read(size)
        if len(data) < size:
            raise UserError(f"MicroPython stopped: {data!r}", REPORT)
        return data

    def close(self) -> None:
        self._process.kill()
        with suppress(BrokenPipeError), self._process:
            pass
