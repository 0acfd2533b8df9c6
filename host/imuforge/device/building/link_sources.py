"""The C files of the protocol, as a model needs them."""

from imuforge_codegen.model import Model

from ...files import shipped

_SWITCH = "#define IMUFORGE_ENROLS "


def link_sources(model: Model | None) -> dict[str, str]:
    """The link's two files, by name, with ENROL switched on for a model that learns on the device."""
    sources = {path.name: path.read_text("utf-8") for path in sorted(shipped("firmware").glob("link/*.[ch]"))}
    if model and model.enrols_on_device:
        sources["imuforge_link.h"] = sources["imuforge_link.h"].replace(f"{_SWITCH}0", f"{_SWITCH}1")
    return sources
