"""Summarizes a recording by the board's own verdicts."""

from collections import Counter
from collections.abc import Sequence

from standoff_host.profile import Profile
from standoff_host.replay.answer import Answer, format_seconds, format_times
from standoff_host.replay.cuts import Cut
from standoff_host.replay.moment import Moment

PROFILE_NAME = "the recording's own"


class RecordedAnswer(Answer):
    def __init__(self, profile: Profile) -> None:
        super().__init__(profile, PROFILE_NAME, "odometry")
        self.cuts: Sequence[Cut] = ()
        self._verdict_cycles: Counter[str] = Counter()

    def add(self, moment: Moment) -> None:
        super().add(moment)
        self._verdict_cycles[moment.decision.verdict] += 1

    def as_json(self) -> dict[str, object]:
        """The guard's cost is already in the recorded motion, so a replay adds none."""
        return super().as_json() | {"seconds_slower": 0.0, "seconds_held": 0.0}

    def headline(self) -> str:
        cycles = self._verdict_cycles
        actions = [
            f"{verb} for {format_seconds(self._seconds(cycles[verdict]))} s"
            for verdict, verb in (("limit", "limited"), ("brake", "braked"))
            if cycles[verdict]
        ]
        actions.append(f"cut {format_times(len(self.cuts))}" if self.cuts else "never cut")
        listed = " and ".join(filter(None, [", ".join(actions[:-1]), actions[-1]]))
        text = (
            f"Standoff guarded this robot for {self._seconds(cycles.total()):.1f} s,"
            f" {self.seconds_moving:.1f} s of them in motion. It {listed}."
        )
        if self.seconds_unknown:
            text += (
                f" For another {format_seconds(self.seconds_unknown)} s no status was recorded,"
                " so that time is unknown."
            )
        return text

    def describe_basis(self) -> str:
        return "These are the verdicts that the board recorded, with the recording's own profile."

    def sentences(self) -> list[str]:
        hint = "To judge this drive with another profile, pass --profile."
        return [*filter(None, [self._blind_arcs()]), hint]
