"""What a motor controller adds to the delays and the errors of a profile, in SI units."""

import math

from standoff.control.motion import TIGHTEST_CURVE
from standoff_host.profile.schema import Profile

_TIGHTEST_CURVE = TIGHTEST_CURVE / 1000  # 1/m
_LONGEST_PULSE = 0.002  # s
_LOST_CYCLES = 2  # of commands, after one damaged packet
_FINE_STEP = 0.02  # m/s for a count; the reserves of a stop cover that much
_NEARLY_STILL = 0.01  # m/s; and what is left below this
_AT_REST = 0.005  # m/s
_LEAST_FRICTION = 0.04  # of full power, that it takes to keep a wheel rolling; assumed
_UNSURE_SHARE = 0.25  # of motors.time_constant
_SAMPLING_JITTER = 0.001  # s between a request and the count that answers it; assumed
_HALL_TIMING_COUNTS = 2  # by which the integral of a speed from Hall timing may be off


def _reads_replies(profile: Profile) -> bool:
    return bool(profile.serial and not profile.pins.encoders())


def _integrates_speeds(profile: Profile) -> bool:
    return bool(profile.serial and profile.serial.reply_period and _reads_replies(profile))


def usual_count_age(profile: Profile) -> float:
    """A request is answered in the next cycle."""
    if not (profile.serial and _reads_replies(profile)):
        return 0
    return profile.serial.reply_period or profile.timing.cycle


def oldest_count(profile: Profile) -> float:
    """With any older one, the robot brakes."""
    if _integrates_speeds(profile):
        return 2 * usual_count_age(profile)
    return profile.timing.epsilon if _reads_replies(profile) else 0


def usual(profile: Profile) -> float:
    """From a command until it acts, and from motion until it is counted."""
    if serial := profile.serial:
        return serial.lag + serial.smoothing + usual_count_age(profile)
    return longest(profile) / 2


def longest(profile: Profile) -> float:
    """It is added to d. The readings are placed by old counts, so their age acts like a delay."""
    motors = profile.motors
    if motors and (serial := profile.serial):
        following = serial.smoothing + _UNSURE_SHARE * motors.time_constant
        lost = _LOST_CYCLES * profile.timing.cycle
        return round(serial.lag + following + lost + oldest_count(profile), 6)
    if motors and motors.kind.takes_pulses:
        return round(1 / motors.pulse_rate + _LONGEST_PULSE, 6)
    return 0


def coarseness(step: float) -> float:
    """Of the speed that one count stands for."""
    return max(step - _FINE_STEP, 0)


def roughness(step: float) -> float:
    """The same as a ratio, which is 1 for fine counts."""
    return max(step / _FINE_STEP, 1)


def tail(profile: Profile, step: float) -> float:
    """It is added to T: the time in which the speed dies away that is left at the end of a ramp.

    Coarse counts hide some, and so does a controller's loop that is slower than the profile says.
    """
    if not (motors := profile.motors):
        return 0
    if not (serial := profile.serial):
        return motors.time_constant * math.log(roughness(step))
    braking = profile.dynamics.braking * profile.dynamics.damping
    left = _UNSURE_SHARE * motors.time_constant * braking
    slowest = (1 + _UNSURE_SHARE) * motors.time_constant
    return serial.smoothing + slowest * math.log(max(left / _NEARLY_STILL, 1))


def compute_tail_speed(profile: Profile, step: float) -> float:
    """Returns the highest speed at which `tail`, `roll_out` or `outer_wheel` can begin."""
    braking = profile.dynamics.braking * profile.dynamics.damping
    left_time = profile.timing.cycle
    if profile.motors and (serial := profile.serial):
        left_time = _UNSURE_SHARE * profile.motors.time_constant + serial.smoothing
    on_tightest_curve = profile.robot.top_turn_rate / _TIGHTEST_CURVE * (outer_wheel(profile) > 0)
    return max(braking * left_time + step, on_tightest_curve)


def roll_out(profile: Profile, step: float, slack: float) -> float:
    """It is added to T too: the time in which shorted motors lose the last of the speed.

    A driven stop ends up to a cycle's braking and a count short of rest. T holds the time to brake
    that away, and the slack in S. A slow motor with little friction takes longer.
    """
    if not (motors := profile.motors) or profile.serial:
        return 0
    braking = profile.dynamics.braking * profile.dynamics.damping
    left = braking * profile.timing.cycle + min(step, _FINE_STEP)
    friction = _LEAST_FRICTION * motors.no_load_speed
    seconds = motors.time_constant * math.log((left + friction) / (_AT_REST + friction))
    return round(max(seconds - (left + slack) / braking, 0), 2)  # friction is not known better


def outer_wheel(profile: Profile) -> float:
    """It is added to T too: by how much the outer wheel outlasts a stop on the tightest curve.

    It has more speed to lose than the centre, and its motor has only so much voltage. The guard of
    a footprint counts that wheel by itself.
    """
    if not (motors := profile.motors) or profile.serial or profile.robot.footprint:
        return 0
    robot, ratio = profile.robot, 1 + _TIGHTEST_CURVE * profile.wheels.track / 2
    speed = min(robot.top_turn_rate / _TIGHTEST_CURVE, robot.top_speed / ratio)
    braking = profile.dynamics.braking * profile.dynamics.damping
    return max(ratio * speed * motors.time_constant / motors.no_load_speed - speed / braking, 0)


def misdated_travel(profile: Profile) -> float:
    """That a count may hold too much or too little, since its time is not known exactly."""
    is_asked_for = _reads_replies(profile) and not _integrates_speeds(profile)
    return profile.robot.top_speed * _SAMPLING_JITTER * is_asked_for


def hidden_speed(profile: Profile, count_length: float) -> float:
    """A speed from the time between two Hall edges misses the first two counts of a start."""
    gained = 2 * math.sqrt(profile.dynamics.acceleration * count_length)
    return gained * _integrates_speeds(profile)


def unsure_counts(profile: Profile) -> int:
    """Of each wheel's travel."""
    return 1 + _HALL_TIMING_COUNTS * _integrates_speeds(profile)
