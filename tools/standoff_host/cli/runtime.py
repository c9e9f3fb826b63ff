"""Tells the user when the firmware has to run in CPython."""

import sys

from standoff_host.rigs import unix_port

_INSTALL_HINT = (
    "The firmware runs in CPython, which is several times slower than MicroPython's unix port with"
    " the viper emitter. Install `micropython` from conda-forge, Debian 13 or Homebrew."
)


def warn_if_unix_port_is_missing(backend: str) -> None:
    """`backend` is the value of --on."""
    if backend == "host" and not unix_port.find_program():
        print(_INSTALL_HINT, file=sys.stderr)
