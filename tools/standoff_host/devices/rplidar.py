"""Slamtec's RPLIDARs in standard scan."""

import itertools
import statistics
from collections.abc import Iterator

from standoff_host.devices.mount import BeamFan, Figures, Mount
from standoff_host.devices.rplidar_nodes import DESCRIPTOR, SIZE, Node, encode_node, find_nodes
from standoff_host.devices.stream import Arrival, Note, has_run

NAME, HAS_CHECKSUM = "RPLIDAR", False
_CHECKED_NODE_BYTES = 2  # each of these has a check bit
_LEAST_NODES = 40


class Model:
    def __init__(self, mount: Mount) -> None:
        self._optics, self._flaws = mount.optics, mount.flaws
        self._step_deg, self._nodes_a_second = mount.figures.beam_deg, mount.figures.beams_a_second
        self._angle = mount.rng.uniform(0, 360)
        self._sent = 0

    def bytes_until(self, time: float) -> bytes:
        rate = self._nodes_a_second
        count = int(time * rate) - self._sent
        fan = BeamFan(count, self._angle, self._step_deg, time - self._sent / rate, 1 / rate)
        angles, ranges = fan.compute_angles_deg() % 360, self._optics.measure(fan)
        self._sent += count
        self._angle += count * self._step_deg
        ranges = self._flaws.with_false_echoes(ranges, self._nodes_a_second)
        pairs = zip(angles.tolist(), ranges.tolist(), strict=True)
        nodes = [encode_node(angle < self._step_deg, angle, 1000 * far) for angle, far in pairs]
        return b"".join([self._flaws.perhaps_damaged(node, _CHECKED_NODE_BYTES) for node in nodes])


def beams_a_second(start: bytes) -> float | None:
    found = list(itertools.islice(find_nodes(start), 1000))
    is_stream = has_run(((at, at + SIZE) for at, _ in found), _LEAST_NODES)
    return 0 if is_stream and _step_deg([node for _, node in found]) > 0 else None


def _step_deg(nodes: list[Node]) -> float:
    return statistics.median(b.angle_deg - a.angle_deg for a, b in itertools.pairwise(nodes))


def arrivals(data: bytes, figures: Figures, note: Note) -> Iterator[Arrival]:
    """Nodes carry no time, so the rotor is taken to turn at its model's usual rate."""
    stale, found, _ = data.partition(DESCRIPTOR)
    note("stale bytes before the descriptor, skipped", len(stale) * bool(found))
    first = taken = len(stale + found) * bool(found)
    nodes = [node for _, node in itertools.islice(find_nodes(data, first), 1000)]
    step = _step_deg(nodes) if len(nodes) > 1 else 1
    byte_time, angle = figures.period * max(step, 0.3) / 360 / SIZE, 0.0
    yield Arrival(0, first, first, (), skips=True)
    for at, node in find_nodes(data, first):
        end = at + 3 * SIZE  # with the two that vouch for it
        # The reference has no notion of this lidar's jumps, so it takes them as the docs say.
        jump = (node.angle_deg - angle + 180) % 360 - 180
        skipped = [(angle + deg, 0.0) for deg in range(1, int(jump) + 1)] if jump <= 10 else []
        angle = angle if -10 <= jump < 0 else node.angle_deg
        time = (at - first) * byte_time
        beams = [(time, *beam) for beam in (*skipped, (angle, node.range_mm / 1000))]
        yield Arrival((end - first) * byte_time, taken, end, beams)
        taken = end
