"""Extracts interfaces in the same way from the release and from the current code."""

import json
import re
import tomllib
from xml.etree import ElementTree

from mcap.reader import make_reader

from released import surface
from support.ros_processes import until

ROS_NODE_ARGUMENTS = {
    "base": ["--port", "sim:wall", "--profile", "pico-inline"],
    "filter": ["--no-board", "--profile", "turtlebot3-burger"],
}
# Objects whose keys depend on the run or on the profile, and are not field names
_DYNAMIC_KEY = re.compile(r"^(\.(?:terms|savings|reasons|finding_examples|speed_by_clearance))\..*")


def get_output_types(output):
    """Returns the type at each JSON path. `output` has one JSON value on each line."""
    types = {}
    for value in map(json.loads, output.splitlines()):
        prefix = value.get("kind", "") if isinstance(value, dict) else ""
        for path, type_name in surface.types(value).items():
            types[prefix + _DYNAMIC_KEY.sub(r"\1.*", path)] = type_name
    return types


def get_recording_topics(path):
    """Returns each topic's schema name and field types."""
    with path.open("rb") as file:
        return {
            channel.topic: [schema.name, surface.types(json.loads(message.data))]
            for schema, channel, message in make_reader(file).iter_messages()
        }


def get_entry_points(root):
    """Returns the make targets, extras and launch arguments of the checkout at `root`."""
    makefile = (root / "Makefile").read_text(encoding="utf-8")
    project = tomllib.loads((root / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    return {
        "make": " ".join(re.findall(r"(?m)^([a-z][\w -]*):", makefile)).split(),
        "extras": list(project["optional-dependencies"]),
    } | {
        path.name: [
            f"{argument.get('name')}={argument.get('default')}"
            for argument in ElementTree.parse(path).findall("arg")
        ]
        for path in sorted(root.glob("tools/standoff_ros/launch/*.xml"))
    }


def read_ros_parameters(peer):
    """Returns the value of each parameter of the node `standoff`, once that node is spinning."""
    names = peer.call("standoff/list_parameters", "rcl_interfaces/ListParameters").result.names
    values = peer.call(
        "standoff/get_parameters", "rcl_interfaces/GetParameters", names=names
    ).values
    fields = {1: "bool_value", 2: "integer_value", 3: "double_value", 4: "string_value"}
    return {
        name: getattr(value, fields[value.type]) for name, value in zip(names, values, strict=True)
    }


def start_ros_node(ros, name):
    """Starts the node `name` of ROS_NODE_ARGUMENTS, and returns a peer that has discovered it."""
    node, peer = ros.standoff(*ROS_NODE_ARGUMENTS[name]), ros.peer()
    peer.listen("/diagnostics", "diagnostic_msgs/DiagnosticArray")
    node.wait_for_log("ready" if name == "base" else "weaker than a board")
    peer.next("/diagnostics")
    until(lambda: "standoff" in peer.get_node_names(), "the node in the ROS graph")
    return peer
