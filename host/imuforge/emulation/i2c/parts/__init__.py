"""The parts that can be simulated, by their names in boards' files."""

from imuforge_codegen.errors import ImuforgeError

from ...scenario import AttachedPart, Scenario
from ..registers import Registers
from .axp192 import Axp192
from .bmi270 import Bmi270
from .bmm150 import Bmm150
from .fxos8700 import Fxos8700
from .lsm6ds3 import Lsm6ds3, Lsm6ds3trC
from .lsm9ds1 import Lsm9ds1, Lsm9ds1Mag
from .lsm303agr import Lsm303agrAcc, Lsm303agrMag
from .mag3110 import Mag3110
from .mma8653 import Mma8653
from .mpu import Mpu6050, Mpu6886

PARTS: dict[str, type[Registers]] = {
    "axp192": Axp192,
    "bmi270": Bmi270,
    "bmm150": Bmm150,
    "fxos8700": Fxos8700,
    "lsm303agr-acc": Lsm303agrAcc,
    "lsm303agr-mag": Lsm303agrMag,
    "lsm6ds3": Lsm6ds3,
    "lsm6ds3tr-c": Lsm6ds3trC,
    "lsm9ds1": Lsm9ds1,
    "lsm9ds1-mag": Lsm9ds1Mag,
    "mag3110": Mag3110,
    "mma8653": Mma8653,
    "mpu6050": Mpu6050,
    "mpu6886": Mpu6886,
}


def simulate(part: AttachedPart, scenario: Scenario) -> Registers:
    """A simulation of the part, in its revision."""
    name = part.revision or part.part
    if name not in PARTS:
        raise ImuforgeError(f"there is no simulated part called {name!r}; choose from {', '.join(PARTS)}")
    return PARTS[name](part, scenario)
