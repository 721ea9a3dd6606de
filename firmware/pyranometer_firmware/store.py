"""The logger's files, on a flash that may hold anything else too. Nothing foreign is ever deleted."""

from .flash import FILE, FOLDER, Flash
from .frames import decode_frame, encode_frame

_MAX_FRAME_BYTES = 512
_STRAYS_NAMED = 5


class Store:
    """What cannot be read counts as absent, so that it does not bar the way to the rest."""

    def __init__(self, flash: Flash) -> None:
        self.flash = flash
        self.strays: list[str] = []  # the first few paths that are being ignored
        self.moved: list[str] = []  # paths that were in the way, until the logger has noted them

    def note_stray(self, path: str) -> None:
        if len(self.strays) < _STRAYS_NAMED:
            self.strays.append(path[:80])

    def names(self, folder: str) -> list[str]:
        try:
            return self.flash.names(folder)
        except OSError:
            return []

    def size(self, path: str) -> int:
        try:
            return self.flash.size(path) if self.flash.kind(path) == FILE else 0
        except OSError:
            return 0

    def read(self, path: str, offset: int, length: int) -> bytes:
        try:
            return self.flash.read(path, offset, length)
        except OSError:
            return b""

    def read_frame(self, path: str) -> dict | None:
        return decode_frame(self.read(path, 0, _MAX_FRAME_BYTES))

    def write(self, path: str, data: bytes) -> None:
        try:
            self.flash.write(path, data)
        except OSError:
            self.clear_way(path)
            self.flash.write(path, data)

    def keep_frame(self, path: str, message: dict) -> None:
        """For what the logger can do without, if the flash takes nothing."""
        try:
            self.write(path, encode_frame(message))
        except OSError:
            pass

    def clear_way(self, path: str) -> None:
        """Makes the folders that a file needs, and renames whatever holds their names or its own."""
        names = path.split("/")
        for depth in range(len(names)):
            folder = "/".join(names[:depth])
            self._move_if(FILE, folder)
            if not self.flash.kind(folder):
                self.flash.make_folder(folder)
        self._move_if(FOLDER, path)

    def _move_if(self, kind: int, path: str) -> None:
        if self.flash.kind(path) == kind:
            self.flash.set_aside(path)
            self.moved.append(path)
