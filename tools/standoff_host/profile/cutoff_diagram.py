"""Draws the schematic of the hardware cut-off: a monostable, and an AND gate for each line."""

import math
import re
from collections.abc import Iterator

from standoff_host.profile import cutoff, wiring
from standoff_host.profile.schema import Profile
from standoff_host.profile.svg_shapes import (
    FAINT_COLOUR,
    INK_COLOUR,
    PERMIT_COLOUR,
    draw_arrow,
    draw_box,
    draw_text,
)
from standoff_host.profile.wiring import Use

_GATE_PINS = ((1, 2, 3), (4, 5, 6), (9, 10, 8), (12, 13, 11))  # A, B and Y of a 74HC08
_GATE_TOP, _GATE_PITCH, _MIN_BOTTOM, _NOTE_PITCH = 84, 58, 200, 18  # px
_BUS_X, _Q_Y = 470, 170  # px; the net from U1's 1Q to input B of each gate
_END, _MIDDLE = 'text-anchor="end"', 'text-anchor="middle"'
_SMALL = f'font-size="11.5" fill="{FAINT_COLOUR}"'


def draw_circuit(profile: Profile, top: int) -> tuple[list[str], int]:
    """Returns the SVG elements and their height in px. Without a gated line there are none."""
    if not (gated_uses := wiring.get_gated_uses(profile)):
        return [], 0
    timing = cutoff.compute_timing(profile)
    notes = _get_notes(timing, len(gated_uses))
    notes_top = max(_MIN_BOTTOM, _GATE_TOP + _GATE_PITCH * len(gated_uses) - 10) + 24
    height = notes_top + _NOTE_PITCH * len(notes)
    bus_ends = (_Q_Y, _GATE_TOP + 28, _GATE_TOP + 28 + _GATE_PITCH * (len(gated_uses) - 1))
    elements = [
        f'<g transform="translate(0 {top})">',
        draw_box(16, 0, 928, height, "#fffdf5"),
        draw_text(28, 24, "Hardware cut-off (not built or measured)", 'font-weight="bold"'),
        *_draw_monostable(profile, timing),
        _draw_wire(f"M{_BUS_X} {min(bus_ends)}V{max(bus_ends)}"),
        *(element for index, use in enumerate(gated_uses) for element in _draw_gate(index, use)),
        *(draw_text(28, notes_top + _NOTE_PITCH * row, note) for row, note in enumerate(notes)),
        "</g>",
    ]
    return elements, height + 16


def _draw_wire(path: str, colour: str = INK_COLOUR, fill: str = "none") -> str:
    return f'<path d="{path}" stroke="{colour}" fill="{fill}" stroke-width="1.6"/>'


def _draw_junction(x: int, y: int) -> str:
    return f'<circle cx="{x}" cy="{y}" r="3"/>'


def _draw_monostable(profile: Profile, timing: cutoff.CutoffTiming) -> Iterator[str]:
    yield draw_box(170, 96, 240, 100, "#f8fafc")
    yield draw_text(315, 146, "U1 74AHC123A", f'{_MIDDLE} font-weight="bold"')
    inputs = (
        (130, "3.3 V", "1CLR (3)"),
        (155, f"GPIO{profile.pins.heartbeat}", "1B (2)"),
        (180, "ground", "1A (1)"),
    )
    for y, source, terminal in inputs:
        yield draw_text(104, y + 4, source, _END)
        yield draw_arrow(110, 170, y, INK_COLOUR)
        yield draw_text(176, y + 4, terminal, _SMALL)
    yield draw_text(404, _Q_Y + 4, "1Q (13)", f"{_SMALL} {_END}")
    yield _draw_wire(f"M410 {_Q_Y}H{_BUS_X}")
    # 3.3 V, the resistor, pin 15, the capacitor and pin 14 are in series.
    yield draw_text(104, 72, "3.3 V", _END)
    yield _draw_wire("M110 68H160m0 -6h44v12h-44zm44 6H306m0 -10v20m8 0v-20m0 10H365V96M255 68V96")
    yield _draw_junction(255, 68)
    yield draw_text(182, 52, f"{timing.resistance // 1000} kΩ, 1 %", _MIDDLE)
    yield draw_text(310, 52, f"{cutoff.CAPACITANCE * 1e6:g} µF film, 5 %", _MIDDLE)
    yield draw_text(255, 110, "1Rext/Cext (15)", f"{_SMALL} {_MIDDLE}")
    yield draw_text(365, 110, "1Cext (14)", f"{_SMALL} {_MIDDLE}")


def _draw_gate(index: int, use: Use) -> Iterator[str]:
    top, (pin_a, pin_b, pin_y) = _GATE_TOP + _GATE_PITCH * index, _GATE_PINS[index]
    part, colon, terminal = use.goes_to.partition(": ")
    target = part + colon + re.split("[,;]", terminal)[0] if colon else part.partition(";")[0]
    yield _draw_wire(f"M600 {top}h24a18 18 0 0 1 0 36h-24z", fill="#f8fafc")
    yield draw_text(619, top + 22, "U2", _MIDDLE)
    yield draw_text(540, top + 12, f"GPIO{use.pin}", _END)
    yield _draw_wire(f"M546 {top + 8}H600", PERMIT_COLOUR)
    yield _draw_wire(f"M{_BUS_X} {top + 28}H600")
    yield _draw_junction(_BUS_X, top + 28)
    yield draw_arrow(642, 700, top + 18, PERMIT_COLOUR)
    yield draw_text(706, top + 22, target)
    for x, y, pin in ((586, 4, pin_a), (586, 42, pin_b), (658, 12, pin_y)):
        yield draw_text(x, top + y, f"({pin})", f"{_SMALL} {_MIDDLE}")


def _get_notes(timing: cutoff.CutoffTiming, gate_count: int) -> list[str]:
    unused_pins = [str(pin) for pins in _GATE_PINS[gate_count:] for pin in pins[:2]]
    unused_gates = f", and U2 pins {', '.join(unused_pins)}" if unused_pins else ""
    return [
        f"The outputs of U2, a 74HC08, go low {math.floor(1000 * timing.min_timeout)} to"
        f" {math.ceil(1000 * timing.max_timeout)} ms after the heartbeat's last rising edge."
        " A number in brackets is a pin of the IC.",
        "Supply 3.3 V to U1 pin 16 and U2 pin 14, each with 100 nF to ground."
        " Ground U1 pin 8 and U2 pin 7.",
        f"Ground the unused inputs: U1 pins 9, 10, 11{unused_gates}.",
        "Fit 4.7k to ground at each GPIO above, and keep the pull-downs after U2."
        " Drive a relay through a transistor.",
    ]
