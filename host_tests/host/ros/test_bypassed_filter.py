"""A node that publishes past the filter, as Nav2's docking server does unless it is remapped."""


def test_warning_names_the_other_publisher_and_the_remap(ros):
    node, peer = ros.standoff("--no-board", "--profile", "turtlebot3-burger"), ros.peer()
    peer.listen("cmd_vel", "geometry_msgs/TwistStamped")
    node.wait_for_log("weaker than a board")
    assert "another publisher" not in node.log
    peer.advertise("cmd_vel", "geometry_msgs/TwistStamped")
    node.wait_for_log("past the filter: /peer; remap its output to /cmd_vel_in")
