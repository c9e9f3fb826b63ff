"""A node that a test steers through a socket pair. It runs in the ROS environment."""

import array
import importlib
import sys
import time
from contextlib import suppress
from multiprocessing.connection import Connection
from types import SimpleNamespace

import numpy as np
import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy


def named(kind, folder="msg"):
    package, name = kind.split("/")
    return getattr(importlib.import_module(f"{package}.{folder}"), name)


def plain(value):
    if hasattr(value, "get_fields_and_field_types"):
        names = value.get_fields_and_field_types()
        return SimpleNamespace(**{name: plain(getattr(value, name)) for name in names})
    if isinstance(value, (array.array, np.ndarray)):
        return value.tolist()
    return [plain(item) for item in value] if isinstance(value, list) else value


def filled(message, fields):
    """A key may be dotted. A list of messages is given as (type, fields) pairs."""
    for key, value in fields.items():
        *path, last = key.split(".")
        part = message
        for name in path:
            part = getattr(part, name)
        if isinstance(value, dict):
            filled(getattr(part, last), value)
        elif isinstance(value, list) and value and isinstance(value[0], tuple):
            setattr(part, last, [filled(named(kind)(), inner) for kind, inner in value])
        else:
            setattr(part, last, value)
    return message


def quality(reliable, latched, depth):
    return QoSProfile(
        depth=depth,
        reliability=ReliabilityPolicy.RELIABLE if reliable else ReliabilityPolicy.BEST_EFFORT,
        durability=DurabilityPolicy.TRANSIENT_LOCAL if latched else DurabilityPolicy.VOLATILE,
    )


class Peer:
    def __init__(self):
        self.node = rclpy.create_node("peer")
        self.executor = SingleThreadedExecutor()
        self.executor.add_node(self.node)
        self.inboxes, self.publishers, self.repeats = {}, {}, {}

    def listen(self, topic, kind, reliable=True, latched=False, name=None):
        inbox = self.inboxes[name or topic] = []
        self.node.create_subscription(
            named(kind), topic, inbox.append, quality(reliable, latched, 100)
        )

    def heard(self, name, start=0):
        return [plain(message) for message in self.inboxes[name][start:]]

    def count(self, name):
        return len(self.inboxes[name])

    def advertise(self, topic, kind, reliable=True, latched=False):
        """Returns how many subscriptions it has found."""
        if topic not in self.publishers:
            qos = quality(reliable, latched, 10)
            self.publishers[topic] = self.node.create_publisher(named(kind), topic, qos)
        return self.publishers[topic].get_subscription_count()

    def send(self, topic, kind, fields, age=0.0):
        """A header's stamp is `age` seconds ago, unless the fields give one."""
        self.advertise(topic, kind)
        message = named(kind)()
        if hasattr(message, "header"):
            stamp = message.header.stamp
            stamp.sec, stamp.nanosec = divmod(time.time_ns() - round(age * 1e9), 10**9)
        self.publishers[topic].publish(filled(message, fields))

    def repeat(self, topic, kind, fields, hz=20, age=0.0):
        self.hush(topic)
        self.advertise(topic, kind)
        self.repeats[topic] = self.node.create_timer(
            1 / hz, lambda: self.send(topic, kind, fields, age)
        )

    def hush(self, topic):
        if timer := self.repeats.pop(topic, None):
            self.node.destroy_timer(timer)

    def withdraw(self, topic):
        self.hush(topic)
        self.node.destroy_publisher(self.publishers.pop(topic))

    def call(self, service, kind="std_srvs/Trigger", **fields):
        client = self.node.create_client(named(kind, "srv"), service)
        if not client.wait_for_service(30):
            raise TimeoutError(f"no service {service}")
        answer = client.call_async(filled(named(kind, "srv").Request(), fields))
        self.executor.spin_until_future_complete(answer, 30)
        return plain(answer.result())

    def topics(self):
        return dict(self.node.get_topic_names_and_types())

    def get_node_names(self):
        return self.node.get_node_names()

    def get_endpoints(self, node_name):
        """Returns "role name type" for each publisher, subscriber and service of `node_name`."""
        return sorted(
            f"{role} {name} {type_name}"
            for role in ("publisher", "subscriber", "service")
            for name, types in getattr(self.node, f"get_{role}_names_and_types_by_node")(
                node_name, "/"
            )
            for type_name in types
        )


def serve(orders):
    rclpy.init()
    peer = Peer()
    while True:
        peer.executor.spin_once(timeout_sec=0.02)
        if orders.poll():
            name, arguments, options = orders.recv()
            orders.send(getattr(peer, name)(*arguments, **options))


if __name__ == "__main__":
    with suppress(EOFError):
        serve(Connection(int(sys.argv[1])))
