"""Makes a source of a log: its scanners' scans in one row, and the robot's track, on one clock."""

import heapq
import itertools
from collections.abc import Iterator
from dataclasses import replace

from standoff_host.base.errors import UserError
from standoff_host.hosted.fitting import lidars_of
from standoff_host.hosted.scanner import Scanner, is_usable
from standoff_host.logs.log import Findings, Log, Mounting, Pose, Scan, Scanning
from standoff_host.profile import Profile
from standoff_host.replay import beam_geometry, blind_arcs
from standoff_host.replay.odometry_check import diagnose_odometry
from standoff_host.replay.source import Scanned, Source
from standoff_host.replay.timeline import Clock
from standoff_host.replay.track import Logged, Steady, Track

_FIRST_SCANS = 30  # that set the field of view and the rate
_GAP_PERIODS = 2.5
_FURTHEST_MOUNTING = 2.9  # m from the centre, as a profile allows
_LARGEST = 1e9  # m or rad


def source_of(
    log: Log,
    name: str,
    profile: Profile,
    profile_name: str,
    speed: float | None,
    findings: Findings,
) -> Source:
    errors = Findings()
    firsts = [_first_scans(each, errors) for each in log.scanners]
    if not all(firsts) and (causes := [text for text in errors.sentences() if "damaged" in text]):
        raise UserError(f"{name}: holds no usable scan ({causes[0]}); copy or record it again")
    if not all(firsts):
        raise UserError(
            f"{name}: holds no usable scan; check that the lidar turns, and record again"
        )
    scanners: list[Scanner] = []
    notes = []
    has_raw_beams = not log.profile  # a recording holds sectors, and marks what was unseen
    for each, first in zip(log.scanners, firsts, strict=True):
        if each.mounting and not abs(each.mounting.position) <= _FURTHEST_MOUNTING:
            raise UserError(
                f"{name}: its scanner sits over {_FURTHEST_MOUNTING} m from the robot's centre;"
                " check the units of its transform"
            )
        scanner = Scanner.of(first, each.mounting)
        if has_raw_beams:
            usable_scans = filter(is_usable, each.scans(Findings()))
            if arcs := blind_arcs.find_blind_arcs(usable_scans, scanner.reach):
                label = f"Scanner {len(scanners) + 1}" if len(firsts) > 1 else "The scanner"
                notes.append(blind_arcs.describe_arcs(arcs, label))
                scanner = blind_arcs.exclude_arcs(scanner, arcs)
        scanners.append(scanner)
        if not scanner.in_view:
            raise UserError(
                f"{name}: its scans are too narrow; they have to cover a sector of 5°;"
                " record again, with walls in the lidar's view"
            )
        findings.add("no mounting in the log, so the profile's counts", each.mounting is None)
        findings.add("scans whose angles run backwards", first[0].step < 0)
    if log.profile:  # the board has left out what it masked
        bare = {key: s.model_copy(update={"masked_deg": []}) for key, s in profile.sensors.items()}
        profile = profile.model_copy(update={"sensors": bare})

    origin = min(first[0].stamp for first in firsts)
    streams = (
        _timed(index, each, scanner.period, origin, findings)
        for index, (each, scanner) in enumerate(zip(log.scanners, scanners, strict=True))
    )
    lidar = next(iter(lidars_of(profile).values()))
    mountings = [beam_geometry.get_scanner_mounting(lidar, each) for each in scanners]
    track: Track = Steady(speed)
    odometry_fault = None
    if speed is None and log.speed_source != "unknown":
        track = Logged(log.speed_source, _timed_poses(log, origin, findings), findings)
        if has_raw_beams:
            odometry_fault = _check_odometry(log, scanners, mountings, origin)
    arrivals = heapq.merge(*streams, key=lambda scanned: scanned.arrival)
    return Source(
        log.kind,
        profile,
        profile_name,
        findings,
        scanners,
        iter(arrivals),
        track,
        log.unsupported_sensors,
        notes,
        mountings if has_raw_beams else (),
        odometry_fault,
    )


def _check_odometry(
    log: Log, scanners: list[Scanner], mountings: list[Mounting], origin: float
) -> str | None:
    for source, scanner, mounting in zip(log.scanners, scanners, mountings, strict=True):
        findings = Findings()  # the replay's own pass reports the same ones
        scans = (each.scan for each in _timed(0, source, scanner.period, origin, findings))
        track = Logged(log.speed_source, _timed_poses(log, origin, findings), findings)
        if fault := diagnose_odometry(filter(is_usable, scans), track, mounting):
            return fault
    return None


def _first_scans(scanner: Scanning, findings: Findings) -> list[Scan]:
    return list(itertools.islice(filter(is_usable, scanner.scans(findings)), _FIRST_SCANS))


def _timed(
    index: int, scanner: Scanning, period: float, origin: float, findings: Findings
) -> Iterator[Scanned]:
    """Every scan counts. One that is out of order is played right after the last."""
    clock, last = Clock(origin, "scan", findings), None
    for scan in scanner.scans(findings):
        time = clock.time(scan.stamp) if is_usable(scan) else None
        if last is not None:
            time = max(time or 0, last + period / 100)
            findings.add("gaps between scans", time - last > _GAP_PERIODS * period)
        last = time = max(time or 0, 0)
        yield Scanned(time, index, replace(scan, stamp=time))


def _timed_poses(log: Log, origin: float, findings: Findings) -> Iterator[Pose]:
    clock = Clock(origin, "odometry", findings)
    for pose in log.poses(findings):
        if not abs(pose.position.real) + abs(pose.position.imag) + abs(pose.heading) < _LARGEST:
            findings.add("poses that are no number, skipped")
        elif (time := clock.time(pose.stamp)) is not None:
            yield Pose(time, pose.position, pose.heading)
