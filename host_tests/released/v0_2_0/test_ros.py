"""The ROS nodes keep the release's topics, services, parameters and parameter defaults."""

import pytest

from released.v0_2_0 import interfaces, load_fixture
from support.ros_processes import until


@pytest.mark.parametrize("name", load_fixture("ros"))
def test_node_keeps_its_endpoints_and_parameters(ros, name):
    expected, peer = load_fixture("ros")[name], interfaces.start_ros_node(ros, name)
    assert expected["parameters"].items() <= interfaces.read_ros_parameters(peer).items()
    for endpoint in expected["endpoints"]:
        until(lambda endpoint=endpoint: endpoint in peer.get_endpoints("standoff"), endpoint)
