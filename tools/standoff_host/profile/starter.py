"""Writes a first profile: one that exists, with another chip, lidar or motor controller."""

import itertools
import math
from typing import Any

import tomlkit

from standoff_host import profile as profiles
from standoff_host.base import toml_file
from standoff_host.base.errors import UserError
from standoff_host.base.files import read_text
from standoff_host.profile import everyday, pin_rules, refit, wiring
from standoff_host.profile.chips import CHIPS, on_board
from standoff_host.profile.devices import SENSORS
from standoff_host.profile.motor_drivers import MOTOR_DRIVERS
from standoff_host.profile.schema import Profile

_HEADER = """\
# Started from {name}, with {parts}.
# Values are in SI units and pins are GPIO numbers. docs/keys.md explains every key.
# MEASURE marks an estimate. The body and the wheels are still those of {name}.
"""
_COMMENT_COLUMN = 26
_KEPT_MOTOR_KEYS = ("no_load_speed", "time_constant", "reverse_left", "reverse_right")
_MOTOR_PINS = ("left_motor", "right_motor", "motor_enable", "motor_rx", "motor_tx")
_ENCODERS = ("left_encoder", "right_encoder")
_REQUIRED_PINS = ("pins.emergency_stop", "pins.rearm_button", "pins.maintenance_jumper")
_BUS_PIN_SUFFIXES = ("rx", "tx", "sda", "scl")
# By chip: the shipped profiles whose pins are the first choice, inline and as a gate
_PIN_TEMPLATES = {
    **dict.fromkeys(("rp2040", "rp2350", "rp2350b"), ("pico-everyday", "pico-gate-everyday")),
    "esp32": ("esp32-inline", "esp32-gate-everyday"),
    "esp32s3": ("esp32s3-everyday", "esp32s3-everyday"),
}
_ESP32_UART_LATENCY = 0.007  # s above a sensor's own, as in the shipped ESP32 profiles
_HALL_COUNTS = 90
_PULSE_FRAME = 0.02  # s
_LIDAR_REMARKS = {
    "trusted_range": "m; beyond it, there may be anything",
    "range_error": "m, anywhere within that range; MEASURE",
    "angle_error_deg": "the least that this model allows",
    "latency": "s, from a beam until its driver has it",
    "max_age": "s; an older sector brakes",
}


class _Draft:
    """The text of a profile, which need not be valid between two changes."""

    def __init__(self, text: str) -> None:
        self.document: Any = tomlkit.parse(text)
        # A key, the length of its list of pins or 0 for a lone one, and what it had before
        self.wanted: list[tuple[str, int, Any]] = []

    def put(self, key: str, value: object, remark: str) -> None:
        (table, name), item = _place(self.document, key), tomlkit.item(value)
        item.comment(remark)
        item.trivia.comment_ws = " " * max(2, _COMMENT_COLUMN - len(f"{name} = {item.as_string()}"))
        table[name] = item

    def take(self, key: str) -> Any:  # noqa: ANN401
        table, name = _place(self.document, key)
        value = table.pop(name, None)
        return value.unwrap() if hasattr(value, "unwrap") else value

    def profile(self) -> Profile:
        return toml_file.validate(self.document.unwrap(), Profile, "the new profile")


def _place(root: Any, key: str) -> tuple[Any, str]:  # noqa: ANN401
    """The table that holds a dotted key, and its name there. A sensor's name may hold a dot."""
    table, _, rest = key.partition(".")
    if not rest:
        return root, key
    sensor, dot, name = rest.rpartition(".")
    return root[table][sensor] if dot else root[table], name


def is_cutoff_missing(profile: Profile) -> bool:
    """An ESP32's outputs keep their levels after a panic, so it needs `pins.heartbeat`."""
    return CHIPS[profile.chip].port == "esp32" and profile.pins.heartbeat is None


def text_for(name: str, lidar: str | None, motors: str | None, chip: str | None = None) -> str:
    """Takes the name or the path of the profile to start from. None keeps a part as it is."""
    base, text = profiles.load(name), read_text(profiles.find(name))
    draft, parts = _Draft(text[_end_of_header(text) :]), []
    if chip and chip != base.chip:
        _change_chip(draft, base, chip)
        parts.append(f'the chip "{chip}"')
        base = draft.profile()
    is_esp32 = CHIPS[base.chip].port == "esp32"
    if motors and motors != (base.motors and base.motors.driver):
        _change_motors(draft, base, motors)
        parts.append(f'the motor driver "{motors}"')
    if lidar and [lidar] != [one.model for one in base.lidars[:1]]:
        _change_lidar(draft, base, lidar)
        parts.append(f'the lidar "{lidar}"')
    if is_esp32 and parts:
        _add_uart_latency(draft)
    if is_cutoff_missing(base):
        draft.wanted.append(
            ("pins.heartbeat", 0, _load_pin_template(base.chip, base).pins.heartbeat)
        )
        parts.append("a hardware cut-off")
    elif is_esp32 and name in profiles.shipped_names():
        # Assigned last, so that the cut-off never displaces the pin of a motor or lidar.
        draft.wanted.append(("pins.heartbeat", 0, draft.take("pins.heartbeat")))
    if not parts:
        return text
    _choose_pins(draft)
    _notice_enough(draft)
    profiles.changed(draft.profile(), {})
    header = _HEADER.format(name=ascii(profiles.find(name).stem)[1:-1], parts=" and ".join(parts))
    return header + tomlkit.dumps(draft.document)


def _end_of_header(text: str) -> int:
    comments = itertools.takewhile(lambda line: line.startswith("#"), text.splitlines(True))
    return sum(map(len, comments))


def _load_pin_template(chip: str, base: Profile) -> Profile:
    return profiles.load(_PIN_TEMPLATES[chip][not base.is_inline])


def _change_chip(draft: _Draft, base: Profile, chip: str) -> None:
    """Keeps the pins between RP2 chips if they remain valid, and otherwise reassigns them all."""
    if base.board:
        raise UserError(
            f'board = "{base.board}" always has chip = "{base.chip}"; leave out --chip,'
            " or start from another robot"
        )
    target = CHIPS[chip]
    if target.port != "rp2" and any(one.echo is not None for one in base.sensors.values()):
        raise UserError(f'chip = "{chip}" cannot time the echo of a sonar; choose an RP2 chip')
    draft.put("chip", chip, target.title)
    if target.port == CHIPS[base.chip].port == "rp2" and not any(
        pin_rules.problems(draft.profile())
    ):
        return
    template = _load_pin_template(chip, base)
    preferred = {f"pins.{key}": pins for key, pins in template.pins}
    counts = {}
    lidar_pins = wiring.sensor_pins(template, template.first_sensor)
    for name, sensor in base.sensors.items():
        for key in sensor.wires():
            draft.take(f"sensors.{name}.{key}")
        needs_tx = sensor.kind.baud and not target.has_fixed_buses
        for key in (*sensor.kind.wires, *(["tx"] if needs_tx else [])):
            counts[f"sensors.{name}.{key}"] = 0
            preferred[f"sensors.{name}.{key}"] = lidar_pins.pop(key, None)
    goes_to = {use.key: use.goes_to for use in wiring.uses(template)}
    for name, pins in base.pins:
        if (key := f"pins.{name}") in _REQUIRED_PINS:
            draft.put(key, preferred[key], f"to {goes_to[key]}")
        elif pins not in (None, []):
            draft.take(key)
            counts[key] = len(pins) if isinstance(pins, list) else 0
    # Buses have the fewest valid pins, so they precede the other keys without a preferred pin.
    keys = sorted(counts, key=lambda key: (not preferred[key], not key.endswith(_BUS_PIN_SUFFIXES)))
    draft.wanted += [(key, counts[key], preferred[key]) for key in keys]
    _choose_pins(draft)


def _add_uart_latency(draft: _Draft) -> None:
    """The ESP32's UART driver delays each frame."""
    for name, sensor in draft.profile().sensors.items():
        latency = round(sensor.kind.least_latency + _ESP32_UART_LATENCY, 6)
        if sensor.kind.baud and sensor.latency < latency:
            draft.put(f"sensors.{name}.latency", latency, "s, with the delay of the UART's driver")
            max_age = round(sensor.kind.reading_life + latency + 0.001, 3)
            if sensor.max_age < max_age:
                draft.put(f"sensors.{name}.max_age", max_age, _LIDAR_REMARKS["max_age"])


def _change_lidar(draft: _Draft, base: Profile, model: str) -> None:
    if not base.lidars:
        raise UserError("this robot has no lidar to replace; start from one that has")
    name, old = next(item for item in base.sensors.items() if item[1].kind.rotates)
    kind, values = SENSORS[model], refit.lidar_values(base, old, model)
    draft.put(f"sensors.{name}.model", model, kind.title)
    for key, remark in _LIDAR_REMARKS.items():
        if values[key] != getattr(old, key):
            draft.put(f"sensors.{name}.{key}", values[key], remark)
    for key in old.wires().keys() - {"rx", "tx", *kind.wires}:
        draft.take(f"sensors.{name}.{key}")
    for key in kind.wires:
        if key not in old.wires():
            draft.wanted.append(
                (f"sensors.{name}.{key}", 0, wiring.sensor_pins(base, old).get(key))
            )


def _change_motors(draft: _Draft, base: Profile, driver: str) -> None:
    if not base.motors:
        why = "a car has an ESC" if base.is_inline else "a gate leaves your own controller as it is"
        raise UserError(f"this robot takes no motor driver, for {why}; leave out --motors")
    kind, table = MOTOR_DRIVERS[driver], draft.document["motors"]
    serial = kind.serial
    for key in set(table) - {"driver", *_KEPT_MOTOR_KEYS}:
        del table[key]
    draft.put("motors.driver", driver, kind.title)
    draft.put("motors.no_load_speed", base.motors.no_load_speed, "m/s at the most; MEASURE")
    draft.put("motors.time_constant", base.motors.time_constant, "s to 63 % of a step; MEASURE")
    old = {key: draft.take(f"pins.{key}") for key in _MOTOR_PINS}
    counts = dict.fromkeys(("motor_rx", "motor_tx"), 0) if serial else {}
    if kind.inputs:
        counts |= dict.fromkeys(("left_motor", "right_motor"), len(kind.inputs))
    if kind.needs_enable or kind.abandoned:
        counts["motor_enable"] = 0
    pins_a_wheel = len(base.pins.left_encoder or [])
    if pins_a_wheel not in (serial.encoder_pins if serial else (1, 2, 3)):
        old |= {key: draft.take(f"pins.{key}") for key in _ENCODERS}
        counts |= {} if serial else dict.fromkeys(_ENCODERS, 2)
    draft.wanted += [(f"pins.{key}", count, old[key]) for key, count in counts.items()]
    if serial and 3 in serial.encoder_pins and pins_a_wheel != 3:
        remark = "6 for each pair of the motor's magnets, times its gear; MEASURE"
        draft.put("wheels.counts_per_turn", _HALL_COUNTS, remark)
    if serial and serial.addresses and serial.usual_address is None:
        draft.put("motors.address", serial.addresses[1], "of the second controller; MEASURE")
    if serial and serial.needs_brake_current:
        draft.put("motors.brake_current", 10.0, "A, with which it brakes at a time-out; MEASURE")
    if kind.abandoned and base.timing.cycle > _PULSE_FRAME:  # a controller needs commands sooner
        draft.put("timing.cycle", _PULSE_FRAME, "s")
        draft.put("timing.epsilon", 0.03, "ε, s: a longer time between two decisions is a cut")
    if kind.takes_pulses and base.timing.cycle < _PULSE_FRAME:
        epsilon = round(base.timing.epsilon + _PULSE_FRAME - base.timing.cycle, 6)
        draft.put("timing.cycle", _PULSE_FRAME, "s, one for each pulse")
        draft.put("timing.epsilon", epsilon, "ε, s: a longer time between two decisions is a cut")


def _choose_pins(draft: _Draft) -> None:
    """Gives each key its old pins, or else the first that the rules have nothing against."""
    now = draft.profile()
    chip, chosen = on_board(now.chip, now.board), {}
    values = now.model_dump(exclude_none=True)
    for key, count, old in draft.wanted:
        table, name = _place(values, key)
        used = {use.pin for use in wiring.uses(Profile.model_validate(values))}
        free = [pin for pin in chip.pins if pin not in used]
        is_enough = old is not None and (not count or len(old) >= count)
        first = [old[:count] if count else old] if is_enough else []
        others = map(list, itertools.permutations(free, count)) if count else free
        for pins in itertools.chain(first, others):
            table[name] = pins
            if _is_wired_well(values):
                break
        else:
            raise UserError(
                f"this board has no pin left that would do for {key};"
                " start from a robot with a larger board"
            )
        chosen[key] = pins
    uses = list(wiring.uses(Profile.model_validate(values)))
    for key, pins in chosen.items():
        terminals = [use.goes_to.rpartition(": ")[2] for use in uses if use.key == key]
        draft.put(key, pins, "to " + ", ".join(terminals))
    draft.wanted.clear()


def _is_wired_well(values: dict[str, Any]) -> bool:
    return all(" is missing" in one for one in pin_rules.problems(Profile.model_validate(values)))


def _notice_enough(draft: _Draft) -> None:
    """Coarser lidars and coarser counts notice less."""
    now = draft.profile()
    if now.everyday:
        least = math.ceil(round(100 * everyday.slowest_noticed(now, 0), 6)) / 100
        if least > now.everyday.still_speed:
            draft.put("everyday.still_speed", least, "V_s, m/s: the least that these parts allow")
