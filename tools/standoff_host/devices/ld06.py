"""LDROBOT's LD06 and LD19, which time each beam's flight."""

import itertools
import statistics
from collections.abc import Iterator

import numpy as np

from standoff_host.devices.ld06_frames import (
    BEAMS,
    BEAMS_PER_SECOND,
    BYTES_PER_SECOND,
    SIZE,
    STAMP_WRAP_MS,
    Frame,
    encode_frame,
    find_frames,
)
from standoff_host.devices.mount import BeamFan, Figures, Mount
from standoff_host.devices.stream import Arrival, Note, has_run

NAME, HAS_CHECKSUM = "LD06", True
_LONGEST_BREAK = 1.1  # s that are replayed of a break in the lidar's clock; every sector goes stale


class Model:
    def __init__(self, mount: Mount) -> None:
        self._optics, self._flaws = mount.optics, mount.flaws
        self.rotor_deg_s = 3600 * mount.rng.uniform(0.99, 1.01)
        self._angle = mount.rng.uniform(0, 360)
        self._frames = self._sent = 0
        self._unsent = b""

    def bytes_until(self, time: float) -> bytes:
        finished = int(time * BEAMS_PER_SECOND) // BEAMS
        if finished > self._frames:
            self._unsent += self._measure(finished - self._frames, time)
        sending = time - finished * BEAMS / BEAMS_PER_SECOND
        due = max(0, (finished - 1) * SIZE + min(SIZE, int(sending * BYTES_PER_SECOND)))
        count, self._sent = due - self._sent, due
        data, self._unsent = self._unsent[:count], self._unsent[count:]
        return data

    def _measure(self, frames: int, now: float) -> bytes:
        step, age = (
            self.rotor_deg_s / BEAMS_PER_SECOND,
            now - self._frames * BEAMS / BEAMS_PER_SECOND,
        )
        fan = BeamFan(frames * BEAMS, self._angle, step, age, 1 / BEAMS_PER_SECOND)
        ranges = self._flaws.with_false_echoes(self._optics.measure(fan), BEAMS_PER_SECOND)
        data, rotor_deg_s = b"", round(self.rotor_deg_s)
        for ranges_mm in np.rint(1000 * ranges).astype(int).reshape(frames, BEAMS).tolist():
            stamp_ms = 1000 * self._frames * BEAMS // BEAMS_PER_SECOND
            end = self._angle + (BEAMS - 1) * step
            frame = encode_frame(rotor_deg_s, self._angle, end, ranges_mm, stamp_ms)
            data += self._flaws.perhaps_damaged(frame, SIZE)
            self._angle = (end + step) % 360
            self._frames += 1
        return data


def beams_a_second(start: bytes) -> float | None:
    """It is all that tells LDROBOT's lidars apart."""
    found = list(itertools.islice(find_frames(start), 2000))
    if not has_run((at, at + SIZE) for at, _ in found):
        return None
    steps = ((frame.rotor_deg_s, _step_deg(frame)) for _, frame in found)
    return statistics.median([deg_s / step for deg_s, step in steps if step] or [0])


def _step_deg(frame: Frame) -> float:
    return (frame.end_deg - frame.start_deg) % 360 / (BEAMS - 1)


def arrivals(data: bytes, figures: Figures, note: Note) -> Iterator[Arrival]:
    beam_time, byte_time = 1 / figures.beams_a_second, 10 / figures.baud
    time, last_stamp = 0.0, None
    for at, frame in find_frames(data):
        step = -(-at // SIZE) * SIZE * byte_time
        if last_stamp is not None:
            step = (frame.stamp_ms - last_stamp) % STAMP_WRAP_MS / 1000
            note("breaks in the lidar's clock", step > _LONGEST_BREAK)
            step = min(step, _LONGEST_BREAK)
        time, last_stamp, turn = time + step, frame.stamp_ms, _step_deg(frame)
        beams = [
            (time + i * beam_time, frame.start_deg + i * turn, mm / 1000)
            for i, mm in enumerate(frame.ranges_mm)
        ]
        yield Arrival(time + BEAMS * beam_time + SIZE * byte_time, at, at + SIZE, beams)
