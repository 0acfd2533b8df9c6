"""Loading and saving `model.json`."""

from pathlib import Path

from imuforge_codegen import model_json
from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.model import Model

from ..files import PathLike, write_files


def load_model(path: PathLike) -> Model:
    """Read a model file, checking its version, its schema and its hash."""
    try:
        content = Path(path).read_bytes()
    except OSError as error:
        raise ImuforgeError(
            f"cannot read {path} ({error.strerror}); give the model file that `imuforge train` wrote"
        ) from None
    return model_json.loads(content, str(path))


def save_model(model: Model, path: PathLike) -> None:
    """Write a model file atomically."""
    write_files({Path(path): model_json.dumps(model)})
