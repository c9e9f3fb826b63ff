"""Chooses the topics of a bag that tell of one robot."""

import functools
import itertools
import posixpath
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

import zstandard
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

from standoff_host.base.errors import UserError
from standoff_host.base.text import excerpt
from standoff_host.logs import frames
from standoff_host.logs.bag_files import BagFiles
from standoff_host.logs.frames import Frames, Matrix, name_of
from standoff_host.logs.log import ZSTD, Findings
from standoff_host.logs.unindexed import ROS1_ENCODING, Stored

_SCANS = ("sensor_msgs/msg/LaserScan", "sensor_msgs/msg/MultiEchoLaserScan")
_ODOMETRY, _TF = "nav_msgs/msg/Odometry", "tf2_msgs/msg/TFMessage"
_CLOUDS = ("sensor_msgs/msg/PointCloud2", "sensor_msgs/msg/PointCloud")
_RANGE = "sensor_msgs/msg/Range"
_MAX_MESSAGE_BYTES = 1 << 28
_DECODED_AS = {"tf/msg/tfMessage": _TF}  # the same bytes
_TF_MESSAGES = 3000  # of each topic, in which the tree of frames is looked for
_MOST_SCANNERS = 4  # as in a profile
_SAME_PLACE = 0.01  # m


class Heard(NamedTuple):
    content: Any
    received: float
    done: float  # the share of its topic that is read


class Topics:
    def __init__(
        self, files: BagFiles, scans: str | None, odometry: str | None, findings: Findings
    ) -> None:
        """Takes what the user asked for, if anything."""
        self._files = files
        candidates = self._scan_topics(scans)
        self.odometry = self._odometry_topic(odometry, candidates[0])
        transform_errors = Findings()
        self.frames = self._tree(candidates[0], transform_errors)
        self.base = self._base_of(self._frame_of(candidates[0]))
        places = {topic: self._place(topic) for topic in candidates}
        # The place of each scanner on the robot, where the transforms tell it
        self.scans = {topic: places[topic] for topic in self._told_apart(places, bool(scans))}
        for topic in candidates:
            findings.add("other topics of scans, not used", topic not in self.scans, topic)
        self.unsupported_sensors = self._of_kind(*_CLOUDS, _RANGE)
        for topic in self.unsupported_sensors:
            findings.add("topics of point clouds or ranges, not used", 1, topic)
        if transform_errors.counts and any(place is None for place in self.scans.values()):
            raise UserError(
                f"{files.name}: the scanner's mounting is unknown, because transforms cannot be"
                f" read ({transform_errors.sentences()[0]}); copy or record the bag again"
            )
        for name, count in transform_errors.counts.items():
            example = transform_errors.examples.get(name, [""])[0]
            findings.add(f"in the transforms: {name}", count, example)

    def heard(self, topics: Collection[str], findings: Findings) -> Iterator[Heard]:
        total = max(1, sum(self._files.counts[topic] for topic in topics))
        for number, stored in enumerate(self._files.messages(topics, findings), 1):
            try:
                content = _decode_message(stored)
            except Exception as error:  # struct and the codecs each raise their own
                example = f"number {number} of {stored.topic}: {excerpt(str(error))}"
                findings.add("damaged messages, skipped", 1, example)
                continue
            yield Heard(content, stored.received, min(number / total, 1))

    def first(self, topic: str) -> Any:  # noqa: ANN401
        return next((heard.content for heard in self.heard([topic], Findings())), None)

    def _of_kind(self, *kinds: str) -> list[str]:
        found = self._files.kinds.items()
        return sorted(topic for topic, kind in found if _DECODED_AS.get(kind, kind) in kinds)

    def _refusal(self, problem: str, flag: str, found: Collection[str]) -> UserError:
        choices = ", ".join(sorted(found)) or "none"
        return UserError(f"{self._files.name}: {problem}; choose with {flag}: {choices}")

    def _named(self, asked: str, found: list[str], flag: str) -> str:
        for topic in found:
            if name_of(topic) == name_of(asked.strip()):
                return topic
        raise self._refusal(f"no such topic as {asked}", flag, found)

    def _scan_topics(self, asked: str | None) -> list[str]:
        """Those with the usual name come first."""
        found = self._of_kind(*_SCANS)
        if asked:
            named = (self._named(one, found, "--scan-topic") for one in asked.split(","))
            return list(dict.fromkeys(named))
        if not found and (clouds := self._of_kind(*_CLOUDS)):
            raise UserError(
                f"{self._files.name}: no LaserScan topic, and replay does not read the point cloud"
                f" {clouds[0]}; convert it with pointcloud_to_laserscan, and record that topic"
            )
        if not found:
            topics = ", ".join(self._files.kinds) or "none"
            raise UserError(
                f"{self._files.name}: no LaserScan topic with a message among {topics};"
                " record the lidar's topic too"
            )
        return sorted(found, key=lambda t: (name_of(t) != "scan", not _is_named(t, "scan")))

    def _odometry_topic(self, asked: str | None, scan_topic: str) -> str | None:
        found = self._of_kind(_ODOMETRY)
        if asked:
            return self._named(asked, found, "--odom-topic")

        def fit(topic: str) -> tuple[int, bool, bool]:
            shared = _shared_namespace(topic, scan_topic)
            return len(shared), name_of(topic) == shared + "odom", _is_named(topic, "odom")

        best = [topic for topic in found if fit(topic) == max(map(fit, found))]
        if len(best) > 1:
            raise self._refusal("more than one topic would do", "--odom-topic", found)
        return best[0] if best else None

    def _tree(self, scan_topic: str, findings: Findings) -> Frames:
        """The transforms of the scanner's own namespace count before others of the same name."""

        def misfit(topic: str) -> tuple[bool, int, bool]:
            is_above = name_of(scan_topic).startswith(_namespace(topic))
            shared = _shared_namespace(topic, scan_topic)
            return not is_above, -len(shared), not topic.endswith("_static")

        tree = Frames()
        for topic in sorted(self._of_kind(_TF), key=misfit):
            count = min(self._files.counts[topic], _TF_MESSAGES)
            for message, _, _ in itertools.islice(self.heard([topic], findings), count):
                for link in message.transforms:
                    if not tree.add(link, topic):
                        example = f"{name_of(link.child_frame_id)} in {topic}"
                        findings.add("values that are not finite, skipped", 1, example)
        return tree

    def _frame_of(self, topic: str) -> str:
        scan = self.first(topic)
        return self.frames.resolve_scanner_frame(name_of(scan.header.frame_id)) if scan else ""

    def _base_of(self, frame: str) -> str | None:
        """The frame whose motion the odometry tells."""
        if self.odometry and (first := self.first(self.odometry)):
            child = name_of(first.child_frame_id)
            if child and self.frames.place(frame, child) is not None:
                return child
        return self.frames.base_above(frame) or self.frames.only_base()

    def _place(self, topic: str) -> Matrix | None:
        frame = self._frame_of(topic)
        if not self.base or self.frames.base_above(frame) not in (
            None,
            self.frames.base_above(self.base),
        ):
            return None  # it may be another robot's
        return self.frames.place(frame, self.base)

    def _told_apart(self, places: dict[str, Matrix | None], is_asked: bool) -> list[str]:
        """One topic of each level scanner on this robot. Others hold the same beams, filtered."""
        tilted = [t for t, at in places.items() if at is not None and not frames.is_level(at)]
        level = [topic for topic in places if topic not in tilted]
        if tilted and (is_asked or not level):
            raise UserError(
                f"{self._files.name}: the scanner of {tilted[0]} is not level, by /tf;"
                " name a level one with --scan-topic, or mend its transform"
            )
        placed = {topic: at for topic in level if (at := places[topic]) is not None}
        if is_asked and 1 < len(level) > len(placed):
            raise self._refusal("/tf does not tell where each scanner sits", "--scan-topic", places)
        chosen = level if is_asked else level[:1]
        if level[0] in placed and not is_asked:
            for topic, at in placed.items():
                if all(abs(at - placed[other]).max() > _SAME_PLACE for other in chosen):
                    chosen.append(topic)
        usual = [topic for topic in level if _is_named(topic, "scan")]
        has_usual = name_of(level[0]) == "scan" or len(usual) == 1
        is_clear = chosen == level or has_usual or len(placed) == len(level) > 1 < len(chosen)
        if not is_clear or len(chosen) > _MOST_SCANNERS:
            raise self._refusal("more than one topic would do", "--scan-topic", places)
        return chosen


@functools.cache
def _load_typestore(is_ros1: bool) -> Typestore:
    if not is_ros1:
        return get_typestore(Stores.LATEST)
    store = get_typestore(Stores.ROS1_NOETIC)  # it lacks tf2_msgs
    store.register(get_types_from_msg("geometry_msgs/TransformStamped[] transforms", _TF))
    return store


def _decode_message(stored: Stored) -> Any:  # noqa: ANN401
    (name, encoding), data = stored.topic_type, stored.data
    name = _DECODED_AS.get(name, name)
    if encoding == ROS1_ENCODING:
        return _load_typestore(True).deserialize_ros1(data, name)
    if data.startswith(ZSTD):  # no CDR header starts with these bytes
        data = zstandard.decompress(data, _MAX_MESSAGE_BYTES)
    return _load_typestore(False).deserialize_cdr(data, name)


def _namespace(topic: str) -> str:
    """With its closing slash, and no opening one."""
    return name_of(topic)[: name_of(topic).rfind("/") + 1]


def _shared_namespace(*topics: str) -> str:
    shared_path = posixpath.commonpath([_namespace(topic) for topic in topics])
    return shared_path and f"{shared_path}/"


def _is_named(topic: str, name: str) -> bool:
    return topic.rpartition("/")[2] == name
