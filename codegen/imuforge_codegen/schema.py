"""The base class of all that is stored as checked data, such as the parts of a model."""

from pydantic import BaseModel, ConfigDict


class Schema(BaseModel):
    """An immutable record, checked when it is made."""

    model_config = ConfigDict(frozen=True, extra="forbid", strict=True)


def require(condition: bool, problem: str) -> None:
    """Fail a schema check with `problem` unless `condition` holds."""
    if not condition:
        raise ValueError(problem)
