"""hardware.py's handling of the I²C lines, on the emulated chip."""

from rp2040py.gpio_pin import GPIOPinState

from pyranometer.simulator.i2c_parts import Ads1115Chip
from support.emulator import ask

# MicroPython itself gives ten after a failed transfer, so the rest must be the firmware's.
CLOCKS_TO_LET_GO = 15


def test_a_chip_that_holds_sda_low_is_clocked_free(power_up, image):
    pico = power_up(image.install_compiled(), seconds=0)
    chip = Ads1115Chip(lambda: 0.0123, pico.unix_s)
    pico.bus.plug(chip)
    pico.run_for(5)
    hello = ask("hello")
    assert (hello["reference"], hello["rtc"], hello["bus_freed"]) == ("good", "absent", 0)

    sda, scl = pico.mcu.gpio[4], pico.mcu.gpio[5]
    clocks_s = []

    def on_change(state, before):
        if state == GPIOPinState.LOW:
            clocks_s.append(pico.seconds)
            if len(clocks_s) == CLOCKS_TO_LET_GO:
                sda.set_input_value(True)
                pico.bus.plug(chip)

    pico.bus.chips.clear()
    sda.set_input_value(False)
    scl.add_listener(on_change)
    pico.run_for(3)
    assert clocks_s[CLOCKS_TO_LET_GO - 1] - clocks_s[0] < 0.01
    hello = ask("hello")
    assert (hello["reference"], hello["bus_stuck"], hello["bus_freed"]) == ("good", False, 1)
    assert hello["faults"]["count"] == 0
