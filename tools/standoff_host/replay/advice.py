"""The likely cause of a bad result, and its remedy."""

from standoff.base import verdicts
from standoff_host.protocol import wording
from standoff_host.replay.base import BaseReplay

_HARDLY_EVER = 0.02
_SETTINGS = {
    verdicts.OBSTACLE: (
        "it saw {seen:.2f} m and needed {needed:.2f} m. If that is part of the robot, hide it with"
        " {sensor}.masked_deg; otherwise a lower obstacles.speed or robot.radius needs less room"
    ),
    verdicts.END_OF_RANGE: "raise {sensor}.trusted_range, if the sensor can be trusted that far",
    verdicts.STALE_SECTOR: 'raise {sensor}.max_age, or set {sensor}.no_echo = "clear"',
    verdicts.SENSOR_SILENT: "raise {sensor}.max_age, if the scans really come this seldom",
    verdicts.TOO_FEW_ECHOES: "lower {sensor}.min_echo_share",
    verdicts.OVERSPEED: "raise robot.top_speed",
}


def build_advice(replay: BaseReplay) -> str | None:
    """A diagnosed fault of the set-up takes precedence over the most frequent reason."""
    return " ".join(replay.diagnoses) or _explain_constant_braking(replay)


def _explain_constant_braking(replay: BaseReplay) -> str | None:
    if replay.verdicts["pass"] > _HARDLY_EVER * sum(replay.verdicts.values()):
        return None
    reason = max(_SETTINGS, key=lambda known: replay.reasons[known])
    if reason not in replay.examples:
        return None
    status = replay.examples[reason].status()
    sensor = f"sensors.{next(iter(replay.profile.sensors))}"
    setting = _SETTINGS[reason].format(sensor=sensor, seen=status.seen, needed=status.needed)
    return f"Always braking, mostly for this: {wording.reason(status)}; {setting}."
