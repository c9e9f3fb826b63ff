"""Every case that the safety campaign does not generate, or does not count as a failure."""

from enum import StrEnum


class Exemption(StrEnum):
    """Each value names the unit that is counted."""

    ABOVE_V = "contacts with someone who exceeded V or appeared"
    BLIND_ARC = "contacts with someone who was in a blind arc"
    DRIVE_FAILURE = "contacts after a drive failure"
    ENDED_BY_DRIVE_FAILURE = "runs that ended early, at the cut for a drive failure"
    LONGER_READING_AGE = "contacts judged with max_age as the reading age, for frames were lost"
    CUT_WITH_FAULTS = "runs with injected faults, whose cut is not checked for a false alarm"
    ALARM_WITH_FAULTS = "runs whose faster-than-V alarm is ignored for injected faults"
    ALARM_WITH_FALSE_RETURNS = "runs whose faster-than-V alarm is ignored for false returns"
    ALARM_AFTER_OVERLAP = "runs whose faster-than-V alarm is ignored after a walker overlapped"
    THIN_POST = "posts removed for being thinner than the beam gap"
    THIN_WALL = "walls widened to the beam gap"
    THIN_PERSON = "people widened to the beam gap, or drawn without legs"
    STRICT_WITHOUT_LEGS = "people drawn without legs, for a strict profile has no stride"
