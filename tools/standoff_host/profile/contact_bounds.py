"""The true bounds on the speed at a contact, and the speed limits that keep them, in SI units."""

from dataclasses import dataclass

from standoff_host.profile import car, derived, lags
from standoff_host.profile.schema import Profile

_SPEED_RIPPLE = 0.005  # m/s, of a speed loop about a steady command
_LATE_CYCLE_ALLOWANCE = 0.01  # m/s, by which late cycles raise S at a steady speed


@dataclass(frozen=True)
class ContactBounds:
    """Upper bounds on the true speed of the robot's fastest point at a contact, in m/s."""

    creep_speed: float
    max_contact_speed: float


@dataclass(frozen=True)
class SpeedBand:
    """The speeds, in m/s, within which the board takes a contact bound to hold at any distance."""

    command_limit: float  # of the commanded speed of the fastest point
    measured_limit: float  # of the upper bound S
    true_bound: float  # of the true speed of the fastest point


def compute_speed_band(profile: Profile, contact_speed: float) -> SpeedBand:
    """Subtracts the speed errors from `contact_speed`, or adds them where that is impossible."""
    if not contact_speed:
        return SpeedBand(0, 0, 0)
    step, slack = derived.step(profile), float(derived.speed_slack(profile))
    corner_ratio = max(compute_corner_ratio(profile), 1)
    steering_ratio = 1 + car.lock(profile) * profile.robot.radius  # a car's corner, at full lock
    if not profile.is_inline:  # the controller may accelerate at A until the brake acts
        model = derived.model(profile)
        overshoot = slack + step + float(model.accel * (model.delay + model.epsilon))
        true_bound = contact_speed + step + overshoot * corner_ratio
        true_bound *= steering_ratio
        return SpeedBand(contact_speed, contact_speed + step + slack, round(true_bound, 6))
    # A serial controller closes its own loop, so the board's coarse counts add no ripple.
    ripple = _SPEED_RIPPLE + (0 if profile.serial else step / 2)
    error = float(derived.speed_error(profile)) * corner_ratio * steering_ratio + ripple
    command_limit = max(contact_speed - error, contact_speed / 2)
    measured_limit = command_limit + slack + step + ripple + _LATE_CYCLE_ALLOWANCE
    return SpeedBand(command_limit, measured_limit, round(command_limit + error, 6))


def compute_time_saving(profile: Profile, contact_speed: float) -> float:
    """Returns T - T_c: the time that the weakest stop takes from `contact_speed` down to rest.

    The tail of a stop counts only if all of it is below `contact_speed`; a car's never does.
    """
    braking = profile.dynamics.braking * profile.dynamics.damping
    braking = max(braking, profile.esc.coasting if profile.esc else 0)
    tail_speed = lags.compute_tail_speed(profile, derived.step(profile))
    return contact_speed / braking + (derived.tail(profile) if contact_speed > tail_speed else 0)


def compute_corner_ratio(profile: Profile) -> float:
    """Returns the speed that a rotation adds to the fastest point, per m/s added to a wheel."""
    return 0 if derived.spins_at_rest(profile) or profile.is_car else derived.rim_ratio(profile)


def compute_contact_bounds(profile: Profile) -> ContactBounds:
    """Both bounds are 0 for a strict profile, which is at rest at every contact."""
    if not (table := profile.everyday):
        return ContactBounds(0, 0)
    return ContactBounds(
        compute_speed_band(profile, table.creep_speed).true_bound,
        compute_speed_band(profile, table.max_contact_speed).true_bound,
    )
