"""What the board answers: frames from a host, and words from a person. See docs/formats.md."""

from binascii import b2a_base64

from . import VERSION
from .ads1115 import ABSENT, COARSE, OPEN, REVERSED, STARTING, UNPLUGGED, microvolts
from .faults import describe
from .frames import decode_frame, encode_frame, frame_version
from .log import SEGMENT_BYTES
from .sampling import BURST, FULL_SCALE_STEPS, read_burst, to_steps
from .settings import constant_w_m2_per_v

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .logger import Logger

_PAGE_BYTES = 2048
_READING_BURSTS = 16
_PROBE_READINGS = 200  # whole cycles of the mains, at 50 Hz and at 60
_HELP = b"pyranometer: type `read` for a reading, or `repl` to stop logging and get Python's prompt.\r\n"
_REFERENCE_REMARKS = {
    STARTING: "just found, type `read` again",
    REVERSED: "its leads are reversed",
    OPEN: "a lead is open",
    COARSE: "the converter is an ADS1015, not an ADS1115",
    UNPLUGGED: "the ADS1115 no longer answers",
}


def answer(logger: "Logger", line: bytes) -> bytes:
    """The reply to a line. Anything not understood, such as a modem's AT command, gets none."""
    request = decode_frame(line)
    if request is not None:
        try:
            reply = _carry_out(logger, request)
        except Exception as error:
            logger.note_fault(describe(error))
            reply = {"error": describe(error)}
        reply["id"] = request.get("id")
        return encode_frame(reply)
    if frame_version(line) is not None:
        return encode_frame({"id": None, "error": "a frame of another version, or not a JSON object"})
    word = line.strip().lower()
    if word == b"read":
        text = _describe(_reading(logger, {}))
        if logger.bus.is_stuck:
            text += "The I2C bus is held low: check the wires at GP4 and GP5.\r\n"
        if logger.failure:
            text += "Records are not being stored: " + logger.failure + ".\r\n"
        return text.encode()
    return _HELP if word in (b"help", b"?") else b""


def _carry_out(logger: "Logger", request: dict) -> dict:
    command = _COMMANDS.get(str(request.get("cmd")))
    if command is None:
        return {"error": "unknown command"}
    try:
        return command(logger, request)
    except ValueError as error:
        return {"error": str(error)}
    except OSError as error:
        return {"error": describe(error)}


def _whole_number(request: dict, key: str) -> int:
    value = request.get(key)
    if not isinstance(value, int) or not 0 <= value < 1 << 33:
        raise ValueError(key + " must be a whole number, zero or more")
    return value


def _hello(logger: "Logger", request: dict) -> dict:
    log = logger.log
    logger.rtc.read()
    logger.reference.read()
    vsys_mv = logger.measure_vsys_mv()
    used_bytes = len(log.chunk.to_bytes())
    if log.segments:
        used_bytes += (len(log.segments) - 1) * SEGMENT_BYTES + log.segment_size(log.segments[-1])
    return {
        "board": logger.hardware.board_id,
        "model": logger.hardware.model,
        "firmware": VERSION,
        "format": log.newest_format(),
        "log": log.name,
        "first_seq": log.oldest_seq(),
        "next_seq": log.chunk.next_seq,
        "used_bytes": used_bytes,
        "capacity_bytes": log.capacity_bytes(),
        "boot": logger.clock.boot,
        "uptime_s": logger.clock.uptime_s,
        "rtc": logger.rtc.state(),
        "rtc_needs_setting": logger.rtc.needs_setting(),
        "reference": logger.reference.state,
        "open_minutes": logger.reference.open_minutes,
        "bus_stuck": logger.bus.is_stuck,
        "bus_freed": logger.bus.times_freed,
        "revision": logger.settings.revision,
        "faults": logger.faults.summary,
        "settings_lost": logger.settings.is_lost,
        "strays": logger.store.strays,
        "failure": logger.failure,
        "vsys_mv": vsys_mv,
        "vsys_lows_mv": logger.supply.lows_mv,
    }


def _sync(logger: "Logger", request: dict) -> dict:
    anchor, rtc_ahead_s = logger.set_clock(
        _whole_number(request, "unix_s"), _whole_number(request, "ms"), bool(request.get("trusted"))
    )
    return {"anchor": anchor, "rtc_ahead_s": rtc_ahead_s}


def _fetch(logger: "Logger", request: dict) -> dict:
    log = logger.log
    seq, offset = _whole_number(request, "seq"), _whole_number(request, "offset")
    segment = log.segment_holding(seq)
    data = b""
    if segment is not None:
        if segment != seq or offset > log.segment_size(segment):
            offset = 0
        data = log.read_segment(segment, offset, _PAGE_BYTES)
    reply = {"segment": segment, "offset": offset, "data": _base64(data), "oldest_seq": log.oldest_seq()}
    if len(data) < _PAGE_BYTES:
        later = [first_seq for first_seq in log.segments if segment is not None and first_seq > segment]
        if later:
            reply["next"] = later[0]
        else:
            # In the same reply as the last sealed bytes, so that no chunk can slip between the two.
            reply["open"] = _base64(log.saved_chunk)
    return reply


def _settings(logger: "Logger", request: dict) -> dict:
    settings = logger.settings
    if "revision" not in request:
        return {"revision": settings.revision, "values": settings.values}
    revision = _whole_number(request, "revision")
    return {"revision": revision, "values": settings.read(revision)}


def _configure(logger: "Logger", request: dict) -> dict:
    changes = request.get("values")
    if not isinstance(changes, dict):
        raise ValueError("values must be an object")
    logger.configure(changes)
    return _settings(logger, {})


def _reading(logger: "Logger", request: dict) -> dict:
    values = logger.settings.values
    total = sum(read_burst(logger.read_signal) for _ in range(_READING_BURSTS))
    signal_v = total / (_READING_BURSTS * BURST * FULL_SCALE_STEPS) * (values["vref_uv"] / 1e6)
    above_dark_v = signal_v - values["dark_uv"] / 1e6
    code = logger.reference.read()
    return {
        "signal_v": signal_v,
        "current_ua": above_dark_v * 1e6 / values["rf_ohm"],
        "ghi_w_m2": constant_w_m2_per_v(values) * above_dark_v,
        "calibration": values["calibration"],
        "reference": logger.reference.state,
        "reference_v": None if code is None else microvolts(code, 1) / 1e6,
    }


def _probe(logger: "Logger", request: dict) -> dict:
    hardware, pin = logger.hardware, logger.settings.values["pin"]
    return {
        "steps": [to_steps(each) for each in hardware.read_series(logger.read_signal, _PROBE_READINGS)],
        "pulled_up_steps": hardware.read_pulled(pin, True) // BURST,
        "pulled_down_steps": hardware.read_pulled(pin, False) // BURST,
        "usb_power": hardware.has_usb_power(),
    }


def _repl(logger: "Logger", request: dict) -> dict:
    logger.stopping = True
    return {}


def _describe(reading: dict) -> str:
    basis = (
        "calibration " + reading["calibration"]
        if reading["calibration"]
        else "nominal constant, uncalibrated"
    )
    volts, microamps, irradiance = reading["signal_v"], reading["current_ua"], reading["ghi_w_m2"]
    text = f"Vo = {volts:.4f} V  Ip = {microamps:.2f} uA  G = {irradiance:.1f} W/m2 ({basis})\r\n"
    if reading["reference"] == ABSENT:
        return text
    words = ["CMP3:"]
    if reading["reference_v"] is not None:
        millivolts = reading["reference_v"] * 1000
        words.append(f"{millivolts:.3f} mV")
    if reading["reference"] in _REFERENCE_REMARKS:
        words.append("(" + _REFERENCE_REMARKS[reading["reference"]] + ")")
    return text + " ".join(words) + "\r\n"


def _base64(data: bytes) -> str:
    return b2a_base64(data).decode().rstrip()


_COMMANDS = {
    "hello": _hello,
    "sync": _sync,
    "fetch": _fetch,
    "settings": _settings,
    "configure": _configure,
    "reading": _reading,
    "probe": _probe,
    "repl": _repl,
}
