"""Reads a bag file through its index, in write order.

The libraries sort by receive time, which interleaves the messages around a backward clock step.
"""

import sqlite3
from collections.abc import Callable, Collection, Iterator
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from mcap.data_stream import ReadDataStream
from mcap.reader import SeekingReader
from mcap.records import Chunk, Message
from mcap.stream_reader import breakup_chunk
from rosbags import rosbag1

from standoff_host.logs.unindexed import ROS1_ENCODING, Stored, TopicType, normalize_type_name

_MCAP_RECORD_HEADER_BYTES = 9


class BagIndex(NamedTuple):
    message_counts: list[tuple[str, TopicType, int]]  # by topic, which can repeat
    read_messages: Callable[[Collection[str]], Iterator[Stored]]


def open_sqlite(path: Path) -> BagIndex:
    uri = f"{path.resolve().as_uri()}?immutable=1"  # SQLite then creates no -wal or -shm file
    with closing(sqlite3.connect(uri, uri=True)) as database:
        rows = database.execute("SELECT id, name, type, serialization_format FROM topics")
        topics = {key: (name, TopicType(kind, encoding)) for key, name, kind, encoding in rows}
        counts = dict(database.execute("SELECT topic_id, count(*) FROM messages GROUP BY 1"))

    def read_messages(names: Collection[str]) -> Iterator[Stored]:
        keys = [key for key, (name, _) in topics.items() if name in names]
        query = (
            "SELECT topic_id, timestamp, data FROM messages"
            f" WHERE topic_id IN ({','.join('?' * len(keys))}) ORDER BY id"
        )
        with closing(sqlite3.connect(uri, uri=True)) as database:
            for key, received_ns, data in database.execute(query, keys):
                yield Stored(*topics[key], received_ns / 1e9, data)

    return BagIndex([(*topics[key], count) for key, count in counts.items()], read_messages)


def open_mcap(path: Path) -> BagIndex:
    with path.open("rb") as file:
        summary = SeekingReader(file).get_summary()
    if not (summary and summary.statistics and summary.chunk_indexes):
        raise ValueError("the file has no chunk index")
    counts = summary.statistics.channel_message_counts
    chunks = sorted(summary.chunk_indexes, key=lambda chunk: chunk.chunk_start_offset)
    type_names = {key: normalize_type_name(schema.name) for key, schema in summary.schemas.items()}
    topics = {
        key: (each.topic, TopicType(type_names.get(each.schema_id, ""), each.message_encoding))
        for key, each in summary.channels.items()
    }
    if not counts:
        raise ValueError("the summary has no message counts")

    def read_messages(names: Collection[str]) -> Iterator[Stored]:
        keys = {key for key, (name, _) in topics.items() if name in names}
        with path.open("rb") as file:
            for chunk in chunks:
                if chunk.message_index_offsets and keys.isdisjoint(chunk.message_index_offsets):
                    continue
                file.seek(chunk.chunk_start_offset + _MCAP_RECORD_HEADER_BYTES)
                for record in breakup_chunk(Chunk.read(ReadDataStream(file)), validate_crc=True):
                    if isinstance(record, Message) and record.channel_id in keys:
                        yield Stored(*topics[record.channel_id], record.log_time / 1e9, record.data)

    return BagIndex([(*topics[key], count) for key, count in counts.items()], read_messages)


def open_ros1(path: Path) -> BagIndex:
    with rosbag1.Reader(path) as reader:
        counts = [
            (each.topic, TopicType(each.msgtype, ROS1_ENCODING), each.msgcount)
            for each in reader.connections
        ]
    if not any(count for *_, count in counts):
        raise ValueError("the index is empty")

    def read_messages(names: Collection[str]) -> Iterator[Stored]:
        with rosbag1.Reader(path) as reader:
            if not (connections := [each for each in reader.connections if each.topic in names]):
                return
            # The reader merges the connections' indexes by time, so it gets one in file order.
            entries = [entry for each in connections for entry in reader.indexes[each.id]]
            entries.sort(key=lambda entry: (entry.chunk_pos, entry.offset))
            reader.indexes = {each.id: [] for each in connections} | {connections[0].id: entries}
            for each, received_ns, data in reader.messages(connections):
                topic_type = TopicType(each.msgtype, ROS1_ENCODING)
                yield Stored(each.topic, topic_type, received_ns / 1e9, data)

    return BagIndex(counts, read_messages)
