"""The messages between `remote.RemoteRig` and `scripted_main.py`: a header, then a payload."""

import struct

HEADER_FORMAT = "<BH"  # the message type, and the size of the payload
HEADER_SIZE = 3

# From the host. Each request but SET_INPUT gets one REPLY.
START = 0  # JSON: constants, pins that are low, indices of the I2C sensors and of the sonars
STEP = 1  # the input format, then the bytes of each stream
SET_INPUT = 2  # one byte for the pin, and one for its level
GET_FRAME_COUNT = 3
GET_STILL_POINTS = 4
# To the host, before a REPLY. JSON: sensor index, method and arguments. The host sends a REPLY.
CALL = 5
REPLY = 6  # to STEP, the output format, the link's bytes and the motor controller's; otherwise JSON


def pack_message(message_type: int, payload: bytes) -> bytes:
    return struct.pack(HEADER_FORMAT, message_type, len(payload)) + payload


def get_input_format(stream_count: int) -> str:
    """Elapsed µs, two encoder counts, two pulse widths in µs, and the size of each stream."""
    return "<IHHHH" + "H" * stream_count


def get_output_format(pin_count: int) -> str:
    """The size of the link's bytes, and the level of each output pin."""
    return "<H" + "d" * pin_count
