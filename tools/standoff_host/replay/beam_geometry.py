"""The angles, returns and arcs of a scan, in the scanner's frame as ROS defines it."""

import cmath
import math

import numpy as np
from numpy.typing import NDArray

from standoff_host.hosted.scanner import Scanner
from standoff_host.logs.log import Mounting, Scan
from standoff_host.profile.schema import Sensor

Floats = NDArray[np.float64]
Points = NDArray[np.complex128]
BIN_COUNT = 360  # of 1° each


def compute_angles(scan: Scan) -> Floats:
    return scan.first_angle + scan.step * np.arange(len(scan.ranges), dtype=float)


def compute_bins(scan: Scan) -> NDArray[np.intp]:
    """Returns each beam's angle in whole degrees, from 0 to 359."""
    return np.rint(np.degrees(compute_angles(scan))).astype(np.intp) % BIN_COUNT


def extract_returns(scan: Scan) -> Floats:
    """Returns each beam's range: inf for no return, and 0 for REP 117's "too near"."""
    with np.errstate(invalid="ignore"):  # a signalling NaN
        ranges = np.asarray(scan.ranges).astype(float)
        is_return = (ranges > 0) & (ranges >= scan.least) & (ranges <= scan.reach)
    return np.where(is_return, ranges, np.where(ranges == -np.inf, 0, np.inf))


def get_scanner_mounting(sensor: Sensor, scanner: Scanner) -> Mounting:
    """Returns the log's mounting, or else that of `sensor` in the unfitted profile."""
    heading = math.radians(sensor.heading_deg)
    return scanner.mounting or Mounting(complex(*sensor.position), heading, sensor.upside_down)


def transform_to_base(points: Points, mounting: Mounting) -> Points:
    upright = points.conj() if mounting.upside_down else points
    return np.asarray(mounting.position + upright * cmath.rect(1, mounting.heading))


def transform_to_scanner(points: Points, mounting: Mounting) -> Points:
    upright = np.asarray((points - mounting.position) * cmath.rect(1, -mounting.heading))
    return upright.conj() if mounting.upside_down else upright


def find_runs(flags: NDArray[np.bool_]) -> list[NDArray[np.intp]]:
    """Returns the indexes of each run of true values in a circular array."""
    order = np.roll(np.arange(len(flags)), -int(np.argmin(flags)))
    parts = np.split(order, np.flatnonzero(np.diff(flags[order])) + 1)
    return [part for part in parts if len(part) and flags[part[0]]]


def compute_arc(bins: NDArray[np.intp]) -> tuple[int, int]:
    """Returns the ends of a run of bins in degrees, anticlockwise, with the first in ±180."""
    start = (int(bins[0]) + 180) % BIN_COUNT - 180
    return start, start + int(bins[-1] - bins[0]) % BIN_COUNT
