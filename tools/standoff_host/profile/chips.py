"""What each chip and board has of pins and memory. docs/wiring.md has the sources."""

from dataclasses import dataclass, field, replace


@dataclass(frozen=True)
class Chip:
    title: str  # the usual boards with this chip
    port: str  # the firmware's module
    architecture: str  # for mpy-cross
    machine: str  # how MicroPython's `sys.implementation._machine` ends
    least_micropython: tuple[int, int]
    pins: tuple[int, ...]
    heap: int  # bytes, as MicroPython starts
    code_ram: int = 0  # bytes outside the heap; with none, machine code is on the heap
    led_pins: tuple[int, ...] = ()  # good for a status LED, and for nothing else
    taken: dict[int, str] = field(default_factory=dict)  # and by what
    input_only: tuple[int, ...] = ()  # these have no pull-up either
    high_at_boot: tuple[int, ...] = ()

    @property
    def has_fixed_buses(self) -> bool:
        return self.port == "rp2"


def _taken(flash: range, strapping: tuple[int, ...], console: tuple[int, ...]) -> dict[int, str]:
    return {
        **dict.fromkeys(flash, "is wired to the flash or the PSRAM"),
        **dict.fromkeys(strapping, "is a strapping pin, which sets how the chip boots"),
        **dict.fromkeys(console, "carries the console"),
    }


_RP2040 = Chip(
    "Raspberry Pi Pico",
    "rp2",
    "armv6m",
    "RP2040",
    (1, 25),
    (*range(23), 26, 27, 28),
    233_000,
    led_pins=(25,),
)
_RP2350 = replace(
    _RP2040, title="Raspberry Pi Pico 2", architecture="armv7emsp", machine="RP2350", heap=490_000
)

CHIPS = {
    "rp2040": _RP2040,
    "rp2350": _RP2350,
    # MicroPython 1.25 cannot load a program into the third PIO block, which the upper pins use.
    "rp2350b": replace(
        _RP2350,
        least_micropython=(1, 26),
        title="A board with an RP2350B",
        pins=tuple(range(48)),
        led_pins=(),
    ),
    "esp32": Chip(
        "ESP32 DevKit (WROOM)",
        "esp32",
        "xtensawin",
        "ESP32",
        (1, 26),
        (4, 13, 14, 16, 17, 18, 19, 21, 22, 23, 25, 26, 27, 32, 33, 34, 35, 36, 39),
        heap=56_000,
        code_ram=15_072 + 113_840 + 12_217,  # two regions of D/IRAM, and what is left of IRAM
        led_pins=(2,),
        taken=_taken(range(6, 12), (0, 2, 5, 12, 15), (1, 3)),
        input_only=(34, 35, 36, 39),
        high_at_boot=(14,),
    ),
    "esp32s3": Chip(
        "ESP32-S3 DevKit",
        "esp32",
        "xtensawin",
        "ESP32S3",
        (1, 26),
        (1, 2, *range(4, 19), 21, *range(38, 43), 47, 48),
        heap=64_000,
        code_ram=188_352,
        taken=_taken(range(26, 38), (0, 3, 45, 46), (19, 20, 43, 44)),
        high_at_boot=(18, 39),
    ),
}


@dataclass(frozen=True)
class Board:
    """One with a radio, which keeps some of its chip's pins and memory for itself."""

    chip: str
    machine: str  # how MicroPython's `sys.implementation._machine` starts
    taken: dict[int, str]


_RADIO_BYTES = 43_000
_RADIO = "belongs to this board's radio, as its own LED does"
_PICO_W_PINS = dict.fromkeys((23, 24, 25, 29), _RADIO)

BOARDS = {
    "pico-w": Board("rp2040", "Raspberry Pi Pico W with", _PICO_W_PINS),
    "pico2-w": Board("rp2350", "Raspberry Pi Pico 2 W with", _PICO_W_PINS),
    "xrp-beta": Board("rp2040", "SparkFun XRP Controller (Beta) with", _PICO_W_PINS),
    "xrp-rp2350": Board(
        "rp2350b",
        "SparkFun XRP Controller with",
        {**dict.fromkeys(range(26, 30), _RADIO), 47: "selects this board's PSRAM"},
    ),
}


def on_board(chip: str, board: str | None) -> Chip:
    """The chip, less what the board takes."""
    bare, taken = CHIPS[chip], BOARDS[board].taken if board else {}
    return replace(
        bare,
        pins=tuple(pin for pin in bare.pins if pin not in taken),
        led_pins=tuple(pin for pin in bare.led_pins if pin not in taken),
        taken=bare.taken | taken,
        heap=bare.heap - _RADIO_BYTES * bool(board),
    )


def board_called(machine: str) -> str | None:
    return next((name for name, board in BOARDS.items() if machine.startswith(board.machine)), None)
