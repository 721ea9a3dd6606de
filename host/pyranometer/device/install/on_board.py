"""What the installer of pyranometer_firmware runs on the board, under MicroPython. The host only reads it.

It is sent to Python's prompt, and also heads the main.py that unpacks the firmware.
"""
# mypy: ignore-errors

import binascii
import io
import os
import sys

BLOCK_BYTES = 4096
INLINE_BYTES = 512


def is_folder(path: str) -> bool:
    return exists(path) and bool(os.stat(path)[0] & 0x4000)


def exists(path: str) -> bool:
    try:
        return bool(os.stat(path))
    except OSError:
        return False


def names(path: str) -> list[str]:
    return os.listdir(path) if is_folder(path) else []


def remove(path: str) -> None:
    if is_folder(path):
        for name in os.listdir(path):
            remove(path + "/" + name)
        os.rmdir(path)
    elif exists(path):
        os.remove(path)


def file_blocks(size: int) -> int:
    return 0 if size <= INLINE_BYTES else (size + BLOCK_BYTES - 9) // (BLOCK_BYTES - 8)


def blocks(path: str) -> int:
    if is_folder(path):
        return 2 + sum(blocks(path + "/" + name) for name in os.listdir(path))
    return file_blocks(os.stat(path)[6]) if exists(path) else 0


def free_blocks() -> int:
    total, free = os.statvfs("/")[2:4]
    return free if 0 <= free <= total else 0  # littlefs counts folders twice, and wraps around when full


def read(path: str, max_bytes: int = -1) -> bytes:
    with open(path, "rb") as file:
        return file.read(max_bytes)


def checksum(path: str) -> int:
    crc = 0
    with open(path, "rb") as file:
        while piece := file.read(1024):
            crc = binascii.crc32(piece, crc)
    return crc


def raw_bytes(address: int, count: int) -> bytearray:
    import uctypes

    return uctypes.bytearray_at(address, count)


def send_raw(address: int, count: int) -> None:
    sys.stdout.buffer.write(binascii.b2a_base64(raw_bytes(address, count)))


def unpack(package: str, files: tuple) -> None:
    """Until its last step, main.py is the file that calls this: after a power cut it begins again."""
    import deflate

    remove(package)
    os.mkdir(package)
    for path, packed in files:
        content = deflate.DeflateIO(io.BytesIO(binascii.a2b_base64(packed)), deflate.ZLIB).read()
        with open(path, "wb") as file:
            file.write(content)
        if read(path) != content:
            raise OSError(path + " did not read back as it was written")
    os.rename(package + "/main.py", "/main.py")
