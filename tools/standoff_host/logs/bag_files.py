"""The files of a ROS bag, whole, compressed or cut short: its topics, and their bytes."""

import re
import shutil
import tempfile
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from pathlib import Path

import zstandard

from standoff_host.base.errors import UserError
from standoff_host.base.text import excerpt
from standoff_host.logs import indexed, sqlite_journal, unindexed
from standoff_host.logs.log import MCAP, ROS1, SQLITE, ZSTD, Findings
from standoff_host.logs.unindexed import ROS1_ENCODING, Stored

_CUT_SHORT = "the bag is cut short or damaged; read up to there"
_AGAIN = "copy or record it again"
_SPARE_BYTES = 1 << 28  # that unpacking leaves free on the disk
_PIECE_BYTES = 1 << 20
_ROS2_SUFFIXES = (".db3", ".mcap", ".db3.zstd", ".mcap.zstd")
_ROS1_SUFFIXES = (".bag", ".bag.active")
# `rosbag record --split` can put its own start time into the name of each part.
_PART_NAME = re.compile(r"(.*?)(?:\d{4}(?:-\d\d){5})?_(\d+)\.(?:db3|mcap|bag)(?:\.\w+)?")


class BagFiles:
    """It goes by the files' content. A recorder that dies leaves no index and no metadata.yaml."""

    def __init__(self, path: Path, findings: Findings) -> None:
        self.name, self.is_ros1 = path, False
        self.kinds: dict[str, str] = {}  # of each topic that has a message
        self.counts: Counter[str] = Counter()
        self._scratch: tempfile.TemporaryDirectory[str] | None = None
        self._readers: list[Callable[[Collection[str]], Iterator[Stored]]] = []
        refusals = []
        for file in _parts(path) if path.is_dir() else [path]:
            try:
                self._add(file, findings)
            except UserError as refusal:
                refusals.append(refusal)
                findings.add("files of the bag that cannot be read, skipped", 1, str(refusal))
        if not self._readers:
            raise refusals[0]

    def messages(self, topics: Collection[str], findings: Findings) -> Iterator[Stored]:
        for read in self._readers:
            try:
                yield from read(topics)
            except Exception as error:  # SQLite, struct and the codecs each raise their own
                findings.add(_CUT_SHORT, 1, excerpt(str(error) or type(error).__name__))

    def _add(self, given: Path, findings: Findings) -> None:
        file = self._unpacked(given, findings) if _start(given).startswith(ZSTD) else given
        start = _start(file)
        if not start.startswith((ROS1, SQLITE, MCAP)):
            raise UserError(f"{given}: holds {'no ROS bag' if start else 'nothing'}; {_AGAIN}")
        try:
            if start.startswith(SQLITE):
                index = indexed.open_sqlite(self._apply_journal(file, findings))
            else:
                index = (indexed.open_ros1 if start.startswith(ROS1) else indexed.open_mcap)(file)
        except UserError:
            raise
        except Exception as error:  # as above
            if start.startswith(SQLITE):
                raise UserError(
                    f"{given}: its database is cut short or damaged ({error});"
                    " `sqlite3 FILE .recover | sqlite3 NEW.db3` saves what is left"
                ) from None
            self._add_unindexed(file, given, findings)
            return
        for topic, topic_type, count in index.message_counts:
            self._count_messages(topic, topic_type, count)
        self._readers.append(index.read_messages)

    def _count_messages(self, topic: str, topic_type: unindexed.TopicType, count: int) -> None:
        if count:
            self.kinds[topic] = topic_type.name
            self.counts[topic] += count
            self.is_ros1 |= topic_type.encoding == ROS1_ENCODING

    def _apply_journal(self, file: Path, findings: Findings) -> Path:
        if not sqlite_journal.find_journals(file):
            return file
        copy = self._create_temporary_path()
        try:
            sqlite_journal.recover_copy(file, copy, findings)
        except OSError as error:
            raise UserError(
                f"{file}: cannot copy it to apply its journal: {error.strerror};"
                " check its permissions, or set TMPDIR to a larger disk"
            ) from None
        return copy

    def _add_unindexed(self, file: Path, given: Path, findings: Findings) -> None:
        read = unindexed.ros1 if _start(file).startswith(ROS1) else unindexed.mcap
        before = self.counts.total()
        with suppress(Exception):  # `messages` reports where it ends
            for stored in read(file):
                self._count_messages(stored.topic, stored.topic_type, 1)
        if self.counts.total() == before:
            raise UserError(
                f"{given}: this bag is cut short or damaged before its first message; {_AGAIN}"
            )
        findings.add("the bag has no index, as when it is cut short; read from the top")
        self._readers.append(lambda topics: (each for each in read(file) if each.topic in topics))

    def _create_temporary_path(self) -> Path:
        self._scratch = self._scratch or tempfile.TemporaryDirectory()
        return Path(tempfile.mkdtemp(dir=self._scratch.name), "bag")

    def _unpacked(self, file: Path, findings: Findings) -> Path:
        unpacked = self._create_temporary_path()
        room = shutil.disk_usage(unpacked.parent).free - _SPARE_BYTES
        with file.open("rb") as packed, unpacked.open("wb") as out:
            stream = zstandard.ZstdDecompressor().stream_reader(packed, read_across_frames=True)
            try:
                while piece := stream.read(_PIECE_BYTES):
                    if not out.tell() and not piece.startswith((ROS1, SQLITE, MCAP)):
                        raise UserError(
                            f"{file}: holds no ROS bag; {_AGAIN}"
                        )  # and perhaps gigabytes
                    if (room := room - out.write(piece)) < 0:
                        raise UserError(
                            f"{file}: no room to unpack it; set TMPDIR to a larger disk"
                        )
            except zstandard.ZstdError:
                findings.add(_CUT_SHORT)
        if not unpacked.stat().st_size:
            raise UserError(
                f"{file}: compressed with zstd, but cut short or damaged at its start; {_AGAIN}"
            )
        return unpacked


def _start(file: Path) -> bytes:
    with file.open("rb") as opened:
        return opened.read(len(SQLITE))


def _parts(folder: Path) -> list[Path]:
    """In the recorder's order: name_9 comes before name_10."""
    entries = {file for file in folder.iterdir() if file.is_file()}
    files = {file for file in entries if file.name.endswith(_ROS2_SUFFIXES)}
    files = files or {file for file in entries if file.name.endswith(_ROS1_SUFFIXES)}
    # A recorder that dies while it compresses a file leaves both, and `rosbag reindex` a backup.
    files -= {file.with_name(file.name + ".zstd") for file in files}
    files -= {file.with_suffix(".orig" + file.suffix) for file in files}
    if not files:
        raise UserError(
            f"{folder}: a folder, but no ROS bag, for it has no .db3, .mcap or .bag file;"
            " name the folder that holds one"
        )
    if len(files) == 1:
        return list(files)
    matches = {file: match for file in files if (match := _PART_NAME.fullmatch(file.name))}
    by_index = {int(match[2]): file for file, match in matches.items()}
    if len(by_index) < len(files) or len({match[1] for match in matches.values()}) > 1:
        raise UserError(f"{folder}: holds the files of several bags; name one of them")
    return [by_index[index] for index in sorted(by_index)]
