"""The types of native.py, as viper sees them."""

from typing import ClassVar, Protocol

import micropython as micropython
from micropython import const as const

class _Memory(Protocol):
    def __getitem__(self, at: int, /) -> int: ...
    def __setitem__(self, at: int, value: int, /) -> None: ...
    def __len__(self) -> int: ...

class ptr8(bytearray):
    def __init__(self, buffer: _Memory | bytes, /) -> None: ...

class ptr16(_Memory):
    """Unsigned 16-bit cells."""

    def __init__(self, buffer: ptr16, /) -> None: ...
    def __getitem__(self, at: int, /) -> int: ...
    def __setitem__(self, at: int, value: int, /) -> None: ...
    def __len__(self) -> int: ...

class ptr32(_Memory):
    """Signed 32-bit cells."""

    def __init__(self, buffer: ptr32, /) -> None: ...
    def __getitem__(self, at: int, /) -> int: ...
    def __setitem__(self, at: int, value: int, /) -> None: ...
    def __len__(self) -> int: ...

class Words:
    SIZE: ClassVar[int]
    NAMES: ClassVar[str]

def inline[T](function: T, /) -> T:
    """The build puts such a function's body in the place of each call.

    It is either one expression with no side effect, or a procedure for viper code. A procedure may
    not return from inside a loop, and a call to it is a whole statement, value or test.
    """

def span(cells: int, /) -> int:
    """Makes a field this many cells long."""

def row(table: ptr32, at: int, /) -> ptr32:
    """The block that starts at this cell of a table. Only viper code may ask for one."""

def short_row(table: ptr16, at: int, /) -> ptr16: ...
def byte_row(table: ptr8, at: int, /) -> ptr8: ...
def block(directory: ptr32, field: int, /) -> ptr32:
    """One of the blocks in a `memory.directory`. Only viper code may ask for one."""

def short_block(directory: ptr32, field: int, /) -> ptr16: ...
