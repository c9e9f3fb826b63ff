"""Stamps and frames, while the robot drives and turns.

The board's bytes are made first and played after, so that its clock keeps time on a busy computer.
"""

import os
import time
import tty

import numpy as np
import pytest

from standoff_host import profile
from standoff_host.bringup.board import Board
from standoff_host.sim.line import SimulatedLine
from standoff_host.sim.simulation import Simulation
from support import worlds
from support.ros_frames import echoes_in, off_the_walls, seconds, watch_scans

ASKEW = {"position": [0.06, -0.04], "heading_deg": 70.0, "upside_down": True}
HALF = 1.6


def cycles_of_a_drive(mount):
    changes = {f"sensors.lidar.{key}": value for key, value in mount.items()}
    chosen = profile.changed(profile.load("pico-everyday"), changes)
    simulation = Simulation(worlds.room(9, walls=[worlds.box(HALF)], noise="none"), chosen)
    board = Board(SimulatedLine(simulation, False, in_real_time=False), wants_scans=True)
    while simulation.time < 4:
        list(board.hear())
        if simulation.time > 1:
            board.line.write(board.encoder.drive(0.5, 1.5))
        yield simulation.sent


def play(cycles, terminal):
    start = time.monotonic()
    for number, data in enumerate(cycles):
        time.sleep(max(0, start + number / 100 - time.monotonic()))
        os.write(terminal, data)


def test_a_lidar_mounted_askew_in_a_namespace_with_prefixed_frames(ros):
    board_end, node_end = os.openpty()
    tty.setraw(node_end)
    node = ros.standoff(
        *("--port", os.ttyname(node_end), "--ros-args", "-r", "__ns:=/two", "-r", "odom:=wheels"),
        *("-r", "/tf:=tf", "-r", "/tf_static:=tf_static", "-p", "frame_prefix:='~'"),
        *("-p", "sensor_frames.lidar:=laser", "-p", "odom_frame:=/ground"),
    )
    peer, cycles = ros.peer(), list(cycles_of_a_drive(ASKEW))
    watch_scans(peer, "two/")
    peer.listen("two/wheels", "nav_msgs/Odometry")
    peer.listen("two/standoff/markers", "visualization_msgs/MarkerArray", name="markers")
    peer.listen("/diagnostics", "diagnostic_msgs/DiagnosticArray")
    assert peer.next("/diagnostics").status[0].name == "two/standoff: guard"
    node.wait_for_log("no status from the board")
    play(cycles, board_end)
    node.wait_for_log("no status from the board", times=2)
    node.kill()  # first, or it would open whichever terminal gets that name next
    for end in (board_end, node_end):
        os.close(end)

    assert off_the_walls(echoes_in(peer, "two/ground"), HALF).max() < 0.03
    mounts = peer.heard("static")[-1].transforms
    assert {each.child_frame_id: each.header.frame_id for each in mounts} == {
        "two/base_footprint": "two/base_link",
        "two/laser": "two/base_link",
        "two/laser_scan": "two/laser",
    }
    odometry = peer.heard("two/wheels")
    gaps = np.diff([seconds(odom.header.stamp) for odom in odometry])
    assert gaps.min() > 0 and np.median(gaps) == pytest.approx(0.02, abs=0.001)
    twist = odometry[-1].twist.twist
    assert (twist.linear.x, twist.angular.z) == pytest.approx((0.5, 1.5), rel=0.05)
    drawn = [marker for message in peer.heard("markers") for marker in message.markers]
    assert any(marker.ns == "still" and len(marker.points) > 20 for marker in drawn)
