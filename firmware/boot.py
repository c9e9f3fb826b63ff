"""Runs first after every reset: takes the output pins low.

It imports nothing of Standoff's, so it works when every other file is damaged.
"""

import micropython

micropython.kbd_intr(-1)  # a planner's byte 0x03 must not end the start

from machine import Pin  # noqa: E402

OUTPUT_PINS: "tuple[int, ...]" = ()  # `standoff build` fills this in from the profile

for number in OUTPUT_PINS:
    Pin(number, Pin.OUT, value=0)
