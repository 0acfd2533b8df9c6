"""A model as an Arduino library, an ESP-IDF component or a Zephyr module, each with the serial protocol.

The fixed files are in firmware/frameworks, written for a model called `har`. The layouts follow
arduino/arduino-cli 01e46e0 docs/library-specification.md, espressif/esp-idf 1021229
docs/en/api-guides/build-system.rst, and zephyrproject-rtos/zephyr 013c135 scripts/zephyr_module.py.
"""

import re
from pathlib import Path

from imuforge_codegen.c import emit_c
from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.model import Model

from ..device.building.arduino import renamed, tables_in_flash
from ..device.building.link_sources import link_sources
from ..files import shipped

_PUBLIC_HEADERS = ("{}.h", "{}_shared.h")

_ARDUINO_PAYLOAD = 52
"""With its 10 bytes of framing, a request then fits the 63 that the smallest usual receive buffer holds.
A host waits for each reply, so a sketch loses no byte however long its loop takes."""


def emit_arduino(model: Model, name: str) -> dict[str, str]:
    files = _package(model, name, "arduino", headers="src")
    files[f"src/{name}.c"] = tables_in_flash(files[f"src/{name}.c"])
    payload = max(_ARDUINO_PAYLOAD, 2 * len(model.inputs.channels))
    link = "src/link/imuforge_link.h"
    files[link] = re.sub(r"(?<=#define IMUFORGE_MAX_PAYLOAD )\d+", str(payload), files[link])
    return files


def emit_esp_idf(model: Model, name: str) -> dict[str, str]:
    return _package(model, name, "esp-idf", headers="include")


def emit_zephyr(model: Model, name: str) -> dict[str, str]:
    return _package(model, name, "zephyr", headers="include")


def _package(model: Model, name: str, framework: str, headers: str) -> dict[str, str]:
    """Every file by its path. The headers that a user includes go in the folder `headers`, and other code in src."""
    code = emit_c(model, name)
    if name.lower() in ("arduino", "sdkconfig", "esp_err", "esp_timer", "imuforge_link"):
        raise ImuforgeError(f"{name}.h would hide a header that the export needs; give another --name, such as har")
    root = shipped("firmware")
    code |= renamed(_read(root / "frameworks/common"), name) | _private_link(link_sources(model), name)
    glue = _read(root / "frameworks" / framework)
    if model.enrols_on_device:
        code |= renamed(_read(root / "enrol"), name)
        glue = {
            path: text.replace("src/har_shared.c", "src/har_remote.c src/har_shared.c") for path, text in glue.items()
        }
    public = {header.format(name) for header in _PUBLIC_HEADERS}
    files = {f"{headers if file in public else 'src'}/{file}": text for file, text in code.items()}
    return dict(sorted((files | renamed(glue, name)).items()))


def _read(folder: Path) -> dict[str, str]:
    paths = (path for path in folder.rglob("[!.]*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_text("utf-8") for path in paths}


def _private_link(link: dict[str, str], name: str) -> dict[str, str]:
    """The protocol's files, with a header that gives its functions this model's prefix."""
    header = link["imuforge_link.h"]
    functions = re.findall(r"^\w+ imuforge_link_(\w+)\(", header, re.MULTILINE)
    aliases = "".join(f"#define imuforge_link_{function} {name}_protocol_{function}\n" for function in functions)
    preamble = f"/* This copy belongs to {name}. Its own names let it link beside another model's. */\n{aliases}\n"
    return {"link/imuforge_link.h": preamble + header, "link/imuforge_link.c": link["imuforge_link.c"]}
