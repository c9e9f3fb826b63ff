"""CARMEN logs, plain or gzipped: FLASER and ROBOTLASER1 lines, each with a scan and a pose."""

import gzip
import io
import math
import re
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from standoff_host.base import text
from standoff_host.base.errors import UserError
from standoff_host.logs.log import Findings, Mounting, Pose, Scan

GZIP = b"\x1f\x8b"
_SIGN = re.compile(r"(?m)^[ \t]*+(# CARMEN Logfile|(FLASER|ROBOTLASER1|ODOM) +-?\d|PARAM +robot_)")
_NOT_NEEDED = {"PARAM", "ODOM", "SYNC", "NEFF", "TRUEPOS"}  # each scan has its own pose
# A small gzip can hold gigabytes of anything. A long line counts as several.
_OTHER_LINES, _OTHER_LINES_A_SCAN, _USUAL_LINE = 100_000, 200, 500
_LONGEST_LINE = 1 << 18
_USUAL_REACH = 80.0  # m; its drivers write 81.83 or 81.91 for no echo
# The words of each kind of line, by name. A name that ends in # is a count and that many words.
_POSES = "laser_x laser_y laser_heading x y heading"
_END = "stamp host logged_at"
_LAYOUTS = {
    "FLASER": f"ranges# {_POSES} {_END}".split(),
    "ROBOTLASER1": (
        f"type first_angle view step reach accuracy remission_mode ranges# remissions# {_POSES}"
        f" speed turn_rate forward_safety side_safety turn_axis {_END}"
    ).split(),
}


def is_carmen(path: Path, start: bytes) -> bool:
    if start.startswith(GZIP):
        try:
            start = zlib.decompressobj(31).decompress(start, 1 << 18)
        except zlib.error as error:
            raise UserError(f"{path}: its gzip data is damaged ({error}); copy it again") from None
    return bool(_SIGN.search(text.decode(start)))


class _Line(NamedTuple):
    number: int
    text: str
    done: float  # the share of the file


class CarmenLog:
    kind = "CARMEN log"
    profile = None
    unsupported_sensors = ()
    speed_source = "odometry"

    def __init__(self, path: Path) -> None:
        self._path, self.scanners = path, [self]
        self.mounting: Mounting | None = None
        for _ in self._scan_lines(Findings()):  # the parameters stand before the first
            break

    def scans(self, findings: Findings) -> Iterator[Scan]:
        return (scan for scan, _ in self._scan_lines(findings))

    def poses(self, findings: Findings) -> Iterator[Pose]:
        return (pose for _, pose in self._scan_lines(Findings()))  # `scans` reports the same lines

    def _scan_lines(self, findings: Findings) -> Iterator[tuple[Scan, Pose]]:
        lines_left = _OTHER_LINES
        for line in self._lines(findings):
            words = line.text.split()
            try:
                if words and words[0] in _LAYOUTS:
                    named = _named(words)
                    yield _scan(named, line.done), _pose(named)
                    lines_left += _OTHER_LINES_A_SCAN
                    continue
                if words[:2] == ["PARAM", "robot_frontlaser_offset"]:
                    self.mounting = self.mounting or _mounting(float(words[2]))
                elif words and words[0] not in _NOT_NEEDED and not words[0].startswith("#"):
                    findings.add("lines of a kind that is not read, skipped", 1, _example(line))
            except (ValueError, IndexError, ZeroDivisionError):
                findings.add("damaged lines, skipped", 1, _example(line))
            lines_left -= 1 + len(line.text) // _USUAL_LINE
            if lines_left < 0:
                raise UserError(
                    f"{self._path}, line {line.number}: too much that is no scan; the limit is"
                    f" {_OTHER_LINES:,} other lines, and {_OTHER_LINES_A_SCAN} more for each scan"
                )

    def _lines(self, findings: Findings) -> Iterator[_Line]:
        size, number = self._path.stat().st_size, 1
        with self._path.open("rb") as file:
            stream = gzip.GzipFile(fileobj=file) if file.peek(2).startswith(GZIP) else file
            try:
                lines = io.TextIOWrapper(stream, text.encoding_of(stream.peek(4)), errors="replace")
                while line := lines.readline(_LONGEST_LINE):
                    yield _Line(number, line.strip("\ufeff\x1a"), file.tell() / size)
                    number += line.endswith("\n")
            except (EOFError, zlib.error, gzip.BadGzipFile):
                findings.add(
                    "the file is cut short or damaged; read up to there", 1, f"line {number}"
                )


def _example(line: _Line) -> str:
    return f"line {line.number}: {text.excerpt(line.text)}"


def _mounting(offset: float) -> Mounting:
    if not math.isfinite(offset):
        raise ValueError("no number")
    return Mounting(offset, 0, False)


def _named(words: list[str]) -> dict[str, Any]:
    """Checks the line's length too, so that no range is taken for a pose."""
    named: dict[str, Any] = {}
    at = 1
    for name in _LAYOUTS[words[0]]:
        word, at = words[at], at + 1
        if not name.endswith("#"):
            named[name] = word
        elif (count := int(word)) >= 0:
            named[name], at = words[at : at + count], at + count
        else:
            raise ValueError("a negative count")
    if at != len(words):
        raise ValueError("too many words")
    return named


def _scan(line: dict[str, Any], done: float) -> Scan:
    ranges = np.array(line["ranges#"], float)
    if "step" in line:
        first, step, reach = float(line["first_angle"]), float(line["step"]), float(line["reach"])
    else:  # 180°, and with an odd number of beams both of its edges
        first, step, reach = -math.pi / 2, math.pi / (len(ranges) - len(ranges) % 2), _USUAL_REACH
    return Scan(_pose(line).stamp, 0, first, step, ranges, reach, done)


def _pose(line: dict[str, Any]) -> Pose:
    position = complex(float(line["x"]), float(line["y"]))
    return Pose(float(line["stamp"]), position, float(line["heading"]))
