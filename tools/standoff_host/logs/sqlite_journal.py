"""Recovers the transactions that a killed recorder left in the journal of an SQLite bag."""

import shutil
import sqlite3
import struct
from contextlib import closing
from pathlib import Path

from standoff_host.logs.log import Findings

_SUFFIXES = ("-wal", "-journal")
_WAL_HEADER = struct.Struct(">8xI4x8s8x")  # page size, salt
_FRAME_HEADER = struct.Struct(">4xI8s8x")  # database size if the frame commits, salt


def find_journals(database: Path) -> dict[str, Path]:
    """Returns the non-empty journal files of `database`, by suffix."""
    paths = {suffix: Path(f"{database.resolve()}{suffix}") for suffix in _SUFFIXES}
    return {key: path for key, path in paths.items() if path.is_file() and path.stat().st_size}


def recover_copy(database: Path, output: Path, findings: Findings) -> None:
    """Copies `database` to `output` and applies its journal there, since recovery writes."""
    journals = find_journals(database)
    shutil.copyfile(database, output)
    for suffix, journal in journals.items():
        shutil.copyfile(journal, f"{output}{suffix}")
    with closing(sqlite3.connect(output)) as connection:
        connection.execute("SELECT count(*) FROM sqlite_master")
        _, frame_count, _ = connection.execute("PRAGMA wal_checkpoint").fetchone()
    for journal in journals.values():
        findings.add("journals of a recorder that was killed, applied", 1, journal.name)
    if (wal := journals.get("-wal")) and frame_count < _count_committed_frames(wal):
        findings.add("the -wal file is damaged; read up to there", 1, wal.name)


def _count_committed_frames(wal: Path) -> int:
    """Ignores checksums. SQLite stops at the first bad one, and reports no error."""
    count, size = 0, wal.stat().st_size
    with wal.open("rb") as file:
        page_size, salt = _WAL_HEADER.unpack(file.read(_WAL_HEADER.size).ljust(_WAL_HEADER.size))
        offsets = range(_WAL_HEADER.size, size - _FRAME_HEADER.size, _FRAME_HEADER.size + page_size)
        for number, offset in enumerate(offsets, 1):
            file.seek(offset)
            database_size, frame_salt = _FRAME_HEADER.unpack(file.read(_FRAME_HEADER.size))
            if database_size and frame_salt == salt:
                count = number
    return count
