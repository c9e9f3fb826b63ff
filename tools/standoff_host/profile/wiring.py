"""Which pin and which bus does what in a profile."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from standoff_host.base.text import printable
from standoff_host.profile import rc
from standoff_host.profile.chips import CHIPS
from standoff_host.profile.schema import Profile, Sensor

LINK = ""  # stands beside the sensors' names, none of which is empty
CONTROLLER = "motors"  # and no sensor has this one beside a controller on a UART
UART_OF_RX_PIN = {pin: (pin + 4) >> 3 & 1 for pin in range(1, 48, 4)}  # on RP2
_LIDAR_MOTOR_HZ = 25_000

# A "permit" is an output that must be low whenever the firmware is not running.
Role = Literal["input", "switch", "output", "permit", "led"]


@dataclass(frozen=True)
class Use:
    key: str
    pin: int
    role: Role
    goes_to: str
    pwm_hz: int = 0


_SINGLE_PINS: dict[str, tuple[Role, str]] = {
    "drive_enable": ("permit", "the motor controller's enable; high permits"),
    "brake_release": ("permit", "the brake's relay or input; high releases"),
    "forward_request": ("switch", "forward request, to ground while a wheel is driven forward"),
    "reverse_request": ("switch", "reverse request, to ground while a wheel is driven backward"),
    "link_rx": ("input", "the planner's TX"),
    "link_tx": ("output", "the planner's RX"),
    "emergency_stop": ("switch", "emergency stop, normally closed, to ground"),
    "rearm_button": ("switch", "re-arm button, to ground"),
    "maintenance_jumper": ("switch", "maintenance jumper, to ground"),
    "status_led": ("led", "status LED"),
    "heartbeat": ("output", "hardware cut-off, heartbeat input"),
}
_SENSOR_PINS: dict[str, tuple[Role, str]] = {
    "rx": ("input", "TX"),
    "tx": ("output", "RX"),
    "motor": ("output", ""),
    "sda": ("output", "SDA"),
    "scl": ("output", "SCL"),
    "trigger": ("output", "Trig"),
    "echo": ("input", "Echo, through a divider from 5 V to 3.3 V"),
}
ENCODER_WIRES = {  # by the number of pins
    1: ["encoder: OUT"],
    2: ["encoder: A", "encoder: B"],
    3: [f"Hall sensors: {name}, through a level shifter if it is 5 V" for name in "ABC"],
}


def sensor_pins(profile: Profile, sensor: Sensor) -> dict[str, int]:
    """A UART always takes a transmit pin. On RP2 it is the one before `rx`, unless it is named."""
    pins = sensor.wires()
    if CHIPS[profile.chip].has_fixed_buses and sensor.rx in UART_OF_RX_PIN:
        return {"tx": sensor.rx - 1} | pins
    return pins


def uart_inputs(profile: Profile) -> dict[str, int]:
    """The receive pin of each sensor that has one, of the link, and of a motor controller."""
    inputs = {name: sensor.rx for name, sensor in profile.sensors.items()}
    inputs[LINK] = profile.pins.link_rx
    if profile.serial:
        inputs[CONTROLLER] = profile.pins.motor_rx
    return {name: rx for name, rx in inputs.items() if rx is not None}


def buses(profile: Profile) -> dict[str, int]:
    """The number of the UART or I2C of each sensor and of the link; -1 where there is none."""
    inputs = uart_inputs(profile)
    on_i2c = {name: s.sda for name, s in profile.sensors.items() if s.sda is not None}
    if CHIPS[profile.chip].has_fixed_buses:
        uarts = {name: UART_OF_RX_PIN.get(rx, -1) for name, rx in inputs.items()}
        return uarts | {name: sda >> 1 & 1 for name, sda in on_i2c.items()}
    uarts = {name: number if number < 3 else -1 for number, name in enumerate(inputs, 1)}
    return uarts | {name: number % 2 for number, name in enumerate(on_i2c)}


def uses(profile: Profile) -> Iterator[Use]:
    for name, sensor in profile.sensors.items():
        for key, pin in sensor_pins(profile, sensor).items():
            role, wire = _SENSOR_PINS[key]
            goes_to = f"{name} ({sensor.model}): {wire or sensor.kind.motor_terminal}"
            if key not in sensor.kind.wires:
                goes_to = f"nothing; the UART of {name} holds it high"
            yield Use(
                f"sensors.{name}.{key}", pin, role, goes_to, _LIDAR_MOTOR_HZ * (key == "motor")
            )
    pins = profile.pins
    for side, numbers in pins.encoders().items():
        for wire, pin in zip(ENCODER_WIRES[len(numbers)], numbers, strict=True):
            yield Use(f"pins.{side}_encoder", pin, "input", f"{side} {wire}")
    yield from _motor_uses(profile)
    yield from _rc_uses(profile)
    for key, (role, goes_to) in _SINGLE_PINS.items():
        if getattr(pins, key) is not None:
            yield Use(f"pins.{key}", getattr(pins, key), role, goes_to)
    for pin in pins.bumpers:
        yield Use("pins.bumpers", pin, "switch", "bumper, normally closed, to ground")


def _motor_uses(profile: Profile) -> Iterator[Use]:
    if not (motors := profile.motors):
        return
    pins, driver = profile.pins, motors.kind
    for side, numbers in (("left", pins.left_motor), ("right", pins.right_motor)):
        for at, (name, pin) in enumerate(zip(driver.inputs, numbers or [], strict=False)):
            hz = motors.hz * (at in driver.pulsed)
            yield Use(f"pins.{side}_motor", pin, "permit", f"{motors.driver}, {side}: {name}", hz)
    if driver.serial and pins.motor_rx is not None and pins.motor_tx is not None:
        sends, listens = driver.serial.terminals
        yield Use("pins.motor_rx", pins.motor_rx, "input", f"{motors.driver}: {sends}")
        yield Use("pins.motor_tx", pins.motor_tx, "output", f"{motors.driver}: {listens}")
    if pins.motor_enable is not None:
        yield Use(
            "pins.motor_enable", pins.motor_enable, "permit", f"{motors.driver}: {driver.enable}"
        )


def _rc_uses(profile: Profile) -> Iterator[Use]:
    pins, level = profile.pins, "through a divider if it gives 5 V"
    if numbers := pins.odometer:
        for wire, pin in zip(ENCODER_WIRES[len(numbers)], numbers, strict=True):
            yield Use("pins.odometer", pin, "input", f"drive train's {wire}")
    for name, pin in zip(("throttle", "steering"), pins.receiver or [], strict=False):
        yield Use("pins.receiver", pin, "input", f"receiver: {name}, {level}")
    if pins.steering is not None and profile.is_inline:
        yield Use("pins.steering", pins.steering, "output", "servo: signal", rc.HZ)
    elif pins.steering is not None:
        yield Use("pins.steering", pins.steering, "input", f"servo: signal, tapped {level}")
    if pins.throttle is not None:
        yield Use("pins.throttle", pins.throttle, "permit", "ESC: signal", rc.HZ)
    if profile.esc and pins.motor_enable is not None:
        goes_to = "power relay: input; high gives the ESC its power"
        yield Use("pins.motor_enable", pins.motor_enable, "permit", goes_to)


def get_gated_uses(profile: Profile) -> list[Use]:
    """Returns the lines that the hardware cut-off forces low; none without `pins.heartbeat`.

    These are the motor driver's enable line if there is one, and otherwise every permit line.
    """
    if profile.pins.heartbeat is None:
        return []
    permits = [use for use in uses(profile) if use.role == "permit"]
    return [use for use in permits if use.key == "pins.motor_enable"] or permits


def table(profile: Profile) -> str:
    """In Markdown, which also reads well as plain text."""
    gated_uses = get_gated_uses(profile)
    rows = [
        (f"GPIO{use.pin}", "through the cut-off to " * (use in gated_uses) + printable(use.goes_to))
        for use in sorted(uses(profile), key=lambda u: u.pin)
    ]
    for name, sensor in profile.sensors.items():
        if tied := sensor.kind.tied_high:
            rows.append(("3V3", printable(f"{name} ({sensor.model}): {tied}")))
    if (motors := profile.motors) and (name := motors.kind.tied_high):
        rows.append(("3V3", f"{motors.driver}: {name}; if it is low, a brake can be full drive"))
    width = max(len(goes_to) for _, goes_to in rows)
    rows = [("Pin", "Goes to"), ("-" * 6, "-" * width), *rows]
    return "\n".join(f"| {pin:6} | {goes_to:{width}} |" for pin, goes_to in rows)
