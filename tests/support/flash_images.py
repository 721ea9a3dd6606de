"""Images of a board's flash, made by the firmware's own log on real littlefs, with the truth beside them."""

import base64
import io
import json
import math
import random
import subprocess
import tarfile
from dataclasses import dataclass, field

import mpy_cross
import pytest

from pyranometer.archive import boards, logs
from pyranometer.device.install.installer import firmware_files
from pyranometer.device.recovery.littlefs import read_listing
from pyranometer.device.settings_sync import learn_revisions
from pyranometer_firmware.codec import HOST_CLOCK, decode_chunk, find_chunks
from pyranometer_firmware.frames import decode_frame
from pyranometer_firmware.settings import DEFAULTS
from support.micropython import ROOT, micropython

ON_MICROPYTHON = ROOT / "tests" / "support" / "on_micropython"
BOARD = "e66000000000abcd"
FIRST_RELEASE = "fb56134"
BLOCK_BYTES = 4096
PICO_BLOCKS, PICO_W_BLOCKS = 352, 212
FIRMWARE_BLOCKS = 28
PICO_W_IMAGE_BLOCKS = 60  # about as far as its MicroPython reaches into a Pico's filesystem


@dataclass
class History:
    """What a logger did from its first start. The same seed gives the same weather and power cuts."""

    name: str
    began_s: int
    seed: int = 0
    steps: list = field(default_factory=list)
    records: list = field(default_factory=list)
    times_s: list = field(default_factory=list)
    boot: int = 0
    revision: int = 0

    def __post_init__(self):
        self._random = random.Random(self.seed)
        self.now_s = self.began_s
        self.power_up(0)
        self.set_clock()

    def power_up(self, after_s):
        self.now_s += after_s
        self.boot, self.uptime_s = self.boot + 1, 0
        self.steps.append(["start", self.name])

    def set_clock(self):
        self.steps.append(["anchor", self.boot, self.uptime_s, self.now_s, HOST_CLOCK])

    def configure(self, **values):
        self.revision += 1
        self.steps.append(["configure", values])

    def run(self, minutes, mean_minutes_on=math.inf):
        for _ in range(minutes):
            if self.uptime_s and self._random.random() < 1 / mean_minutes_on:
                self.power_up(60 * self._random.randrange(60, 360))
            self.uptime_s += 60
            self.now_s += 60
            sun = max(-math.cos(self.now_s % 86400 * math.pi / 43200), 0)
            mean = 60 + round(sun * self._random.uniform(3000, 9000)) + self._random.randrange(3)
            spread = 2 + round(sun * self._random.randrange(200))
            record = (
                self.boot,
                self.uptime_s,
                mean,
                mean // 4 - spread,
                mean // 4 + spread,
                0,
                self.revision,
                25,
            )
            if self.steps[-1][0] != "records" or len(self.steps[-1][1]) >= 300:
                self.steps.append(["records", []])
            self.steps[-1][1].append(record)
            self.records.append(record)
            self.times_s.append(self.now_s)
        return self


class FlashImage:
    """The 352 blocks in which either Pico keeps its files, or more. `firmware` is a folder of its source."""

    def __init__(self, folder, blocks=PICO_BLOCKS, firmware=ROOT / "firmware", data=None):
        folder.mkdir(exist_ok=True)
        self.folder, self.blocks, self.firmware = folder, blocks, firmware
        self.path = folder / "flash.bin"
        self.data = data or b"\xff" * (max(blocks, PICO_BLOCKS) * BLOCK_BYTES)

    @property
    def data(self):
        return self.path.read_bytes()

    @data.setter
    def data(self, data):
        self.path.write_bytes(data)

    def interpreter(self, script):
        command, environment = micropython(self.folder)
        paths = (ON_MICROPYTHON, self.firmware, ROOT / "host" / "pyranometer" / "simulator")
        environment["MICROPYPATH"] = ":".join(map(str, paths))
        return [
            command[0],
            "-X",
            "heapsize=2M",
            ON_MICROPYTHON / script,
            self.path,
            str(self.blocks),
        ], environment

    def write(self, files, stamped=False):
        steps = [["write", path, base64.b64encode(data).decode()] for path, data in files.items()]
        self._carry_out([["stamp files"], *steps] if stamped else steps)
        return self

    def install(self):
        return self.write(board_files(self.firmware))

    def install_stand_in(self, layout=0):
        """It takes the firmware's room. Where the log then lies depends on `layout`, not on the code."""
        return self.write({f"code {layout}": bytes(FIRMWARE_BLOCKS * BLOCK_BYTES)})

    def install_compiled(self):
        return self.write(_on_board(compiled_files(self.firmware, self.folder)))

    def log(self, history):
        """Writes what the history has gained since it was last written."""
        steps, history.steps = history.steps, [["start", history.name]]
        self._carry_out(steps)
        return self

    def files(self):
        """Mounts it as the board would, and so formats it if it is damaged."""
        lines = self._carry_out([["list"]]).splitlines()
        return {path: base64.b64decode(content) for path, content in map(json.loads, lines)}

    def code(self):
        return {path: data for path, data in self.files().items() if not path.startswith("data")}

    def is_empty(self):
        return self._carry_out([["count"]]).strip() == "0"

    def overwrite(self, blocks, with_byte=b"\x5a"):
        data = bytearray(self.data)
        for block in blocks:
            data[block * BLOCK_BYTES : (block + 1) * BLOCK_BYTES] = with_byte * BLOCK_BYTES
        self.data = data
        return self

    def reformat(self):
        first = max(PICO_BLOCKS - self.blocks, 0)
        assert self.overwrite([first, first + 1]).is_empty()
        return self

    def take_pico_w_image(self):
        self.overwrite(range(PICO_W_IMAGE_BLOCKS))
        self.blocks = PICO_W_BLOCKS
        assert self.is_empty()
        return self

    def _carry_out(self, steps):
        steps_path = self.folder / "steps.jsonl"
        steps_path.write_text("".join(json.dumps(step) + "\n" for step in steps), encoding="ascii")
        command, environment = self.interpreter("write_flash.py")
        done = subprocess.run([*command, steps_path], env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout


def board_files(firmware=ROOT / "firmware"):
    """What a board holds once this firmware is installed."""
    return _on_board(_package(firmware))


def compiled_files(firmware, folder):
    """The firmware as bytecode, since an emulated chip takes most of a minute to compile it at each start."""
    sources = _package(firmware)
    files = {"main.py": sources.pop("main.py")}
    source, compiled = folder / "module.py", folder / "module.mpy"
    for name, code in sources.items():
        source.write_bytes(code)
        assert mpy_cross.run("-o", str(compiled), "-s", name, str(source)).wait() == 0
        files[name.removesuffix(".py") + ".mpy"] = compiled.read_bytes()
    return files


def _package(firmware):
    if firmware == ROOT / "firmware":
        return firmware_files()
    return {path.name: path.read_bytes() for path in firmware.rglob("*.py")}


def _on_board(package):
    return {name if name == "main.py" else f"pyranometer_firmware/{name}": package[name] for name in package}


def first_release(folder):
    """The first release's firmware, taken from the project's history."""
    try:
        archive = subprocess.run(["git", "archive", FIRST_RELEASE, "firmware"], cwd=ROOT, capture_output=True)
    except OSError:
        pytest.skip("cannot run here: git is absent")
    if archive.returncode:
        pytest.skip("cannot run here: this checkout has no history")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as tar:
        for member in filter(tarfile.TarInfo.isfile, tar):
            (folder / member.name).parent.mkdir(parents=True, exist_ok=True)
            (folder / member.name).write_bytes(tar.extractfile(member).read())
    return folder / "firmware"


def archived(db):
    """Each log's records by their numbers, in the order of the logs. It fails if one is stored twice."""
    found = {}
    query = (
        "SELECT name, from_seq, data FROM chunks JOIN logs ON id = log "
        "ORDER BY coalesce(position, id), first_seq"
    )
    for name, from_seq, data in db.execute(query):
        first_seq, records, _ = decode_chunk(data)
        new = dict(enumerate(records[from_seq - first_seq :], from_seq))
        assert not new.keys() & found.setdefault(name, {}).keys()
        found[name] |= new
    return found


def collect_image(db, image, history, board=BOARD):
    """Stores what `pull` would, without starting the board."""
    files = {path: data for path, data in image.files().items() if path.startswith("data/")}
    revisions = {int(path[-6:]): decode_frame(files[path]) for path in files if "/settings/" in path}
    in_order = sorted(path for path in files if "/log-" in path)  # "open" sorts after the segments
    chunks = [chunk for path in in_order for chunk in find_chunks(files[path])]
    with db:
        boards.note_board(db, board)
        log = logs.open_log(db, board, history.name, len(history.records))
        logs.store_chunks(db, log, chunks, oldest_seq=decode_chunk(chunks[0])[0])
        segments = [int(path[-12:-4], 16) for path in in_order if path.endswith(".seg")]
        logs.move_cursor(db, log, max(segments, default=0), 0)
    learn_revisions(db, log, {0: DEFAULTS} | revisions)


def fatal_flips(image, count, seed, formatted=True):
    """Copies of the image, each with one bit flipped in a folder's block, which makes the board reformat."""
    chance, whole = random.Random(seed), image.data
    blocks = [whole[start : start + BLOCK_BYTES] for start in range(0, len(whole), BLOCK_BYTES)]
    folders = [index for index, block in enumerate(blocks) if read_listing(block)]
    found = []
    for _ in range(400 * count):
        damaged = bytearray(whole)
        damaged[chance.choice(folders) * BLOCK_BYTES + chance.randrange(256)] ^= 1 << chance.randrange(8)
        image.data = damaged
        if image.is_empty():
            found.append(image.data if formatted else bytes(damaged))
        if len(found) == count:
            break
    image.data = whole
    return found
