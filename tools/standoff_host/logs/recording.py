"""Standoff's own recordings: MCAP with JSON messages. docs/console.md describes the format."""

import cmath
import json
import math
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from mcap.records import Channel, Message, Metadata
from mcap.stream_reader import StreamReader
from mcap.writer import Writer

from standoff_host import profile as profiles
from standoff_host.base.errors import UserError
from standoff_host.base.text import excerpt
from standoff_host.logs.log import Findings, Mounting, Pose, Scan
from standoff_host.logs.picture import Picture, SensorPicture
from standoff_host.protocol import observed, wording
from standoff_host.protocol.status import JSON_FIELDS, Status

FORMAT = 1
_NAME = "standoff"  # of the metadata record
_FLUSH_SECONDS = 0.2
_PLACES_KEPT = 100  # of cycles, which outlast any turn of a lidar
_TOO_NEAR = 0.001  # m; stands for a range below the lidar's least
_DAMAGE = (ValueError, LookupError, TypeError, ArithmeticError, RecursionError, np.ma.MaskError)


def _object(**properties: object) -> dict[str, Any]:
    return {"type": "object", "properties": properties}


_NUMBER, _TEXT = {"type": "number"}, {"type": "string"}
_NUMBERS = {"type": "array", "items": _NUMBER}
_TIME = _object(sec={"type": "integer"}, nsec={"type": "integer"})
_POSE = _object(
    position=_object(**dict.fromkeys("xyz", _NUMBER)),
    orientation=_object(**dict.fromkeys("xyzw", _NUMBER)),
)
_PLACED = {"timestamp": _TIME, "frame_id": _TEXT, "pose": _POSE}
_SCHEMAS = {
    "foxglove.PoseInFrame": _object(**_PLACED),
    "foxglove.LaserScan": _object(
        **_PLACED,
        **dict.fromkeys(("start_angle", "end_angle", "time_step"), _NUMBER),
        **dict.fromkeys(("ranges", "intensities"), _NUMBERS),
    ),
    "standoff.Status": _object(
        **dict.fromkeys(JSON_FIELDS, _NUMBER) | {"verdict": _TEXT, "text": _TEXT}
    ),
}


def _placed(nanoseconds: int, position: complex, heading: float) -> dict[str, Any]:
    turn = {"x": 0, "y": 0, "z": math.sin(heading / 2), "w": math.cos(heading / 2)}
    return {
        "timestamp": dict(zip(("sec", "nsec"), divmod(nanoseconds, 10**9), strict=True)),
        "frame_id": "odom",
        "pose": {"position": {"x": position.real, "y": position.imag, "z": 0}, "orientation": turn},
    }


class Recorder:
    """Writes no chunks and flushes often, so a file that is cut short still reads from the top."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            self._file = path.open("xb")
        except FileExistsError:
            raise UserError(f"{path} exists already; choose another name") from None
        self._writer = Writer(self._file, use_chunking=False)
        self._writer.start(library="standoff")
        self._channels: dict[str, int] = {}
        self._picture: Picture | None = None
        self._now_ns, self._board_time = time.time_ns(), math.inf
        self._flush_at = 0.0
        self._places: deque[tuple[int, complex, float]] = deque(maxlen=_PLACES_KEPT)

    def add(self, status: Status, picture: Picture, finished: SensorPicture | None) -> None:
        """Times follow the board's clock, from the computer's time at the start."""
        if picture is not self._picture:
            self._picture = picture
            values = {
                "format": str(FORMAT),
                "profile": picture.profile.model_dump_json(exclude_none=True),
            }
            self._writer.add_metadata(_NAME, values)
        step = status.time - self._board_time
        self._now_ns += round(1e9 * step) if step >= 0 else 10**9 * math.isfinite(step)
        self._board_time = status.time
        self._places.append((self._now_ns, picture.position, picture.heading))
        self.add_status("/status", status)
        self._write("/pose", "foxglove.PoseInFrame", self._place(picture, 0j, 0))
        if finished:
            self._add_scan(picture, finished)
        if time.monotonic() > self._flush_at:
            self._flush_at = time.monotonic() + _FLUSH_SECONDS
            self._file.flush()

    def add_status(self, topic: str, status: Status) -> None:
        self._write(topic, "standoff.Status", wording.as_json(status))

    def add_full_scan(self, scan: observed.Scan) -> None:
        """Its beams run anticlockwise, as Foxglove's do, and so perhaps against time."""
        if not self._places:
            return
        order = 1 if scan.bearing_step > 0 else -1
        last = len(scan.ranges) - 1
        first = 0 if order > 0 else last

        def nanoseconds(beam: float) -> int:
            return self._now_ns + round(
                1e9 * (scan.time + beam * scan.time_step - self._board_time)
            )

        middle_ns = nanoseconds(last / 2)
        _, position, heading = min(self._places, key=lambda place: abs(place[0] - middle_ns))
        position += complex(*scan.position) * cmath.rect(1, heading)
        start = math.remainder(scan.first_bearing + first * scan.bearing_step, math.tau)
        beams = list(zip(scan.ranges, scan.still, strict=True))[::order]
        content = _placed(nanoseconds(first), position, heading) | {
            "start_angle": start,
            "end_angle": start + last * abs(scan.bearing_step),
            "time_step": order * scan.time_step,
            "ranges": [max(far, _TOO_NEAR) if far < math.inf else 0 for far, _ in beams],
            "intensities": [0 if math.isnan(far) else 1 + is_still for far, is_still in beams],
        }
        self._write(f"/full_scan/{scan.sensor}", "foxglove.LaserScan", content)

    def close(self) -> None:
        with suppress(OSError), self._file:  # on a full disk, what is there stays readable
            self._writer.finish()  # type: ignore[no-untyped-call]

    def _place(self, picture: Picture, offset: complex, turn: float) -> dict[str, Any]:
        ahead = complex(math.cos(picture.heading), math.sin(picture.heading))
        return _placed(self._now_ns, picture.position + offset * ahead, picture.heading + turn)

    def _add_scan(self, picture: Picture, seen: SensorPicture) -> None:
        order = list(range(len(seen.ranges)))[:: seen.sensor.sense]
        start = seen.bearings[order[0]]
        scan = self._place(picture, complex(*seen.sensor.position), 0) | {
            "start_angle": start,
            "end_angle": seen.bearings[order[-1]],
            "ranges": [round(seen.ranges[i], 3) for i in order],
            "intensities": [int(not seen.is_stale(i) and not seen.masked[i]) for i in order],
        }
        self._write(f"/scan/{seen.name}", "foxglove.LaserScan", scan)

    def _write(self, topic: str, schema: str, content: dict[str, Any]) -> None:
        if topic not in self._channels:
            text = json.dumps({"title": schema, **_SCHEMAS[schema]}).encode()
            number = self._writer.register_schema(schema, "jsonschema", text)
            self._channels[topic] = self._writer.register_channel(topic, "json", number)
        data = json.dumps(content, separators=(",", ":")).encode()
        self._writer.add_message(self._channels[topic], self._now_ns, data, self._now_ns)


def _records(path: Path, findings: Findings) -> Iterator[tuple[object, float]]:
    size = path.stat().st_size
    with path.open("rb") as file:
        try:
            for record in StreamReader(file, record_size_limit=1 << 26).records:
                yield record, file.tell() / size
        except Exception:  # the library lets those of struct and of codecs through
            findings.add("the file is cut short or damaged; read up to there")


def description(path: Path) -> dict[str, str] | None:
    """None for an MCAP file that Standoff did not write."""
    for record, _ in _records(path, Findings()):
        if isinstance(record, Metadata) and record.name == _NAME:
            return record.metadata
        if isinstance(record, Message):
            break
    return None


class Recording:
    kind = "Standoff recording"
    speed_source = "odometry"
    unsupported_sensors = ()

    def __init__(self, path: Path, values: dict[str, str]) -> None:
        if values.get("format") != str(FORMAT):
            raise UserError(f"{path}: a newer release of Standoff wrote it; upgrade to read it")
        self.path = path
        try:
            self.profile = profiles.from_json(values.get("profile", ""), str(path))
        except UserError as error:  # nobody can edit this profile, so one problem is enough
            raise UserError(str(error).splitlines()[0]) from None

    @property
    def scanners(self) -> list["_RecordedLidar"]:
        lidars = [item for item in self.profile.sensors.items() if item[1].kind.rotates]
        if not lidars:
            raise UserError(
                f"{self.path}: to judge it again takes a lidar, and this robot had none;"
                " replay it without options to see the recorded verdicts"
            )
        name, lidar = lidars[0]
        return [_RecordedLidar(self, f"/scan/{name}", Mounting(complex(*lidar.position), 0, False))]

    def poses(self, findings: Findings) -> Iterator[Pose]:
        return self.read_messages(
            lambda topic: topic == "/pose",
            lambda _topic, content, stamp, _progress: decode_pose(content, stamp),
            findings,
            reports_truncation=False,  # the scans' pass does
        )

    def read_messages[Decoded](
        self,
        is_selected: Callable[[str], bool],
        decode: Callable[[str, Any, float, float], Decoded],
        findings: Findings,
        reports_truncation: bool = True,
    ) -> Iterator[Decoded]:
        """`decode` takes the topic, the JSON value, the time and the fraction of the file."""
        topics: dict[int, str] = {}
        for record, done in _records(self.path, findings if reports_truncation else Findings()):
            if isinstance(record, Channel):
                topics[record.id] = record.topic
            elif isinstance(record, Message):
                if (topic := topics.get(record.channel_id)) is None:
                    findings.add("messages of no topic, skipped", reports_truncation)
                elif is_selected(topic):
                    try:
                        yield decode(topic, json.loads(record.data), record.log_time / 1e9, done)
                    except _DAMAGE:
                        text = excerpt(record.data.decode(errors="replace"))
                        example = f"{topic} at {done:.0%}: {text}"
                        findings.add("damaged messages, skipped", 1, example)


@dataclass
class _RecordedLidar:
    recording: Recording
    topic: str
    mounting: Mounting

    def scans(self, findings: Findings) -> Iterator[Scan]:
        return self.recording.read_messages(lambda topic: topic == self.topic, _scan, findings)


def _scan(_topic: str, content: dict[str, Any], stamp: float, done: float) -> Scan:
    ranges, start = np.array(content["ranges"], float), float(content["start_angle"])
    step = (content["end_angle"] - start) / (len(ranges) - 1)
    seen = np.ma.array(ranges, mask=np.array(content["intensities"]) == 0)
    return Scan(stamp, 0, start, step, seen, math.inf, done)


def decode_pose(content: dict[str, Any], stamp: float) -> Pose:
    at, turn = content["pose"]["position"], content["pose"]["orientation"]
    return Pose(stamp, complex(at["x"], at["y"]), 2 * math.atan2(turn["z"], turn["w"]))
