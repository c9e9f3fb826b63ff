"""Writes the drive of `odd_bags` in each storage format, in the order of recording."""

import json

from mcap.writer import Writer as McapWriter
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from support import odd_bags
from support.bags import STORE

ROS1_STORE = get_typestore(Stores.ROS1_NOETIC)
ROS1_STORE.register(
    get_types_from_msg("geometry_msgs/TransformStamped[] transforms", "tf2_msgs/msg/TFMessage")
)


def build_rows(oddity):
    """Returns (receive time, topic, message) rows."""
    rows = sorted(odd_bags.generate_messages(oddity), key=lambda row: row[0])
    return [(odd_bags.EPOCH + time, f"/{topic}", message) for time, topic, message in rows]


def serialize(message, is_ros1):
    data = STORE.serialize_cdr(message, message.__msgtype__)
    return bytes(STORE.cdr_to_ros1(data, message.__msgtype__) if is_ros1 else data)


def write_bag(path, rows, storage="sqlite"):
    """`storage` is sqlite, mcap, ros1 or ros1-mcap."""
    is_ros1 = storage.startswith("ros1")
    if storage == "ros1-mcap":
        return _write_ros1_mcap(path, rows)
    if is_ros1:
        writer = rosbag1.Writer(path)
    else:
        plugin = rosbag2.StoragePlugin["MCAP" if storage == "mcap" else "SQLITE3"]
        writer = rosbag2.Writer(path, version=9, storage_plugin=plugin)
    connections, store = {}, ROS1_STORE if is_ros1 else STORE
    with writer:
        for time, topic, message in rows:
            if topic not in connections:
                kind = message.__msgtype__
                connections[topic] = writer.add_connection(topic, kind, typestore=store)
            writer.write(connections[topic], round(time * 1e9), serialize(message, is_ros1))
    return path


def _write_ros1_mcap(path, rows):
    with path.open("wb") as file:
        writer, channels = McapWriter(file, chunk_size=20_000), {}
        writer.start(profile="ros1")
        for time, topic, message in rows:
            if topic not in channels:
                name = message.__msgtype__.replace("/msg/", "/")
                schema = writer.register_schema(name, "ros1msg", b"")
                channels[topic] = writer.register_channel(topic, "ros1", schema)
            time_ns = round(time * 1e9)
            writer.add_message(channels[topic], time_ns, serialize(message, True), time_ns)
        writer.finish()
    return path


def replay_json(standoff, path, profile="pico-everyday"):
    _, output, errors = standoff("replay", path, "--profile", profile, "--json")
    assert output, errors
    return json.loads(output)
