"""Finds the arcs in which a scanner never has a return, although it sees a room beside them.

A laser filter or a part within `range_min` causes them. Open space has no return either, but its
boundary moves with the robot, or lies where the surfaces leave the scanner's range.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from standoff_host.hosted.scanner import Scanner
from standoff_host.logs.log import Scan
from standoff_host.profile.vision import SECTOR_DEG, SECTORS
from standoff_host.replay import beam_geometry
from standoff_host.replay.beam_geometry import BIN_COUNT

Arc = tuple[int, int]  # degrees anticlockwise in the scanner's frame
_MIN_WIDTH_DEG = 9  # a profile treats a narrower mask as a post, which keeps all-round vision
_MIN_EDGE_RETURN_RATIO = 0.5  # of the mean over the bins that have returns
_MAX_EDGE_RANGE = 0.75  # of the scanner's maximum range
_CHECK_INTERVAL = 20  # scans


def find_blind_arcs(scans: Iterable[Scan], max_range: float) -> list[Arc]:
    """Stops reading `scans` once no empty arc is left."""
    beam_counts, return_counts, range_sums = np.zeros((3, BIN_COUNT))

    def find_empty_runs() -> list[np.ndarray]:
        covered = np.flatnonzero(beam_counts)
        runs = (covered[run] for run in beam_geometry.find_runs(return_counts[covered] == 0))
        return [run for run in runs if (run[-1] - run[0]) % BIN_COUNT + 1 >= _MIN_WIDTH_DEG]

    for count, scan in enumerate(scans, 1):
        bins, ranges = beam_geometry.compute_bins(scan), beam_geometry.extract_returns(scan)
        is_return = ranges < np.inf
        beam_counts += np.bincount(bins, minlength=BIN_COUNT)
        return_counts += np.bincount(bins[is_return], minlength=BIN_COUNT)
        range_sums += np.bincount(bins[is_return], ranges[is_return], BIN_COUNT)
        if count % _CHECK_INTERVAL == 0 and not find_empty_runs():
            return []
    if not len(seeing := np.flatnonzero(return_counts)):
        return []  # the firmware itself brakes for too few returns
    ratios = return_counts[seeing] / beam_counts[seeing]
    is_sharp_edge = (ratios >= _MIN_EDGE_RETURN_RATIO * ratios.mean()) & (
        range_sums[seeing] / return_counts[seeing] < _MAX_EDGE_RANGE * max_range
    )
    arcs = []
    for run in find_empty_runs():
        following = int(np.searchsorted(seeing, run[0]))
        if is_sharp_edge[following - 1] or is_sharp_edge[following % len(seeing)]:
            arcs.append(beam_geometry.compute_arc(run))
    return arcs


def exclude_arcs(scanner: Scanner, arcs: Iterable[Arc]) -> Scanner:
    """Removes each sector that an arc touches from the field of view."""
    blind_sectors = {
        int(scanner.sense * (degree + 0.5) // SECTOR_DEG) % SECTORS
        for start, end in arcs
        for degree in range(start, end)
    }
    return replace(scanner, in_view=scanner.in_view - blind_sectors)


def describe_arcs(arcs: Iterable[Arc], scanner_name: str) -> str:
    listed = " and ".join(f"from {start}° to {end}°" for start, end in arcs)
    return (
        f"{scanner_name} never has a return {listed} of its own frame, although it sees surfaces"
        " beside that, so it is blind there. A laser filter or a part within range_min does this."
        " Record the unfiltered scans, or mount the scanner with a clear view."
    )
