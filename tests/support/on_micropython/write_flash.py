"""Carries out steps, a line of JSON each, on a flash image, with this firmware or the first release's."""

import json
import os
import sys
from binascii import a2b_base64, b2a_base64

from nor import Nor

from pyranometer_firmware import VERSION
from pyranometer_firmware import log as log_module
from pyranometer_firmware.flash import Flash
from pyranometer_firmware.settings import Settings

if VERSION != "1.0.0":
    from pyranometer_firmware.store import Store

Log = getattr(log_module, "FlashLog", None) or log_module.Log  # its name before 1.2.0


def start(name):
    if VERSION == "1.0.0":
        flash = Flash("/data")
        settings = Settings(flash)
        return Log(flash, name), settings
    store = Store(Flash("/data"))
    log = Log(store, name)
    log.prepare()
    return log, Settings(store, log.last_revision)


def add_records(log, records):
    """To be quick, the open chunk is written only for the last few."""
    save = log.save
    for index, record in enumerate(records):
        log.save = save if index >= len(records) - 3 else lambda: None
        log.add_record(tuple(record))


def write(path, content):
    folder = ""
    for name in path.split("/")[:-1]:
        if name not in os.listdir(folder or "/"):
            os.mkdir(folder + "/" + name)
        folder += "/" + name
    with open(path, "wb") as file:
        file.write(content)


def print_files(folder):
    for name in os.listdir(folder or "/"):
        path = folder + "/" + name
        if os.stat(path)[0] & 0x4000:
            print_files(path)
        else:
            with open(path, "rb") as file:
                print(json.dumps([path[1:], b2a_base64(file.read()).decode()]))


def main(image, blocks, steps_path):
    steps = open(steps_path)  # noqa: SIM115
    nor = Nor(image, int(blocks))
    nor.mount()
    for line in steps:
        step, *arguments = json.loads(line)
        if step == "start":
            nor.mount()
            log, settings = start(*arguments)
        elif step == "records":
            add_records(log, arguments[0])
        elif step == "anchor":
            log.add_anchor(tuple(arguments))
            log.save()
        elif step == "configure":
            settings.change(*arguments)
        elif step == "stamp files":
            nor.mount(stamps_files=True)
        elif step == "write":
            write(arguments[0], a2b_base64(arguments[1]))
        elif step == "count":
            print(len(os.listdir("/")))
        elif step == "list":
            print_files("")


main(*sys.argv[1:])
