"""The netlist in ngspice. The expected values are Ohm's law and the parts' limits."""

import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

CIRCUIT = Path(__file__).parents[2] / "docs" / "circuit"
ADC_LIMIT_V = 3.6
BIAS_V = 3.27 * 10 / 480

BPW34 = {"amps_per_w_m2": 0.8e-6, "rf_ohm": 2200}
BPW21 = {"amps_per_w_m2": 0.4e-6, "rf_ohm": 4700, "junction_f": 580e-12}
PAPERS_GAIN = BPW21 | {"rf_ohm": 491}  # 5088 W/m² per V
# The netlist's own amplifier is the MCP6002. Its offset may be of either sign.
MCP6002_LOW, MCP6002_HIGH = {"offset_v": -4.5e-3}, {"offset_v": 4.5e-3}
MCP602 = {"gbw_hz": 2.8e6, "offset_v": -2e-3}
OPA333 = {"gbw_hz": 350e3, "offset_v": 10e-6, "floor_v": 0.05}
LTC1051 = {"supply_v": 5.0, "gbw_hz": 2.5e6, "floor_v": 0.05, "cable_f": 1e-15, "divider_ohm": 2000}
# At USB's highest voltage, and with an output that reaches it.
OVERDRIVEN = BPW21 | LTC1051 | {"supply_v": 5.25, "headroom_v": 0, "rf_ohm": 47_000}
CLAMP_ALONE = {"divider_ohm": 1e12, "clamp_ohm": 0.01}

pytestmark = pytest.mark.skipif(not shutil.which("ngspice"), reason="ngspice is not installed")


@pytest.fixture
def spice(tmp_path):
    def run(analysis, result, values, temp_c=25):
        shutil.copytree(CIRCUIT, tmp_path, dirs_exist_ok=True)
        commands = [f"alterparam {name}={value}" for name, value in values.items()]
        commands += ["reset", f"option temp={temp_c}", analysis, f"wrdata result.txt {result}", "quit"]
        deck = ["test", ".include front_end.cir", ".control", *commands, ".endc", ".end", ""]
        (tmp_path / "deck.cir").write_text("\n".join(deck))
        (tmp_path / "result.txt").unlink(missing_ok=True)
        done = subprocess.run(["ngspice", "-b", "deck.cir"], cwd=tmp_path, capture_output=True, text=True)
        assert "error" not in (done.stdout + done.stderr).lower(), done.stdout + done.stderr
        return np.loadtxt(tmp_path / "result.txt").T

    return run


def worst_error_pct(spice, values, temp_c=25):
    """From 2 to 1500 W/m², against Ip·Rf, once the dark signal is taken off."""
    light_w_m2, pin_v = spice("dc Vlight 0 1500 2", "V(pin)", values, temp_c)
    divided = 1 / (1 + 1000 / values.get("divider_ohm", np.inf))
    ideal_v = light_w_m2 * values["amps_per_w_m2"] * values["rf_ohm"] * divided
    return np.abs(100 * ((pin_v - pin_v[0])[1:] / ideal_v[1:] - 1)).max()


def phase_margin_deg(spice, values):
    _, real, imaginary = spice("ac dec 100 0.01 100meg", "-V(sum)/V(minus)", values)
    loop = real + 1j * imaginary
    last_above_one = np.flatnonzero(np.abs(loop) >= 1)[-1]
    return 180 + np.degrees(np.unwrap(np.angle(loop))[last_above_one])


@pytest.mark.parametrize("temp_c", [-20, 70])
@pytest.mark.parametrize(
    "build",
    [
        *(BPW34 | amplifier for amplifier in (MCP6002_LOW, MCP6002_HIGH, MCP602, OPA333)),
        *(BPW21 | amplifier for amplifier in (MCP6002_HIGH, OPA333, LTC1051)),
        PAPERS_GAIN | OPA333,
    ],
)
def test_it_is_linear_from_dawn_to_1500_w_m2(spice, build, temp_c):
    assert worst_error_pct(spice, build, temp_c) < 0.1


@pytest.mark.parametrize("offset_v", [-4.5e-3, 0, 4.5e-3])
def test_the_dark_signal_is_the_bias_and_the_amplifiers_offset(spice, offset_v):
    dark_v = spice("dc Vlight 0 1 1", "V(pin)", {"offset_v": offset_v})[1][0]
    assert dark_v == pytest.approx(BIAS_V + offset_v, abs=1e-4)


def test_an_open_rf_cannot_overdrive_the_pin(spice):
    pin_v = spice("dc Vlight 10 1500 10", "V(pin)", {"rf_ohm": 1e9, "headroom_v": 0})[1]
    assert pin_v == pytest.approx(3.3, abs=0.01)


@pytest.mark.parametrize(("build", "blind_w_m2"), [(BPW21, 0.05 / 1.88e-3), (PAPERS_GAIN, 0.05 * 5088)])
def test_without_the_bias_an_amplifier_at_its_limit_is_blind_to_weak_light(spice, build, blind_w_m2):
    light_w_m2, pin_v = spice("dc Vlight 0 400 1", "V(pin)", build | OPA333 | {"bias_ohm": 0.001})
    assert light_w_m2[pin_v < pin_v[0] + 1e-4].max() == pytest.approx(blind_w_m2, abs=2)


def test_the_most_sensitive_bpw21_needs_the_smaller_rf(spice):
    sensitive = BPW21 | {"amps_per_w_m2": 0.4e-6 * 18 / 10}
    assert worst_error_pct(spice, sensitive) > 30
    assert worst_error_pct(spice, sensitive | {"rf_ohm": 2200}) < 0.1


@pytest.mark.parametrize("out_ohm", [100, 2000, 4000])
@pytest.mark.parametrize(
    "build",
    [
        *(BPW34 | {"rf_ohm": rf_ohm} for rf_ohm in (1000, 2200, 4700)),
        *(each | OPA333 for each in (BPW34, BPW21, BPW21 | {"junction_f": 1.2e-9}, PAPERS_GAIN)),
    ],
)
def test_it_is_stable_with_the_stated_cf(spice, build, out_ohm):
    assert phase_margin_deg(spice, build | {"out_ohm": out_ohm}) > 45


@pytest.mark.parametrize("out_ohm", [100, 2000, 4000])
@pytest.mark.parametrize("build", [BPW21 | LTC1051, BPW34 | MCP602, BPW34 | {"cable_f": 600e-12}, BPW21])
def test_faster_amplifiers_and_larger_diodes_are_stable_with_less_margin(spice, build, out_ohm):
    """Through Cf, the capacitance of the photodiode and its cable loads the amplifier."""
    assert phase_margin_deg(spice, build | {"out_ohm": out_ohm}) > 30


def test_without_cf_it_rings(spice):
    assert phase_margin_deg(spice, BPW21 | LTC1051 | {"cf_f": 1e-15, "out_ohm": 100}) < 15


def test_the_divider_keeps_an_overdriven_ltc1051_within_the_pins_limit(spice):
    def highest_v(changes, temp_c):
        return spice("dc Vlight 0 1500 10", "V(pin)", OVERDRIVEN | changes, temp_c)[1].max()

    assert highest_v({}, -20) == pytest.approx(5.25 * 2 / 3, abs=0.01)
    assert (
        highest_v({}, -20) < ADC_LIMIT_V < highest_v(CLAMP_ALONE, -20) < highest_v({"divider_ohm": 1e12}, 25)
    )


def test_a_schottky_clamp_leaks_into_the_signal_when_hot(spice):
    values = BPW21 | LTC1051 | CLAMP_ALONE
    cool_v, hot_v = (spice("dc Vlight 0 1 1", "V(pin)", values, temp_c)[1][0] for temp_c in (25, 70))
    assert hot_v - cool_v > 0.001


def test_the_schematic_shows_the_netlists_values():
    netlist, drawing = ((CIRCUIT / name).read_text("utf-8") for name in ("front_end.cir", "schematic.svg"))
    for part in ("rf_ohm=", "bias_ohm=", "Rtop reference bias ", "Rfilter out pin "):
        assert f"{re.search(part + '([0-9.]+)k', netlist)[1]} kΩ" in drawing
    assert f"Cf {re.search('cf_f=([0-9.]+)u', netlist)[1]} µF" in drawing
