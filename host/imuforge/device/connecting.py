"""Opens a session with a device: one on a serial port, or a virtual board that is booted for it."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from imuforge_codegen.model import Model

from ..emulation.virtual_board import boot
from ..files import PathLike
from ..hardware.description import Board
from .building.bare_metal import read_image
from .building.image import build_firmware
from .serial.link import check_timeout, open_link
from .serial.ports import find_port
from .serial.protocol import BAUD
from .serial.session import Session


@contextmanager
def connect(
    model: Model,
    *,
    port: str | None = None,
    emulate: Board | None = None,
    image: PathLike | None = None,
    baud: int = BAUD,
    timeout_s: float | None = None,
    or_give: str = "--port",
) -> Iterator[Session]:
    """Open `port`, or boot `emulate` with `image` or else a build of the model. With neither, find the board on USB.

    `or_give` is what the user is told to give if none is found.
    """
    check_timeout(timeout_s)  # before a build
    with ExitStack() as stack:
        if emulate:
            files = {"firmware.elf": read_image(image, emulate)} if image else build_firmware(model, emulate).files
            port = stack.enter_context(boot(emulate, files))
        yield Session(stack.enter_context(open_link(find_port(port, or_give=or_give), baud, timeout_s)))
