"""Draws a profile's wiring as SVG: the board in the middle, inputs to its left, outputs right."""

import re
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass, field

from standoff_host.base.text import printable, shortened
from standoff_host.profile import cutoff_diagram, wiring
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

_WIDTH, _MARGIN, _PART, _BOARD = 960, 16, 290, 216  # px
_TOP, _ROW, _REMARK, _HEADING, _GAP = 100, 22, 15, 26, 10
_TITLE_CHARACTERS, _REMARK_CHARACTERS = 36, 44
_COLOURS = {"input": "#1565c0", "switch": "#1565c0", "permit": PERMIT_COLOUR}
_CHIP_NAMES = {"rp2040": "Pico", "rp2350": "Pico 2", "esp32s3": "ESP32-S3"}
# The places on a Pico's header that are no GPIO
_PICO_PLACES = [at for at in range(1, 35) if at not in (3, 8, 13, 18, 23, 28, 30, 33)]
_PICO_PLACE = dict(zip((*range(23), 26, 27, 28), _PICO_PLACES, strict=True))
_PICO_LED = 25


@dataclass
class _Wire:
    use: Use
    terminal: str
    remarks: list[str]


@dataclass
class _Part:
    title: list[str]
    is_left: bool
    wires: list[_Wire] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    @property
    def head(self) -> int:
        """A part with one nameless wire has it beside its title."""
        is_bare = len(self.wires) == 1 and not self.wires[0].terminal
        return (_HEADING - _ROW if is_bare else _HEADING) + _REMARK * (len(self.title) - 1)

    @property
    def height(self) -> int:
        remarks = len(self.remarks) + sum(len(wire.remarks) for wire in self.wires)
        return self.head + _ROW * len(self.wires) + _REMARK * remarks + 4


def _split(goes_to: str) -> tuple[str, str, str]:
    """Takes "part: terminal, remark", of which the part may end with a side."""
    part, colon, rest = goes_to.partition(": ")
    first, *remark = re.split("[,;] ", rest if colon else part, maxsplit=1)
    if not colon:
        return first, "", "".join(remark)
    part, _, side = part.partition(", ")
    return part, f"{side} {first}".strip(), "".join(remark)


def _titles(profile: Profile) -> dict[str, tuple[str, str]]:
    """For the parts that have a row in a table: the title, and a remark."""
    titles = {}
    for name, sensor in profile.sensors.items():
        kind = sensor.kind
        ties = ((kind.tied_high, "3.3 V"), (kind.tied_low, "ground"))
        tied = "; ".join(f"tie {pins} to {level}" for pins, level in ties if pins)
        titles[f"sensors.{name}"] = (f"{shortened(printable(name))}: {kind.title}", tied)
    if motors := profile.motors:
        tied = f"tie {motors.kind.tied_high} to 3.3 V" if motors.kind.tied_high else ""
        titles[motors.driver] = (motors.kind.title, tied)
    return titles


def _parts(profile: Profile, uses: list[Use]) -> list[_Part]:
    titles, parts = _titles(profile), dict[str, _Part]()
    for use in uses:
        table = use.key.rpartition(".")[0]
        is_sensor = table != "pins"
        # A sensor's name is the user's, and may hold any mark.
        text = "sensor: " + use.goes_to.rpartition("): ")[2] if is_sensor else use.goes_to
        name, terminal, remark = _split(text)
        name = table if is_sensor else name
        title, about = titles.get(name, (name.removeprefix("the "), ""))
        is_left = is_sensor or (use.role in ("input", "switch") and name not in titles)
        key = name if terminal else f"{name} {use.pin}"
        if key not in parts:
            lines = textwrap.wrap(title[0].upper() + title[1:], _TITLE_CHARACTERS)
            parts[key] = _Part(lines, is_left, remarks=textwrap.wrap(about, _REMARK_CHARACTERS))
        parts[key].wires.append(_Wire(use, terminal, textwrap.wrap(remark, _REMARK_CHARACTERS)))
    for part in parts.values():
        if len(part.wires) > 1 and len({tuple(wire.remarks) for wire in part.wires}) == 1:
            part.remarks = part.wires[0].remarks + part.remarks
            for wire in part.wires:
                wire.remarks = []
    return list(parts.values())


def _draw(part: _Part, top: int, is_pico: bool, gated_uses: list[Use]) -> Iterator[str]:
    left = _MARGIN if part.is_left else _WIDTH - _MARGIN - _PART
    inward = 1 if part.is_left else -1
    edge, board_edge = left + _PART * part.is_left, (_WIDTH - inward * _BOARD) / 2
    at_edge, on_board = (f'text-anchor="{end}"' for end in ("end", "start")[::inward])
    faint = f'font-size="11.5" fill="{FAINT_COLOUR}"'
    yield draw_box(left, top, _PART, part.height, "#f8fafc")
    for number, line in enumerate(part.title):
        yield draw_text(left + 10, top + 19 + _REMARK * number, line, 'font-weight="bold"')
    y = top + part.head
    for wire in part.wires:
        use, middle = wire.use, y + _ROW / 2
        start, tip = (edge, board_edge) if use.role in ("input", "switch") else (board_edge, edge)
        yield draw_arrow(start, tip, middle, _COLOURS.get(use.role, INK_COLOUR))
        if use in gated_uses:
            centre = (start + tip) / 2 - 3
            yield draw_box(centre - 14, middle - 9, 28, 18, "#fffdf5")
            yield draw_text(centre, middle + 4, "U2", 'text-anchor="middle" font-size="11.5"')
        place = f" ({_PICO_PLACE[use.pin]})" if is_pico else ""
        yield draw_text(board_edge + 8 * inward, middle + 4.5, f"GP{use.pin}{place}", on_board)
        if wire.terminal:
            yield draw_text(edge - 10 * inward, middle + 4.5, wire.terminal, at_edge)
        y += _ROW
        for line in wire.remarks:
            x, anchor = (edge - 10 * inward, at_edge) if wire.terminal else (left + 10, "")
            yield draw_text(x, y + 9, line, f"{faint} {anchor}".strip())
            y += _REMARK
    for number, line in enumerate(part.remarks):
        yield draw_text(left + 10, y + 9 + _REMARK * number, line, faint)


def _notes(profile: Profile, held: list[Use], is_pico: bool) -> Iterator[tuple[str, str]]:
    yield (
        INK_COLOUR,
        "Join all grounds. Power each part as its maker says. A 5 V signal needs a divider.",
    )
    pull_down = "Orange lines let the robot move, so each needs a pull-down for when the chip is"
    yield _COLOURS["permit"], pull_down + " in reset: the part's own, the one named, or else 4.7k."
    if wiring.get_gated_uses(profile):
        yield INK_COLOUR, "A line marked U2 passes through an AND gate of the cut-off below."
    if held:
        pins = " and ".join(f"GP{use.pin}" for use in held)
        yield INK_COLOUR, f"Leave {pins} open, for a sensor's UART drives it."
    if is_pico:
        yield INK_COLOUR, "A number in brackets is the pin's place on the Pico's header."
    if profile.board and profile.board.startswith("xrp"):
        yield (
            INK_COLOUR,
            "The XRP's own board has the motor drivers, and the wires to its connectors.",
        )


def svg(profile: Profile, name: str) -> str:
    is_pico = profile.chip in ("rp2040", "rp2350") and not (profile.board or "").startswith("xrp")
    uses = [use for use in wiring.uses(profile) if not (is_pico and use.pin == _PICO_LED)]
    held = [use for use in uses if use.goes_to.startswith("nothing;")]
    drawn, tops = list[str](), {True: _TOP, False: _TOP}
    for part in _parts(profile, [use for use in uses if use not in held]):
        drawn += _draw(part, tops[part.is_left], is_pico, wiring.get_gated_uses(profile))
        tops[part.is_left] += part.height + _GAP
    bottom, notes = max(tops.values()), list(_notes(profile, held, is_pico))
    board = profile.board or _CHIP_NAMES.get(profile.chip, profile.chip.upper())
    is_planner = profile.is_inline and profile.link.port == "usb"
    circuit_top, centred = bottom + 22 + 18 * len(notes), 'text-anchor="middle"'
    circuit, circuit_height = cutoff_diagram.draw_circuit(profile, circuit_top)
    height = circuit_top + circuit_height
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {height}" width="{_WIDTH}"'
        f' font-family="Arial, Helvetica, sans-serif" font-size="13" fill="{INK_COLOUR}">',
        f'<rect width="{_WIDTH}" height="{height}" fill="white"/>',
        draw_text(_MARGIN, 30, shortened(printable(name)), 'font-size="18" font-weight="bold"'),
        draw_box((_WIDTH - _BOARD) / 2, 44, _BOARD, bottom - 44, "#e3f4e6"),
        draw_text(_WIDTH / 2, 68, board, f'{centred} font-size="16" font-weight="bold"'),
        draw_text(_WIDTH / 2, 86, f"USB to the {'planner' if is_planner else 'console'}", centred),
        *drawn,
        *(
            draw_text(_MARGIN, bottom + 26 + 18 * number, words, f'fill="{colour}"')
            for number, (colour, words) in enumerate(notes)
        ),
        *circuit,
    ]
    return "\n".join([*lines, "</svg>\n"])
