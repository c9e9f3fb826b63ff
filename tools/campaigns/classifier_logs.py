"""Measures the motion classifier's errors on real logs."""

import cmath
import math
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from standoff.base.angles import HALF_TURN
from standoff.perception.readings import Reading
from standoff_host.hosted.guard import Guard
from standoff_host.logs.log import Scan
from standoff_host.replay.formats import Choices, open_source
from standoff_host.replay.source import Scanned, Source
from standoff_host.rigs.on_chip.scripted_guard import LISTS_READINGS

PROFILE_NAME = "pico-everyday"
MAX_RANGE = 3.0  # m; further readings are not counted
_SETTLING_TIME = 2.0  # s after the start or a gap, in which no reading is classified yet

# Walkers are labelled by background subtraction.
_FOREGROUND_DEPTH = 0.3  # m
_CLUSTER_GAP = 0.35  # m; two legs are usually one cluster
_MIN_CLUSTER_SIZE = 4  # returns
_VELOCITY_INTERVAL = 0.3  # s
_MIN_SPEED, _MAX_SPEED = 0.5, 2.5  # m/s; a faster shift is a wrong match


class ClassifiedScan(NamedTuple):
    scan: Scan
    points: NDArray[np.complex128]  # of the readings of one revolution, in the robot's frame
    is_moving: NDArray[np.bool_]


def open_log(path: Path) -> Source:
    """Opens a log with a `stride` that keeps the horizon beyond MAX_RANGE at every speed."""
    source = open_source(path, Choices(PROFILE_NAME))
    if table := source.profile.everyday:
        table = table.model_copy(update={"stride": MAX_RANGE})
        source.profile = source.profile.model_copy(update={"everyday": table})
    return source


def classify_scans(source: Source, duration: float = math.inf) -> Iterator[ClassifiedScan]:
    """Yields the firmware's readings at the end of each scan, up to `duration` s into the log."""
    cycle, scanner = source.profile.timing.cycle, source.scanners[0]
    cycle_index, last_stamp, settled_time = 0, 0.0, _SETTLING_TIME
    with closing(Guard(source.profile, source.scanners, trims_view=True)) as guard:
        for arrival in source.arrivals:
            if not isinstance(arrival, Scanned) or arrival.arrival > duration:
                return
            scan = arrival.scan
            if scan.stamp - last_stamp > guard.profile.first_sensor.max_age:
                settled_time = scan.stamp + _SETTLING_TIME
            last_stamp = scan.stamp
            guard.see(arrival.scanner, scan)
            end_index = max(math.ceil((scan.stamp + scanner.sweep_time) / cycle), cycle_index + 1)
            times = cycle * np.arange(cycle_index + 1, end_index + 1)
            cycle_index, motion = end_index, source.track.at(times)
            for time, speed, turn_rate in zip(times, motion.speed, motion.turn_rate, strict=True):
                guard.ask(time, speed, turn_rate, extras=LISTS_READINGS * int(time == times[-1]))
            guard.send()
            rows = np.frombuffer(guard.answers()[-1].rows, "<i4").reshape(-1, Reading.SIZE)
            rows = rows[
                (rows[:, Reading.spread] < HALF_TURN)
                & (rows[:, Reading.seen_mm] < 1000 * MAX_RANGE)
                & (rows[:, Reading.age_ms] < 1000 * (scanner.sweep_time + 3 * cycle))
            ]
            if scan.stamp > settled_time:
                points = (rows[:, Reading.x_mm] + 1j * rows[:, Reading.y_mm]) / 1000
                yield ClassifiedScan(scan, points, rows[:, Reading.is_still] == 0)


def count_moving_readings(path: Path, duration: float) -> tuple[int, int]:
    """Returns the number of moving readings, and the number of all readings."""
    classes = np.concatenate([one.is_moving for one in classify_scans(open_log(path), duration)])
    return int(classes.sum()), len(classes)


def iterate_walker_classes(path: Path, duration: float) -> Iterator[tuple[complex, complex, bool]]:
    """Yields the position, velocity and class of each walker in a fixed scanner's log."""
    source = open_log(path)
    scans = list(classify_scans(source, duration))
    mounting, sensor = source.scanners[0].mounting, source.profile.first_sensor
    origin = mounting.position if mounting else complex(*sensor.position)
    facing = cmath.rect(1, mounting.heading if mounting else math.radians(sensor.heading_deg))
    clusters = _find_foreground_clusters([one.scan for one in scans])
    step = round(_VELOCITY_INTERVAL / source.scanners[0].period)
    for index in range(step, len(scans)):
        now, earlier = scans[index], clusters[index - step]
        for centre in clusters[index] if earlier else ():
            shift = min((centre - other for other in earlier), key=abs)
            velocity = shift / (now.scan.stamp - scans[index - step].scan.stamp)
            is_on_cluster = abs(now.points - origin - facing * centre) < _CLUSTER_GAP
            if _MIN_SPEED <= abs(velocity) <= _MAX_SPEED and is_on_cluster.any():
                nearest = np.where(is_on_cluster, abs(now.points - origin), np.inf).argmin()
                yield centre, velocity, bool(now.is_moving[nearest])


def _find_foreground_clusters(scans: list[Scan]) -> list[list[complex]]:
    """Returns each scan's clusters of returns that are nearer than their beam's median range."""
    ranges = np.array([scan.ranges for scan in scans])
    ranges[~(ranges > scans[0].least)] = np.inf
    ranges = np.minimum(ranges, scans[0].reach)
    directions = np.exp(1j * (scans[0].first_angle + scans[0].step * np.arange(ranges.shape[1])))
    is_foreground = ranges < np.median(ranges, axis=0) - _FOREGROUND_DEPTH
    clusters = []
    for scan_ranges, selected in zip(ranges, is_foreground, strict=True):
        points = (scan_ranges * directions)[selected]
        groups = np.split(points, np.flatnonzero(abs(np.diff(points)) > _CLUSTER_GAP) + 1)
        clusters.append([complex(one.mean()) for one in groups if len(one) >= _MIN_CLUSTER_SIZE])
    return clusters
