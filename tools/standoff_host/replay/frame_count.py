"""Counts the frames of a capture with the lidar's own driver.

The paced replay cannot: it ends at the last usable frame, and its port overflows or times out
where the lidar's timing is broken.
"""

from contextlib import closing
from typing import NamedTuple

from standoff_host.hosted.guard import Guard
from standoff_host.profile import Profile
from standoff_host.rigs.guard_host import Place

_BYTES_PER_CYCLE = 128  # a driver discards the rest of a read that has many damaged frames
_BYTES_PER_BATCH = 500 * _BYTES_PER_CYCLE


class FrameCount(NamedTuple):
    good: int
    rejected: int


def count_frames(data: bytes, profile: Profile, place: Place) -> FrameCount:
    count, time = FrameCount(0, 0), 0.0
    with closing(Guard(profile, (), "host" if place == "chip" else place)) as guard:
        for start in range(0, len(data), _BYTES_PER_BATCH):
            for offset in range(start, min(start + _BYTES_PER_BATCH, len(data)), _BYTES_PER_CYCLE):
                time += profile.timing.cycle
                guard.hear(data[offset : offset + _BYTES_PER_CYCLE])
                guard.ask(time, 0, 0)
            guard.send()
            last = guard.answers()[-1]
            count = FrameCount(last.frames, last.rejected)
    return count
