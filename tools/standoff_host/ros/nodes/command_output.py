"""Publishes commands as Twist or as TwistStamped, whichever the robot's driver takes."""

from collections.abc import Callable

from geometry_msgs.msg import Twist, TwistStamped
from rclpy.node import Node

from standoff_host.ros.filter import Velocity
from standoff_host.ros.nodes import running

_TYPES = {"geometry_msgs/msg/Twist": Twist, "geometry_msgs/msg/TwistStamped": TwistStamped}
_LOOK_EVERY = 0.5  # s


class CommandOutput:
    def __init__(self, node: Node, topic: str, is_input_stamped: Callable[[], bool]) -> None:
        self._node, self._topic, self._is_input_stamped = node, topic, is_input_stamped
        self._publisher = node.create_publisher(TwistStamped, topic, 1)
        self.name: str = self._publisher.topic_name
        self.problem = ""
        running.every(node, _LOOK_EVERY, self._look)

    def publish(self, velocity: Velocity, frame: str) -> None:
        message = self._publisher.msg_type()
        twist = message.twist if isinstance(message, TwistStamped) else message
        twist.linear.x, twist.angular.z = velocity
        if twist is not message:
            message.header.stamp = self._node.get_clock().now().to_msg()
            message.header.frame_id = frame
        self._publisher.publish(message)

    def _find_other_publishers(self) -> list[str]:
        names = sorted(
            f"{info.node_namespace.rstrip('/')}/{info.node_name}"
            for info in self._node.get_publishers_info_by_topic(self.name)
        )
        if (own_name := self._node.get_fully_qualified_name()) in names:
            names.remove(own_name)
        return names

    def _look(self) -> None:
        """It keeps a type for as long as anything takes that. With no taker, it is the input's."""
        node, present = self._node, self._publisher.msg_type
        takers = node.get_subscriptions_info_by_topic(self.name)
        taken = {_TYPES[each.topic_type] for each in takers if each.topic_type in _TYPES}
        problem = ""
        if node.count_publishers(self.name) > 1:
            problem = (
                f"{self.name} has another publisher, whose commands go past the filter:"
                f" {', '.join(self._find_other_publishers())}; remap its output to"
                f" {node.resolve_topic_name('cmd_vel_in')}"
            )
        elif len(taken) > 1:
            problem = f"{self.name} is taken as Twist and as TwistStamped; only one is published"
        if problem and problem != self.problem:
            node.get_logger().warning(problem)
        self.problem = problem
        wanted = taken or {TwistStamped if self._is_input_stamped() else Twist}
        if present not in wanted:
            node.destroy_publisher(self._publisher)
            self._publisher = node.create_publisher(wanted.pop(), self._topic, 1)
