"""What the host worked out from the profile. Every value is already rounded toward safety."""

import json
from binascii import a2b_base64

from standoff.base.memory import octets, words
from standoff.base.native import Words, const, ptr8, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

FORMAT = const(3)


class Robot(Words):
    """Fixed, except that a car changes its `sway` as it steers, and its brakes with its gear."""

    # The condition
    accel_um_s2: int  # A
    brake_um_s2: int  # b
    braking_um_s2: int  # B = b·Δa
    damping_ppm: int  # Δa
    per_braking_ppm: int  # 1/B, in millionths of s²/m
    obstacle_mm_s: int  # V
    delay_us: int  # from the inputs until the command acts
    delay_gain_um_s: int  # A times that
    hold_us: int  # for how long it then acts; the two add up to d + ε
    tail_us: int  # that a brake which fades toward rest adds to T
    margin_um: int  # m

    # The notions
    is_inline: int
    actual_acceleration: int
    sharp_turns: int
    view_urad: int  # orientation: how far a stop may turn; 0 for no limit
    may_reverse: int
    is_round: int
    is_car: int
    may_dock: int
    may_pivot: int
    docking_um_s: int  # the highest commanded speed while docking
    lane_mm: int  # half its width
    outside_mm: int  # a reading beyond this is outside the body's circle, for all its errors
    behind_mm: int  # by which those errors may put what is abreast of the axle behind it
    stride_mm: int  # by which a leg may be ahead of where V can have brought it
    corner_mm: int  # from the axle's middle to the fastest point; 0 for a round robot
    corner_ratio: int  # speed that a rotation adds there, over half the wheels' difference
    count_ripple_um_s: int  # of that half difference, from the counts' resolution

    # The errors
    speed_error_um_s: int  # Δs
    speed_error_mm_s: int
    speed_slack_um_s: int  # between a steady speed that is asked for, the true one, and S
    heading_error: int  # Δθ, as a slope
    curvature_error: int  # Δκ
    sway: int  # the slope between the heading that the wheels show and the way travelled
    hidden_turn: int  # the slope that Δκ hides from the wheels in 4,096 mm
    latency_ms: int  # of the slowest lidar

    # Odometry
    count_nm: int
    count_turn: int  # the fine heading gained when the right wheel leads by one count
    lead_turn_ppm: int  # the angle gained when it leads by a µm
    most_counts: int  # more than any robot covers in a cycle
    window_cycles: int
    moments: int  # how many cycles the trail holds; a power of two
    speed_cap_um_s: int  # the arithmetic is sized for speeds up to here

    # The body
    top_um_s: int
    top_turn_urad_s: int  # Ω
    turn_step_urad_s: int  # by which the turn rate may change in a cycle
    radius_um: int
    half_track_um: int
    spot_curvature: int  # of the rim, in a turn on the spot
    pivot_curvature: int  # of a wheel, in such a turn

    # Time
    cycle_us: int
    cycles_a_second: int
    epsilon_us: int  # ε
    command_life_ms: int
    usual_age_ms: int  # that a reading reaches when no frame is lost
    settle_us: int  # for how long a gate's way has to be clear
    brake_hold_us: int  # the least time for which a gate's lines stay low

    # The governor and the speed loop
    reserve_mm: int  # kept ahead, so that a robot that has stopped at a wall can back away
    nearly_still_um_s: int  # braking that is on its way takes this off
    no_load_um_s: int
    loop_lag_us: int
    lead_gain: int  # each gain has 256 for 1
    speed_gain: int
    drift_gain: int
    catch_up_gain: int
    unseen_um_s: int  # by which a stop may start above the measured speed

    # The monitors
    is_monitored: int  # 0 in a replay alone, where the wheels do not obey
    speed_tolerance_um_s: int
    slowest_judged_um_s: int
    fastest_wheel_um_s: int
    widest_difference_um_s: int  # between the wheels
    rise_mm_s2: int  # A and B, each with 5 % of tolerance for the wheels' size
    fall_mm_s2: int
    hardest_stop_mm_s2: int
    brake_lag_us: int  # from a verdict until the wheels have to slow down
    longest_stop_us: int
    creep_um: int  # that a held wheel may roll
    starting_um: int  # that a wheel falls behind until the speed loop has surely started it
    silent_um: int  # that a driven wheel may owe

    # The manoeuvres
    location_error_um: int  # Δp
    slip_ppm: int  # of the distance driven


class Optics(Words):
    """Of one sensor. A lidar's own angles run clockwise from its mark."""

    trusted_mm: int
    range_error_mm: int
    latency_us: int
    max_age_us: int  # of a sector
    life_us: int  # of a reading that nothing supersedes; no less than that
    longest_silence_us: int
    needs_every_echo: int
    least_echoes: int  # in a thousand beams
    passes: int  # how many its log holds; a power of two

    mark: int  # the bearing of its angle 0
    sense: int  # 1 if its angles run anticlockwise on the robot, and else -1
    ahead_mm: int  # of the robot's centre
    left_mm: int
    offset_mm: int  # from that centre
    inner_mm: int  # nothing comes nearer to it, for there the robot is
    body_mm: int  # an echo from a post of the robot's frame is nearer than this
    spread: int  # from the middle of a sector to the furthest that its echo can lie
    unshown_turn: int  # the part of that which is for a turn that the wheels do not show
    beam_step: int  # the angle between two beams
    lap_error: int  # of the angle between two beams, as they and the wheels give it

    # The everyday rule
    watch_ms: int  # W, or longer if no revolution is classified by then; 0 without the rule
    timed_turns: int  # over which its period is measured
    look_back_us: int  # W, or more where beams come so late that the period seems longer
    tolerance_mm: int  # by which an echo has to lie in space that was seen free


def copy_to_block(values: list[int]) -> ptr32:
    block = words(len(values))
    for index, value in enumerate(values):
        block[index] = value
    return block


def block_of(names: str, values: "dict[str, Any]") -> ptr32:
    return copy_to_block([values[name] for name in names.split()])


class SensorConstants:
    def __init__(self, optics_names: str, values: "dict[str, Any]") -> None:
        self.optics = block_of(optics_names, values)
        self.driver: str = values["driver"]  # a module of `drivers`
        self.rotates: bool = values["rotates"]
        self.rotor_deg_s: int = values["rotor_deg_s"]
        self.slowest_rotor_deg_s: int = values["slowest_rotor_deg_s"]
        self.motor_duty: int = values["motor_duty"]  # of 65,535, to start with; 0 without that pin
        self.bus: int = values["bus"]  # the number of its UART or I2C
        self.baud: int = values["baud"]
        self.pins: dict[str, int] = values["pins"]
        self.posts: list[int] = values["posts"]  # the first angle of each, then its width
        # For each sector of a lidar's own circle, or for the one beam of another sensor:
        self.shifts_mm: tuple[int, ...] = tuple(values["shifts_mm"])  # from a range to a distance
        self.masked = octets(values["masked"])
        self.to_seam = octets(values["to_seam"])  # sectors to a mask that another lidar covers


class Constants:
    def __init__(self, values: "dict[str, Any]") -> None:
        if values.get("format") != FORMAT:
            raise ValueError("constants.json has another format")
        # The file brings Robot.NAMES and Optics.NAMES. Here they would stay in RAM for good.
        self.robot = block_of(values["robot_names"], values)
        self.sensors = [SensorConstants(values["optics_names"], one) for one in values["sensors"]]
        self.near_readings: int = values["near_readings"]  # that one cycle lists at most
        self.footprint: dict[str, Any] = values["footprint"]  # empty for a circle
        self.contact_tests: list[int] = values["contact_tests"]  # empty for a strict profile
        self.arms_itself: bool = values["arms_itself"]
        self.watchdog_ms: int = values["watchdog_ms"]
        # For a console; the board does not read it
        self.packed_profile: ptr8 = a2b_base64(values["packed_profile"])  # type: ignore[assignment]
        self.chip: str = values["chip"]
        self.port: str = values["port"]  # a folder of `ports`
        self.drive: str = values["drive"]  # a module of `modes`...
        self.drive_values: dict[str, Any] = values["drive_values"]  # ...and what it alone needs
        self.steering: dict[str, Any] = values["steering"]  # empty unless it is a car
        self.receiver: dict[str, Any] = values["receiver"]  # empty without one
        self.bridge: str = values["bridge"]  # a module of `drivers`
        self.pwm_hz: int = values["pwm_hz"]
        self.reversed_motors: list[bool] = values["reversed_motors"]
        self.link_uart: int = values["link_uart"]  # -1 for a planner on USB
        self.link_baud: int = values["link_baud"]
        self.pins: dict[str, Any] = values["pins"]  # by their keys in the profile


def load() -> Constants:
    with open("constants.json") as file:
        return Constants(json.load(file))
