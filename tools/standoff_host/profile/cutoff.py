"""The timing of the hardware cut-off on `pins.heartbeat`. docs/wiring.md has the sources."""

from dataclasses import dataclass

from standoff_host.profile.schema import Profile

CAPACITANCE = 1e-6  # F
_E24_SERIES = (
    10, 11, 12, 13, 15, 16, 18, 20, 22, 24, 27, 30, 33, 36, 39, 43, 47, 51, 56, 62, 68, 75, 82, 91,
)  # fmt: skip
# Tolerances: 10 % for the monostable, 5 % for the capacitor and 1 % for the resistor
_MIN_FACTOR, _MAX_FACTOR = 0.9 * 0.95 * 0.99, 1.1 * 1.05 * 1.01


@dataclass(frozen=True)
class CutoffTiming:
    """The timing resistor in Ω, and the range of the monostable's pulse width in s."""

    resistance: int
    min_timeout: float
    max_timeout: float


def compute_timing(profile: Profile) -> CutoffTiming:
    """Selects the smallest E24 resistor whose timeout cannot expire between two triggers.

    The heartbeat toggles once per cycle, so its rising edges are at most 2 * timing.epsilon apart.
    """
    resistance = next(
        value * decade
        for decade in (1_000, 10_000)
        for value in _E24_SERIES
        if value * decade * CAPACITANCE * _MIN_FACTOR > 2 * profile.timing.epsilon
    )
    pulse_width = resistance * CAPACITANCE
    return CutoffTiming(resistance, pulse_width * _MIN_FACTOR, pulse_width * _MAX_FACTOR)
