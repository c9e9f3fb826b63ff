"""Tells a recording's format from its content."""

from dataclasses import dataclass, replace
from pathlib import Path

from standoff_host import profile as profiles
from standoff_host.base.errors import UserError, require_extra
from standoff_host.logs import carmen
from standoff_host.logs.log import MCAP, ROS1, SQLITE, ZSTD, Findings, Log
from standoff_host.replay import captures
from standoff_host.replay.base import BaseReplay
from standoff_host.replay.recorded_answer import PROFILE_NAME
from standoff_host.replay.run import Replay
from standoff_host.replay.scans import source_of
from standoff_host.replay.source import Source
from standoff_host.replay.track import Steady
from standoff_host.rigs.guard_host import Place

_START_BYTES = 1 << 18
_KNOWN = f"{captures.KNOWN}, ROS 1 and ROS 2 bags, CARMEN logs, and its own recordings"
_REJUDGED_NOTE = (
    "This recording was judged again. That cannot know what the board knew: it has only the first"
    " lidar's nearest return in each 5° sector, sent late and without its time, and no commands or"
    " monitors. So it can forbid motion that the board rightly passed, and lacks the board's cuts."
    " For the recorded verdicts, replay it without options."
)


@dataclass(frozen=True)
class Choices:
    profile: str | None = None
    speed: float | None = None
    scan_topic: str | None = None
    odom_topic: str | None = None


def open_replay(path: Path, choices: Choices, place: Place, with_views: bool) -> BaseReplay:
    """A recording keeps its recorded verdicts, unless an option asks for the firmware to run."""
    is_rejudged = choices.profile or choices.speed is not None or place == "chip"
    if not is_rejudged and _read_start(path).startswith(MCAP):
        _require_log_libraries()
        from standoff_host.logs import recording
        from standoff_host.replay.recorded import RecordedReplay

        if values := recording.description(path):
            return RecordedReplay(recording.Recording(path, values), with_views)
    return Replay(open_source(path, choices), place, with_views)


def open_source(path: Path, choices: Choices) -> Source:
    start = _read_start(path)
    findings = Findings()
    log = _log(path, start, choices, findings)
    profile_name = choices.profile or profiles.DEFAULT_PROFILE
    if log and log.profile and not choices.profile:
        profile, profile_name = log.profile, PROFILE_NAME
    else:
        profile = profiles.load(profile_name)
    if log:
        source = source_of(log, str(path), profile, profile_name, choices.speed, findings)
        return replace(source, notes=[*source.notes, _REJUDGED_NOTE]) if log.profile else source
    if not (capture := captures.open_capture(path, start, profile)):
        raise UserError(f"{path}: not a recording that Standoff knows; it reads {_KNOWN}")
    return Source(
        capture.kind,
        capture.profile,
        profile_name,
        capture.findings,
        (),
        capture.pieces(),
        Steady(choices.speed),
        count_frames=capture.count_frames,
    )


def _read_start(path: Path) -> bytes:
    if path.is_dir():
        return b""
    with path.open("rb") as file:
        if not (start := file.read(_START_BYTES)):
            raise UserError(f"{path}: the file is empty; copy or record it again")
    return start


def _require_log_libraries() -> None:
    require_extra("logs", "a bag or a recording", "rosbags", "mcap", "lz4", "zstandard")


def _log(path: Path, start: bytes, choices: Choices, findings: Findings) -> Log | None:
    if not path.is_dir() and not start.startswith((ROS1, SQLITE, MCAP, ZSTD)):
        return carmen.CarmenLog(path) if carmen.is_carmen(path, start) else None
    _require_log_libraries()
    from standoff_host.logs import recording, ros

    if start.startswith(MCAP) and (values := recording.description(path)):
        return recording.Recording(path, values)
    return ros.Bag(path, choices.scan_topic, choices.odom_topic, findings)
