"""Sums a replay up: what the terminal, the JSON and the report all say."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from standoff_host.hosted.decision import Decision
from standoff_host.profile import Profile, vision
from standoff_host.protocol import wording
from standoff_host.replay import moment as states
from standoff_host.replay.moment import Moment

_PAUSE = 0.3  # s; a shorter one does not end an episode
_WORST_KEPT = 3
_HELD = 0.05  # m/s; who may go no faster is as good as stopped
_NOTICEABLE = 0.05  # s
_ASSUME = "or assume a steady speed with --speed"
_EVERYDAY = "pico-everyday"
_SPEED_SOURCES = {
    "odometry": "that of the log's odometry",
    "tf": "that of the log's /tf",
    "assumed": "assumed",
    "unknown": "unknown",
}
_NO_ODOMETRY = (
    "For {} s the odometry is missing or of no use, so the speed is unknown."
    f" Record it throughout, choose another with --odom-topic, {_ASSUME}."
)
_DROVE_BLIND = "For {} s the robot drove where no scanner looks, which Standoff cannot judge."
_NO_SCANS = "For {} s, in long gaps or at the end, there is no scan, so nothing is judged."
_BLIND = "In {} s of the time that it was too fast, scans were missing or had too few echoes."
_STARTING = "For {} s at the start, Standoff had not yet seen enough to judge."


@dataclass
class Episode:
    """Of being too fast, with the cycle in which the speed was furthest above the allowed one."""

    start: float
    end: float
    time: float
    speed: float
    decision: Decision

    @property
    def excess(self) -> tuple[float, float]:
        decision = self.decision
        return round(self.speed - decision.allowed_speed, 2), decision.needed - decision.seen

    @property
    def text(self) -> str:
        decision = self.decision
        why = wording.sentence(decision.status()).partition(": ")[2]
        return f"{self.speed:.2f} m/s where {decision.allowed_speed:.2f} m/s was allowed ({why})"


class Answer:
    def __init__(self, profile: Profile, name: str, speed_source: str) -> None:
        self.profile, self._fitted, self._source = name, profile, speed_source
        self._cycle = profile.timing.cycle
        self._cycles: Counter[str] = Counter()  # in each state
        self._moving = self._known = self._blind = self._drove_blind = self._held = 0  # cycles
        self._gaps = self._delay = self._held_way = 0.0
        self.times_too_fast = 0
        self.unsupported_sensors: Sequence[str] = ()
        self.input_notes: Sequence[str] = ()  # what the log cannot tell
        self._worst: list[Episode] = []  # the last of them may still go on

    def add(self, moment: Moment) -> None:
        self._cycles[moment.state] += 1
        self._known += moment.speed_source != "unknown"
        if not moment.is_moving:
            return
        self._moving += 1
        decision, speed = moment.decision, abs(moment.speed)
        self._drove_blind += moment.state == states.UNKNOWN and moment.speed_source != "unknown"
        if moment.state in (states.STARTING, states.UNKNOWN) or decision.verdict == "pass":
            return
        if decision.allowed_speed >= min(_HELD, speed) > 0:
            self._delay += self._cycle * (speed / decision.allowed_speed - 1)
        else:
            self._held, self._held_way = self._held + 1, self._held_way + speed * self._cycle
        if moment.state == states.TOO_FAST:
            self._blind += not decision.sees_all
            self._note(Episode(moment.time, moment.time, moment.time, speed, decision))

    def add_gap(self, seconds: float) -> None:
        self._gaps += seconds

    def _note(self, now: Episode) -> None:
        if self._worst and now.time - (last := self._worst[-1]).end <= _PAUSE:
            last.end = now.time
            if now.excess > last.excess:
                last.time, last.speed, last.decision = now.time, now.speed, now.decision
        else:
            self.times_too_fast += 1
            self._worst = [*self.worst, now]

    @property
    def worst(self) -> list[Episode]:
        return sorted(self._worst, key=lambda episode: episode.excess, reverse=True)[:_WORST_KEPT]

    @property
    def speed_source(self) -> str:
        return self._source if self._known else "unknown"

    @property
    def seconds_moving(self) -> float:
        return self._seconds(self._moving)

    @property
    def seconds_too_fast(self) -> float | None:
        return self._seconds(self._cycles[states.TOO_FAST]) if self._known else None

    @property
    def seconds_unknown(self) -> float:
        cycles = self._cycles[states.UNKNOWN] if self._known else self._cycles.total()
        return round(self._seconds(cycles) + self._gaps, 3)

    def as_json(self) -> dict[str, object]:
        is_known = bool(self._known)
        return {
            "profile": self.profile,
            "answer": self.headline(),
            "speed_source": self.speed_source,
            "seconds_moving": self.seconds_moving,
            "seconds_too_fast": self.seconds_too_fast,
            "seconds_unknown": self.seconds_unknown,
            "seconds_starting": self._seconds(self._cycles[states.STARTING] * is_known),
            "seconds_slower": round(self._delay, 3) if is_known else None,
            "seconds_held": self._seconds(self._held) if is_known else None,
            "worst": [
                {
                    **{
                        name: round(getattr(each, name), 3)
                        for name in ("time", "start", "end", "speed")
                    },
                    "allowed_speed": round(each.decision.allowed_speed, 3),
                    "text": each.text,
                }
                for each in self.worst
            ],
            "notes": self.sentences(),
        }

    def headline(self) -> str:
        moving, too_fast, unknown = self.seconds_moving, self.seconds_too_fast, self.seconds_unknown
        if too_fast is None:
            return "This robot's speed is unknown, so nothing here says that it was safe."
        is_speed = unknown - self._seconds(self._drove_blind) - self._gaps >= _NOTICEABLE
        what = "speed" if is_speed else "way"
        doubt = f"For {unknown:.1f} s this robot's {what} is unknown" * (unknown >= _NOTICEABLE)
        if too_fast:
            times = format_times(self.times_too_fast)
            return (
                f"This robot went faster than was provably safe {times},"
                f" for {format_seconds(too_fast)} s of its {moving:.1f} s in motion."
                + (f" {doubt}." if doubt else "")
            )
        safe = self._seconds(self._cycles[states.SAFE])
        if doubt:
            rest = f"Standoff found no fault in {safe:.1f} s of motion" if moving else "it stood"
            return f"{doubt}, so this drive cannot be called safe. Otherwise {rest}."
        if not moving:
            how = "is assumed to stand" if self._source == "assumed" else "stood, by its odometry"
            return f"This robot {how}, so there is no motion to judge."
        if not safe:
            return (
                f"This robot's {moving:.1f} s of motion were over before Standoff could judge them."
            )
        limit = " for what its scans cover" * bool(self._blind_arcs() or self.unsupported_sensors)
        return (
            f"This robot never went faster than was provably safe{limit},"
            f" in {moving:.1f} s of motion."
        )

    def describe_basis(self) -> str:
        speed = _SPEED_SOURCES[self.speed_source]
        return f"Judged with the profile {self.profile}. The speed is {speed}."

    def sentences(self) -> list[str]:
        """What has to be read with the headline."""
        found = [self._cost(), *self._doubts(), self._blind_arcs(), *self.input_notes]
        found.append(self._as_a_car())
        if self.unsupported_sensors:
            found.append(
                "Replay reads no point clouds or Range messages, so an obstacle that appears only"
                f" in {', '.join(self.unsupported_sensors)} is not judged."
            )
        found.append(self._better_profile())
        return [sentence for sentence in found if sentence]

    def _seconds(self, cycles: int) -> float:
        return round(cycles * self._cycle, 3)

    def _cost(self) -> str:
        if not self._cycles[states.SAFE] + self._cycles[states.TOO_FAST]:
            return ""
        held = (
            f"{format_seconds(self._seconds(self._held))} s of the motion ({self._held_way:.1f} m)"
        )
        if self._delay < _NOTICEABLE and not self._held:
            where = " in the part that it could judge" if self.seconds_unknown else ""
            return f"Standoff would have cost no travel time{where}."
        slower = f"Standoff would have added {self._delay:.1f} s of travel time by slowing down"
        if not self._held:
            return f"{slower}."
        return f"{slower}. It would have stopped {held} outright, and that wait comes on top."

    def _doubts(self) -> list[str]:
        if self._source == "unknown":
            return [
                "There is no odometry, so the verdicts only tell if a robot at rest could set off."
                f" Record /odom (nav_msgs/Odometry) or odom → base_link in /tf, {_ASSUME}."
            ]
        unknown = (
            self._cycles[states.UNKNOWN] - self._drove_blind
            if self._known
            else self._cycles.total()
        )
        starting = self._cycles[states.STARTING] * bool(self._moving)
        seconds = {
            _NO_ODOMETRY: self._seconds(unknown),
            _DROVE_BLIND: self._seconds(self._drove_blind),
            _NO_SCANS: self._gaps,
            _BLIND: self._seconds(self._blind),
            _STARTING: self._seconds(starting),
        }
        return [text.format(format_seconds(s)) for text, s in seconds.items() if s >= _NOTICEABLE]

    def _as_a_car(self) -> str:
        if not self._fitted.is_car:
            return ""
        limits = (
            ", and a curve that is too tight for its steering or its grip counts as too fast"
            if self._fitted.is_inline
            else ""
        )
        return (
            "It was judged as a car whose odometry is that of the middle of its rear axle. The"
            f" curves are the recorded ones, with no lag of a servo{limits}."
        )

    def _blind_arcs(self) -> str:
        blind = len(vision.blind_degrees(self._fitted))
        return f"The scans leave {blind}° unseen, and what is there is not judged." if blind else ""

    def _better_profile(self) -> str:
        if self._fitted.everyday:
            return ""
        return (
            "This profile takes every wall for something that may come at the robot."
            f" For a real building, try --profile {_EVERYDAY}."
        ) * bool(self._fitted.obstacles.speed)


def format_times(count: int) -> str:
    return {1: "once", 2: "twice"}.get(count, f"{count:,} times")


def format_seconds(seconds: float) -> str:
    return f"{seconds:.1f}" if seconds >= 0.1 else f"{seconds:.2f}"
