"""Checksummed lines of JSON, for the serial protocol and for small files. See docs/formats.md."""

import json
from binascii import crc32

PROTOCOL_VERSION = 1

_PREFIX = b"@%d " % PROTOCOL_VERSION


def encode_frame(message: dict) -> bytes:
    body = _PREFIX + json.dumps(message, separators=(",", ":")).encode()
    return body + b" %08x\n" % crc32(body)


def frame_version(line: bytes) -> int | None:
    """The version of a line whose checksum holds, else None."""
    line = line.rstrip()
    if not line.startswith(b"@") or line[-9:] != b" %08x" % crc32(line[:-9]):
        return None
    digits = line[1 : line.find(b" ")]
    return int(digits) if digits.isdigit() else None


def decode_frame(line: bytes) -> dict | None:
    """The message in a line, or None if the line is anything but a whole frame of this version."""
    if frame_version(line) != PROTOCOL_VERSION:
        return None
    try:
        message = json.loads(line.rstrip()[len(_PREFIX) : -9])
    except ValueError:
        return None
    return message if isinstance(message, dict) else None
