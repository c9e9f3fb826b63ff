"""Starts a node, gives it its parameters, and spins it until it is told to end."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import rclpy
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.clock import Clock, ClockType
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from standoff_host.base.errors import UserError

_KINDS = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}
_THREAD_TURN = 0.0005  # s; by default a command could wait 5 ms for another thread


@contextmanager
def started(ros_arguments: Sequence[str]) -> Iterator[Node]:
    """ROS leaves the signals alone, so that a node can still stop the robot as it ends."""
    sys.setswitchinterval(_THREAD_TURN)
    words = ["standoff", "--ros-args", *ros_arguments]
    try:
        rclpy.init(args=words, signal_handler_options=SignalHandlerOptions.NO)
        node = Node("standoff")
    except RuntimeError as error:
        raise UserError(
            f"ROS does not start: {error}",
            "check the words after --ros-args,"
            " and the variables ROS_DOMAIN_ID and RMW_IMPLEMENTATION",
        ) from None
    try:
        yield node
    finally:
        node.destroy_node()
        rclpy.shutdown()


def parameter[Value: (bool, int, float, str)](
    node: Node, name: str, default: Value, purpose: str
) -> Value:
    """Each is read once, so `ros2 param set` refuses it."""
    if not node.has_parameter(name):
        about = ParameterDescriptor(description=purpose, read_only=True, dynamic_typing=True)
        node.declare_parameter(name, default, about)
    value, kind = node.get_parameter(name).value, type(default)
    if type(value) is not kind and (type(value), kind) != (int, float):
        raise UserError(f"the parameter {name} = {value!r} is refused; allowed: {_KINDS[kind]}")
    return kind(value)


def frame(node: Node, name: str, default: str, purpose: str, is_optional: bool = False) -> str:
    """The name of a frame, from a parameter."""
    text = "goes before every frame's name; ~ stands for the namespace"
    prefix = parameter(node, "frame_prefix", "", text).replace("~", node.get_namespace())
    chosen = parameter(node, name, default, purpose).strip("/")  # tf2 refuses a leading slash
    if not (chosen or is_optional):
        raise UserError(f"the parameter {name} is empty; allowed: the name of a frame")
    return chosen and "/".join(filter(None, [*prefix.split("/"), chosen]))


def every(node: Node, seconds: float, work: Callable[[], None]) -> None:
    """On a clock that neither steps nor waits for /clock."""
    node.create_timer(seconds, work, clock=Clock(clock_type=ClockType.STEADY_TIME))


def spin(node: Node, ending: threading.Event | None = None) -> None:
    """Returns on Ctrl-C, on SIGTERM, when its terminal goes, or once `ending` is set."""
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGQUIT, signal.SIGHUP):
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # as by nohup
            signal.signal(number, lambda got, _: signals.append(got))
    executor = SingleThreadedExecutor()
    executor.add_node(node)
    try:
        while not signals and not (ending and ending.is_set()):
            executor.spin_once(timeout_sec=0.1)
    finally:
        executor.shutdown()
