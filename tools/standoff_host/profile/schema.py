"""The keys of a profile and the range of each. The ranges keep the board's integers in 32 bits."""

import cmath
import math
import re
from typing import Annotated, Literal, Self

from pydantic import (
    Field,
    SerializerFunctionWrapHandler,
    field_validator,
    model_serializer,
    model_validator,
)

from standoff_host.base import polygon
from standoff_host.base.toml_file import Table, between, one_of
from standoff_host.profile.car_tables import Esc, Receiver, Steering
from standoff_host.profile.chips import BOARDS
from standoff_host.profile.devices import SENSORS, SensorModel
from standoff_host.profile.motor_drivers import MOTOR_DRIVERS, MotorDriver, Serial

PinNumber = Annotated[int, Field(description="a GPIO number, such as 16")]
OptionalPin = Annotated[int | None, Field(description="a GPIO number, such as 16")]
PinPair = Annotated[
    list[int] | None,
    Field(min_length=2, max_length=2, description="two GPIO numbers, such as [6, 7]"),
]
EncoderPins = Annotated[
    list[int] | None,
    Field(
        min_length=1,
        max_length=3,
        description="two GPIO numbers, such as [8, 9]; three for Hall sensors; one for one channel",
    ),
]
MotorPins = Annotated[list[int] | None, Field(description="GPIO numbers, such as [12, 13, 14]")]
_Degrees = Annotated[float, Field(ge=-360, le=360)]
_Arc = Annotated[list[_Degrees], Field(min_length=2, max_length=2)]
_Corner = Annotated[list[Annotated[float, Field(ge=-2, le=2)]], Field(min_length=2, max_length=2)]
_CIRCLE_CORNERS = 48

WEAKER_GUARANTEE = "the robot may hit what its sensors do not see"


class Safety(Table):
    notion: Literal["static", "passive", "friendly"]
    actual_acceleration: bool = False
    sharp_turns: bool = False
    orientation: bool = False
    accept: Literal["the robot may hit what its sensors do not see"] | None = None


class Robot(Table):
    """A circle, or a footprint. With a footprint, `radius` is that of its furthest corner."""

    radius: float = between(0.02, 2, "m", 0.0)
    round: bool = False
    footprint: list[_Corner] | None = Field(
        None,
        min_length=3,
        max_length=64,
        description="3 to 64 corners [ahead, left], each -2 to 2 m from the axle's middle, such as"
        " [[0.5, 0.25], [0.5, -0.25], [-0.2, -0.25], [-0.2, 0.25]]",
    )
    top_speed: float = between(0.05, 5, "m/s")
    top_turn_rate: float = between(0.1, 12, "rad/s")

    @field_validator("footprint", mode="before")
    @classmethod
    def _from_nav2(cls, value: object) -> object:
        """Nav2 keeps the list in a string, and its numbers may be written like .5."""
        inner = isinstance(value, str) and re.fullmatch(r"(?s)\s*\[\s*\[(.*)\][\s,]*\]\s*", value)
        if not inner:
            return value
        pairs = re.split(r"\]\s*,\s*\[", inner[1])
        return [[float(number) for number in pair.split(",")] for pair in pairs]

    @model_validator(mode="after")
    def _with_radius(self) -> Self:
        if self.footprint:
            vars(self)["radius"] = max(math.hypot(*corner) for corner in self.footprint)
        return self

    @model_serializer(mode="wrap")
    def _as_given(self, dump: SerializerFunctionWrapHandler) -> dict[str, object]:
        """A copy describes the body once, and in full."""
        circle = {"radius": self.radius, "round": self.round}
        others = {key: value for key, value in dump(self).items() if key not in circle}
        return others if self.footprint else circle | others

    @property
    def outline(self) -> list[tuple[float, float]]:
        """Of any robot, as (ahead, left): convex, anticlockwise, and not closed."""
        if self.footprint:
            corners = polygon.hull(complex(*corner) for corner in self.footprint).tolist()
        else:
            step = math.tau / _CIRCLE_CORNERS
            corners = [cmath.rect(self.radius, at * step) for at in range(_CIRCLE_CORNERS)]
        return [(corner.real, corner.imag) for corner in corners]


class Dynamics(Table):
    acceleration: float = between(0.05, 20, "m/s²")
    braking: float = between(0.1, 20, "m/s²")
    damping: float = between(0.1, 1)
    actuation_delay: float = between(0, 0.5, "s")


class Obstacles(Table):
    speed: float = between(0, 5, "m/s")
    braking: float | None = between(0.1, 20, "m/s²", None)
    reaction_time: float | None = between(0, 3, "s", None)


class Everyday(Table):
    still_speed: float = between(0.05, 2, "m/s")
    watch_time: float = between(0.4, 1.5, "s", 1.0)
    stride: float = between(0, 0.5, "m", 0.35)
    creep_speed: float = between(0, 1, "m/s", 0.1)
    max_contact_speed: float = between(0, 3, "m/s", 0.5)
    docking: bool = False


class Errors(Table):
    location: float = between(0, 1, "m")
    speed: float = between(0, 0.5, "m/s")
    heading: float = between(0, 0.3, "rad", 0.02)
    curvature: float = between(0, 2, "1/m", 0.2)


class Timing(Table):
    cycle: float = between(0.005, 0.04, "s")
    epsilon: float = between(0.008, 0.1, "s")
    brake_hold: float = between(0.1, 5, "s", 0.15)

    @model_serializer(mode="wrap")
    def _as_given(self, dump: SerializerFunctionWrapHandler) -> dict[str, float]:
        """Inline mode refuses `brake_hold`, so a copy must not spell out its default."""
        return {key: value for key, value in dump(self).items() if key in self.model_fields_set}


class Wheels(Table):
    diameter: float = between(0.01, 1, "m")
    track: float = between(0.05, 2, "m")
    counts_per_turn: float = between(12, 100_000)


class Motors(Table):
    driver: str = one_of(MOTOR_DRIVERS)
    no_load_speed: float = between(0.1, 10, "m/s")
    time_constant: float = between(0.02, 1, "s")
    start_duty: float = between(0.01, 0.5, "", 0.1)
    pwm_frequency: int = between(1000, 50_000, "Hz", 20_000)
    reverse_left: bool = False
    reverse_right: bool = False
    pulse_rate: int = between(50, 400, "Hz", 50)
    baud: int = between(115_200, 460_800, "", 115_200)
    address: int | None = between(0, 254, "", None)
    swap_sides: bool = False
    brake_current: float | None = between(0.5, 100, "A", None)
    fallback_braking: float | None = between(0.01, 20, "m/s²", None)

    @property
    def kind(self) -> MotorDriver:
        return MOTOR_DRIVERS[self.driver]

    @property
    def hz(self) -> int:
        """Of the pins that are pulsed."""
        return self.pulse_rate if self.kind.takes_pulses else self.pwm_frequency


class Link(Table):
    port: Literal["usb", "uart"] = "usb"
    baud: int = between(115_200, 921_600, "", 115_200)
    command_life: float = between(0.05, 0.5, "s", 0.2)


class Sensor(Table):
    model: str = one_of(SENSORS)
    rx: OptionalPin = None
    tx: OptionalPin = None
    motor: OptionalPin = None
    sda: OptionalPin = None
    scl: OptionalPin = None
    trigger: OptionalPin = None
    echo: OptionalPin = None
    position: list[Annotated[float, Field(ge=-2, le=2)]] = Field(
        [0.0, 0.0], min_length=2, max_length=2, description="[ahead, left], each -2 to 2 m"
    )
    heading_deg: float = between(-360, 360, "degrees to the left", 0.0)
    upside_down: bool = False
    masked_deg: list[_Arc] = Field(
        [], description="arcs [from, to] in degrees left of its mark, such as [[135, 225]]"
    )
    trusted_range: float = between(0.3, 12, "m")
    range_error: float = between(0, 0.5, "m")
    angle_error_deg: float = between(0, 15, "degrees", 2.0)
    latency: float = between(0.005, 0.1, "s")
    no_echo: Literal["clear", "unknown"]
    min_echo_share: float | None = between(0.05, 1, "", None)
    max_age: float = between(0.15, 1, "s")

    @property
    def kind(self) -> SensorModel:
        return SENSORS[self.model]

    @property
    def sense(self) -> int:
        """1 if its angles run anticlockwise on the robot, and else -1."""
        return 1 if self.upside_down != self.kind.turns_anticlockwise else -1

    def wires(self) -> dict[str, int]:
        keys = ("rx", "tx", "motor", "sda", "scl", "trigger", "echo")
        return {key: getattr(self, key) for key in keys if getattr(self, key) is not None}


class Pins(Table):
    left_encoder: EncoderPins = None
    right_encoder: EncoderPins = None
    odometer: EncoderPins = None
    steering: OptionalPin = None
    throttle: OptionalPin = None
    receiver: PinPair = None
    drive_enable: OptionalPin = None
    brake_release: OptionalPin = None
    forward_request: OptionalPin = None
    reverse_request: OptionalPin = None
    left_motor: MotorPins = None
    right_motor: MotorPins = None
    motor_enable: OptionalPin = None
    motor_rx: OptionalPin = None
    motor_tx: OptionalPin = None
    link_rx: OptionalPin = None
    link_tx: OptionalPin = None
    emergency_stop: PinNumber
    rearm_button: PinNumber
    maintenance_jumper: PinNumber
    bumpers: list[int] = Field([], max_length=4, description="up to 4 GPIO numbers")
    status_led: OptionalPin = None
    heartbeat: OptionalPin = None

    def encoders(self) -> dict[str, list[int]]:
        """By side. It is empty if speed comes from a controller's replies."""
        sides = {"left": self.left_encoder, "right": self.right_encoder}
        return {side: pins for side, pins in sides.items() if pins}

    def outputs(self) -> list[int]:
        """The pins that let the robot move, the one that stops it soonest first."""
        single = (self.drive_enable, self.brake_release, self.motor_enable)
        motors = [*(self.left_motor or []), *(self.right_motor or [])]
        of_car = [self.throttle, self.steering] if self.throttle is not None else []
        return [pin for pin in (*single, *motors, *of_car) if pin is not None]


class Profile(Table):
    format: Literal[1]
    chip: Literal["rp2040", "rp2350", "rp2350b", "esp32", "esp32s3"]
    board: str | None = one_of(BOARDS, None)
    mode: Literal["gate", "inline"]
    drive: Literal["differential", "ackermann"] = Field(
        "differential",
        description='"differential" or "ackermann". No other can be guarded: one that slips or'
        " moves sideways (skid steer, tracks, mecanum, omni, swerve), that bends, or that has legs",
    )
    arming: Literal["automatic", "button"]
    safety: Safety
    robot: Robot
    dynamics: Dynamics
    obstacles: Obstacles
    everyday: Everyday | None = None
    errors: Errors
    timing: Timing
    wheels: Wheels
    motors: Motors | None = None
    steering: Steering | None = None
    esc: Esc | None = None
    receiver: Receiver | None = None
    link: Link = Link()
    sensors: dict[str, Sensor] = Field(
        min_length=1, max_length=4, description="1 to 4 named tables, such as [sensors.lidar]"
    )
    pins: Pins

    @property
    def is_inline(self) -> bool:
        return self.mode == "inline"

    @property
    def is_car(self) -> bool:
        return self.drive == "ackermann"

    @property
    def serial(self) -> Serial | None:
        """The protocol of a motor controller that runs its own speed loop."""
        return self.motors.kind.serial if self.motors else None

    @property
    def lidars(self) -> list[Sensor]:
        """The sensors that rotate."""
        return [sensor for sensor in self.sensors.values() if sensor.kind.rotates]

    @property
    def first_sensor(self) -> Sensor:
        return next(iter(self.sensors.values()))
