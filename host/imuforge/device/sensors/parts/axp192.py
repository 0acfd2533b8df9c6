"""X-Powers' AXP192, the power chip of the M5StickC Plus. Naming it only keeps other parts off its address.

The stick's MPU6886 is on DCDC1, the 3.3 V rail that also feeds the ESP32, so it has power whenever the firmware runs.
Nothing is written here, since a wrong write to this chip can switch the board off at every boot.

Rails: lang-ship.com/reference/unofficial/M5StickC/Tips/AXP192 (the others feed the screen, microphone and clock).
"""

from ..description import PartDescription

AXP192 = PartDescription(name="axp192")
