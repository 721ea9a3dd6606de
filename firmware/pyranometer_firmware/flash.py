"""Files under one folder of the board's littlefs, where each call takes effect whole or not at all."""

import os

BLOCK_BYTES = 4096


class Flash:
    def __init__(self, root: str) -> None:
        self._root = root + "/"
        try:
            os.stat(root)
        except OSError:
            os.mkdir(root)

    def names(self, folder: str) -> list[str]:
        return sorted(os.listdir(self._root + folder))

    def size(self, path: str) -> int:
        return os.stat(self._root + path)[6]

    def read(self, path: str, offset: int = 0, length: int = -1) -> bytes:
        with open(self._root + path, "rb") as file:
            file.seek(offset)
            return file.read(length)

    def write(self, path: str, data: bytes) -> None:
        """Replaces the file. A power cut leaves the old content, or an empty file if it is new."""
        with open(self._root + path, "wb") as file:
            file.write(data)

    def append(self, path: str, data: bytes) -> None:
        with open(self._root + path, "ab") as file:
            file.write(data)

    def remove(self, path: str) -> None:
        os.remove(self._root + path)

    def make_folder(self, path: str) -> None:
        os.mkdir(self._root + path)

    def free_blocks(self) -> int:
        """Slow: littlefs walks every file to find out."""
        return os.statvfs(self._root)[3]
