"""ROS 1 and ROS 2 bags, read with no ROS: one robot's scans and poses, on one clock."""

import functools
import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from standoff_host.logs import frames, ros_messages, stamps
from standoff_host.logs.bag_files import BagFiles
from standoff_host.logs.bag_topics import Heard, Topics
from standoff_host.logs.clock_steps import ForwardSteps
from standoff_host.logs.frames import name_of
from standoff_host.logs.log import Findings, Mounting, Pose, Scan

Listener = Callable[[Findings], Iterator[Heard]]


class _Timed:
    """Messages with a header, each with its time on the clock of the leading ones."""

    def __init__(self, name: str, listen: Listener, steps: ForwardSteps) -> None:
        self.name, self._listen, self._offset = name, listen, 0.0
        self._steps = steps
        own = ((_stamp(heard), heard.received) for heard in listen(Findings()))
        self._is_by_recorder = stamps.are_useless(own)

    def follow(self, leading: "_Timed", sweep_time: float, findings: Findings) -> None:
        self._offset = stamps.offset(self._times(), leading._times(), sweep_time)
        example = f"{self.name} by {self._offset:+.2f} s"
        findings.add("topics on another clock, shifted", self._offset != 0, example)

    def date_back(self, poses: "_Timed", sweep_time: float, findings: Findings) -> None:
        """Many drivers stamp a scan as they send it, and not with its first beam."""
        if stamps.are_of_sending(self._times(), poses._times(), sweep_time):
            self._offset -= sweep_time
            findings.add("scanners that stamp a scan at its end, dated back", 1, self.name)

    def messages(self, findings: Findings) -> Iterator[tuple[float, Heard]]:
        clock = stamps.Stamps(
            self.name, self._offset, self._is_by_recorder, self._steps.is_step, findings
        )
        for heard in self._listen(findings):
            time, received = clock.convert(_stamp(heard), heard.received)
            yield time, heard._replace(received=received)

    def read_uncorrected(self) -> Iterator[tuple[float, Heard]]:
        for heard in self._listen(Findings()):
            yield heard.received if self._is_by_recorder else _stamp(heard), heard

    def _times(self) -> Iterator[stamps.Times]:
        return ((time, heard.received) for time, heard in self.messages(Findings()))


@dataclass
class _Scanner:
    timed: _Timed
    mounting: Mounting | None

    def scans(self, findings: Findings) -> Iterator[Scan]:
        """The mounting is that of the first scan's frame, so no other scanner's may get in."""
        first = None
        for time, heard in self.timed.messages(findings):
            frame = name_of(heard.content.header.frame_id)
            first = frame if first is None else first
            if frame == first:
                yield ros_messages.scan_of(heard.content, time, heard.done)
            else:
                findings.add("scans in another frame than their topic's first, skipped", 1, frame)

    def sweep_time(self) -> float:
        first = next(self.scans(Findings()), None)
        return first.duration if first and 0 < first.duration < 1 else 0


class Bag:
    profile = None

    def __init__(
        self, path: Path, scan_topics: str | None, odometry_topic: str | None, findings: Findings
    ) -> None:
        files = BagFiles(path, findings)
        self._topics = topics = Topics(files, scan_topics, odometry_topic, findings)
        self.unsupported_sensors = topics.unsupported_sensors
        self._steps = ForwardSteps(self._read_scan_times, self._read_uncorrected_poses)
        self.scanners = [
            _Scanner(self._timed(topic), None if place is None else frames.mounting_at(place))
            for topic, place in topics.scans.items()
        ]
        self.speed_source, self._poses = "unknown", None
        if topics.odometry:
            self.speed_source, self._poses = "odometry", self._timed(topics.odometry)
        elif (link := topics.frames.link_of(topics.base)) and not link.topic.endswith("_static"):
            moves = functools.partial(self._moves, link)
            self.speed_source = "tf"
            self._poses = _Timed(f"{link.parent} → {link.child}", moves, self._steps)

        leading, *others = [each.timed for each in self.scanners] + [*filter(None, [self._poses])]
        for timed in others:
            timed.follow(leading, self.scanners[0].sweep_time(), findings)
        for scanner in self.scanners:
            if self._poses:
                scanner.timed.date_back(self._poses, scanner.sweep_time(), findings)
        used = " and ".join(timed.name for timed in (leading, *others))
        self.kind = f"ROS {1 if files.is_ros1 else 2} bag, {used}"

    def poses(self, findings: Findings) -> Iterator[Pose]:
        messages = self._poses.messages(findings) if self._poses else iter(())
        return self._convert_to_poses(messages, findings)

    def _read_scan_times(self) -> Iterator[float]:
        return (heard.received for _, heard in self.scanners[0].timed.read_uncorrected())

    def _read_uncorrected_poses(self) -> Iterator[tuple[float, Pose]]:
        messages, copy = itertools.tee(self._poses.read_uncorrected() if self._poses else ())
        receive_times = (heard.received for _, heard in copy)
        return zip(receive_times, self._convert_to_poses(messages, Findings()), strict=True)

    def _convert_to_poses(
        self, messages: Iterator[tuple[float, Heard]], findings: Findings
    ) -> Iterator[Pose]:
        timed = ((time, heard.content) for time, heard in messages)
        if self.speed_source == "odometry":
            return ros_messages.odometry_poses(timed, findings)
        moves = ((time, link.transform) for time, link in timed)
        return (ros_messages.pose_of(time, move.translation, move.rotation) for time, move in moves)

    def _timed(self, topic: str) -> _Timed:
        return _Timed(topic, functools.partial(self._topics.heard, [topic]), self._steps)

    def _moves(self, wanted: frames.Link, findings: Findings) -> Iterator[Heard]:
        for message, received, done in self._topics.heard([wanted.topic], findings):
            for link in message.transforms:
                names = name_of(link.header.frame_id), name_of(link.child_frame_id)
                if names == (wanted.parent, wanted.child):
                    yield Heard(link, received, done)


def _stamp(heard: Heard) -> float:
    stamp = heard.content.header.stamp
    return float(stamp.sec + stamp.nanosec / 1e9)
