"""One drive as bags with the oddities that real ones have: a left curve, too fast at a pillar."""

import cmath
import math
from dataclasses import dataclass, field, replace

import numpy as np
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_typestore

from support.bags import STORE, header, make

SPEED, TURN_RATE, SECONDS, EPOCH = 0.7, 0.3, 5.0, 1_700_000_000
ROOM, PILLAR_RADIUS = 5.5, 0.3


def pose(time):
    return SPEED / TURN_RATE * (cmath.rect(1, TURN_RATE * time) - 1) / 1j, TURN_RATE * time


PILLAR = pose(SECONDS + 1)[0]


@dataclass(frozen=True)
class Scanner:
    topic: str = "scan"
    frame: str = "laser"
    rate: float = 10
    beams: int = 360
    first_deg: float = -180
    width_deg: float = 360  # negative for a clockwise one
    sweep: float = 0  # of a period; negative if the last beam is the first in time
    position: complex = 0j
    heading: float = 0
    upside_down: bool = False
    failed: float | None = None  # the mark of a failed beam
    short_scans: int = 0
    stamps_the_end: bool = False
    least: float = 0.1
    is_multi_echo: bool = False


@dataclass(frozen=True)
class Oddity:
    scanners: tuple = (Scanner(),)
    namespace: str = ""
    odometry: str = "full"  # or pose, twist, tf, dead, sideways or none
    odometry_rate: float = 20
    has_odometry: object = lambda time: True
    odometry_stamp: object = lambda time: EPOCH + time
    scan_stamp: object = lambda time: EPOCH + time
    shift: object = lambda time: 0  # of the odometry's position
    has_scan: object = lambda time: True
    has_mounting: bool = True
    writer: dict = field(default_factory=dict)
    compression: str = ""


def with_scanner(**changes):
    return Oddity(scanners=(replace(Scanner(), **changes),))


def _vector(at=0j, kind="Vector3", z=0.0):
    return make(f"geometry_msgs/{kind}", at.real, at.imag, z)


def _turn(heading, upside_down=False):
    cos, sin = math.cos(heading / 2), math.sin(heading / 2)
    return make(
        "geometry_msgs/Quaternion", *((cos, sin, 0, 0) if upside_down else (0, 0, sin, cos))
    )


def _link(stamp, parent, child, at, *turn):
    place = make("geometry_msgs/Transform", _vector(at), _turn(*turn))
    return make("geometry_msgs/TransformStamped", header(stamp, parent), child, place)


def _scan(odd, scanner, time, number):
    step = math.radians(scanner.width_deg) / scanner.beams
    angles = math.radians(scanner.first_deg) + step * np.arange(scanner.beams)
    a_beam = scanner.sweep / scanner.rate / scanner.beams
    headings = TURN_RATE * (time + a_beam * np.arange(scanner.beams))
    facing = np.exp(1j * headings)
    origins = SPEED / TURN_RATE * (facing - 1) / 1j + scanner.position * facing
    rays = facing * np.exp(1j * (scanner.heading + angles * (-1 if scanner.upside_down else 1)))
    pillar, centre = (PILLAR - origins) / rays, (PILLAR / 2 - origins) / rays
    ranges = centre.real + np.sqrt(ROOM**2 - centre.imag**2)
    hits = (abs(pillar.imag) < PILLAR_RADIUS) & (pillar.real > 0)
    ranges[hits] = pillar.real[hits] - np.sqrt(PILLAR_RADIUS**2 - pillar.imag[hits] ** 2)
    if scanner.failed is not None:
        ranges[7::9] = scanner.failed
    ranges = ranges[: 90 if number < scanner.short_scans else None].astype("f4")
    stamp = odd.scan_stamp(time + scanner.stamps_the_end * (scanner.sweep / scanner.rate - 0.001))
    fields = (header(stamp, scanner.frame), angles[0], 0, step, a_beam, 0, scanner.least, 12)
    if scanner.is_multi_echo:
        echoes = [make("sensor_msgs/LaserEcho", np.array([0.01, r + 1, r], "f4")) for r in ranges]
        echoes[3] = make("sensor_msgs/LaserEcho", np.zeros(0, "f4"))
        return make("sensor_msgs/MultiEchoLaserScan", *fields, echoes, [])
    return make("sensor_msgs/LaserScan", *fields, ranges, np.zeros(0, "f4"))


def _odometry(odd, time):
    at, heading = (0j, 0) if odd.odometry in ("twist", "dead") else pose(time)
    heading += math.pi / 2 * (odd.odometry == "sideways")
    stamp, at = odd.odometry_stamp(time), at + odd.shift(time)
    if odd.odometry == "tf":
        return "tf", make("tf2_msgs/TFMessage", [_link(stamp, "odom", "base_link", at, heading)])
    has_twist = odd.odometry in ("full", "twist")
    placed = make("geometry_msgs/Pose", _vector(at, "Point"), _turn(heading))
    speeds = _vector(complex(SPEED * has_twist)), _vector(z=TURN_RATE * has_twist)
    return "odom", make(
        "nav_msgs/Odometry",
        header(stamp, "odom"),
        "base_link",
        make("geometry_msgs/PoseWithCovariance", placed, np.zeros(36)),
        make(
            "geometry_msgs/TwistWithCovariance", make("geometry_msgs/Twist", *speeds), np.zeros(36)
        ),
    )


def generate_messages(odd):
    """Each scanner hangs on a mast that is itself shifted and turned."""
    links = [_link(EPOCH, "base_link", "/mast", 0.2j, 1)]
    for scanner in odd.scanners:
        at = (scanner.position - 0.2j) / cmath.rect(1, 1)
        links.append(
            _link(EPOCH, "mast", scanner.frame, at, scanner.heading - 1, scanner.upside_down)
        )
        for number, time in enumerate(np.arange(0, SECONDS, 1 / scanner.rate)):
            if odd.has_scan(time):
                sent = time + max(scanner.sweep, 0) / scanner.rate
                yield sent, scanner.topic, _scan(odd, scanner, time, number)
    if odd.has_mounting:
        yield 0, "tf_static", make("tf2_msgs/TFMessage", links)
    for time in np.arange(0, SECONDS * (odd.odometry != "none"), 1 / odd.odometry_rate):
        if odd.has_odometry(time):
            yield time, *_odometry(odd, time)


def write(path, odd, is_ros1=False):
    store = get_typestore(Stores.ROS1_NOETIC) if is_ros1 else STORE
    writer = rosbag1.Writer(path) if is_ros1 else rosbag2.Writer(path, version=9, **odd.writer)
    writer.chunk_threshold = 8000
    if odd.compression and is_ros1:
        writer.set_compression(writer.CompressionFormat[odd.compression])
    elif odd.compression:
        mode = rosbag2.CompressionMode[odd.compression]
        writer.set_compression(mode, rosbag2.CompressionFormat.ZSTD)
    connections = {}
    with writer:
        for time, topic, message in sorted(generate_messages(odd), key=lambda row: row[0]):
            kind = message.__msgtype__
            if is_ros1 and "TF" in kind:
                continue
            if topic not in connections:
                name = f"{odd.namespace}/{topic}"
                connections[topic] = writer.add_connection(name, kind, typestore=store)
            data = STORE.serialize_cdr(message, kind)
            data = STORE.cdr_to_ros1(data, kind) if is_ros1 else data
            writer.write(connections[topic], round((EPOCH + time) * 1e9), data)
    return path
