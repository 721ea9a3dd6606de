"""A Pico's 1408 KiB of filesystem flash, kept in a file that outlives the process."""

import os

import vfs

BLOCK = 4096
BLOCKS = 352


class Nor:
    """A Pico W uses only the last 212 blocks, and a larger board a larger file.

    `on_write` is called before each erase or write.
    """

    def __init__(self, path, blocks, on_write=lambda: None):
        self.file = open(path, "r+b")  # noqa: SIM115
        self._blocks, self._first, self._on_write = blocks, max(BLOCKS - blocks, 0), on_write

    def readblocks(self, block, buffer, offset=0):
        self.file.seek((self._first + block) * BLOCK + offset)
        self.file.readinto(buffer)

    def writeblocks(self, block, data, offset=0):
        self._on_write()
        self.file.seek((self._first + block) * BLOCK + offset)
        self.file.write(data)

    def ioctl(self, operation, block):
        if operation == 6:
            self.writeblocks(block, b"\xff" * BLOCK)
        return {4: self._blocks, 5: BLOCK}.get(operation, 0)

    def mount(self, stamps_files=False):
        """As the board does at each start: whatever does not mount is formatted.

        A board stamps its files with the time. That seeds the choice of blocks, so no run would repeat.
        """
        try:
            filesystem = vfs.VfsLfs2(self, progsize=256, mtime=stamps_files)
        except OSError:
            vfs.VfsLfs2.mkfs(self, progsize=256)
            filesystem = vfs.VfsLfs2(self, progsize=256, mtime=stamps_files)
        vfs.umount("/")
        vfs.mount(filesystem, "/")
        os.chdir("/")
