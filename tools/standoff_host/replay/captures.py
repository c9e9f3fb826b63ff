"""Bytes from a lidar's serial port, paced as the lidar sent them."""

import itertools
import math
from collections.abc import Iterator
from pathlib import Path
from typing import cast

from standoff_host import devices
from standoff_host.base import text
from standoff_host.base.errors import UserError
from standoff_host.base.files import read_text
from standoff_host.devices.stream import Reader
from standoff_host.logs import hex_dump
from standoff_host.logs.log import Findings
from standoff_host.profile import Profile
from standoff_host.profile.devices import SENSORS
from standoff_host.replay.fitting import with_lidar
from standoff_host.replay.frame_count import FrameCount, count_frames
from standoff_host.replay.source import Piece
from standoff_host.rigs.guard_host import Place

_READERS = {
    name: cast(Reader, module)
    for name, kind in SENSORS.items()
    if hasattr(module := devices.module_for(kind.driver), "arrivals")
}
KNOWN = (
    f"the bytes of a lidar ({', '.join(dict.fromkeys(one.NAME for one in _READERS.values()))}),"
    " raw or as a hex dump"
)
_JUNK_BYTES = 47  # that come together, of what is no frame
_LEAST_DUMP = 16  # bytes; fewer may be words that happen to be hex


def open_capture(path: Path, start: bytes, profile: Profile) -> "Capture | None":
    """Takes the first bytes of the file. None if they are neither a lidar's nor a dump."""
    dumped = []
    if hex_dump.is_text(start):
        sample = text.decode(start)
        for read in hex_dump.forms(sample):
            data = read(sample).data[: len(start)]
            if model := recognise(data, profile):
                dump = read(read_text(path, hex_dump.LARGEST))
                return Capture(dump.data, model, profile, dump.findings)
            dumped.append(data)
    if model := recognise(start, profile):
        return Capture(path.read_bytes(), model, profile, Findings())
    for reader, data in itertools.product(dict.fromkeys(_READERS.values()), (start, *dumped)):
        if hasattr(reader, "unread") and (what := reader.unread(data)):
            raise UserError(f"{path}: Standoff has no driver for this: {what}")
    if (longest := max(map(len, dumped), default=0)) >= max(_LEAST_DUMP, len(start) // 20):
        raise UserError(
            f"{path}: a dump, but its first {longest:,} bytes hold no three frames in a row of a"
            " known lidar; check the baud rate, and that no byte is left out"
        )
    return None


def recognise(start: bytes, profile: Profile) -> str | None:
    """Of the models that send such bytes, the one with the nearest rate, or else the profile's."""
    own = profile.first_sensor.model
    for has_checksum in (True, False):  # other bytes can pass for those that have none
        readers = {one for one in _READERS.values() if has_checksum == one.HAS_CHECKSUM}
        rates = {reader: reader.beams_a_second(start) for reader in readers}
        misfits = {
            name: round(abs(math.log(rate / SENSORS[name].beams_a_second)), 6) if rate else 0
            for name, reader in _READERS.items()
            if (rate := rates.get(reader)) is not None
        }
        if misfits:
            return min(misfits, key=lambda name: (misfits[name], name != own))
    return None


class Capture:
    def __init__(self, data: bytes, model: str, profile: Profile, findings: Findings) -> None:
        self._data, self._reader, self.findings = data, _READERS[model], findings
        self.kind, self.profile = f"{self._reader.NAME} capture", with_lidar(profile, model)

    def count_frames(self, place: Place) -> FrameCount:
        data, kind = self._data, self.profile.first_sensor.kind
        first = next(self._reader.arrivals(data, kind, Findings().add), None)
        start = first.end if first and first.skips else 0
        good, rejected = count_frames(data[start:], self.profile, place)
        if hasattr(self._reader, "count_slow_frames"):  # the driver rejects them, though intact
            slow_count = self._reader.count_slow_frames(data)
            self.findings.add("good frames from a rotor that is too slow, not used", slow_count)
            return FrameCount(good + slow_count, max(rejected - slow_count, 0))
        return FrameCount(good, rejected)

    def pieces(self) -> Iterator[Piece]:
        data, time, taken = self._data, 0.0, 0
        for one in self._reader.arrivals(data, self.profile.first_sensor.kind, self.findings.add):
            done = one.start / len(data)
            junk = range(0) if one.skips else range(taken, one.start, _JUNK_BYTES)
            for number, at in enumerate(junk, 1):
                share = number / (len(junk) + 1)
                some = data[at : min(at + _JUNK_BYTES, one.start)]
                yield Piece(time + share * (one.time - time), some, (), done)
            time, taken = one.time, one.end
            yield Piece(time, data[one.start : one.end], one.beams, done)
