"""Imports the libraries of the `studies` extra, or says how to install them."""

from importlib import import_module
from typing import Any

from imuforge_codegen.errors import ImuforgeError


def import_optional(module: str) -> Any:
    try:
        return import_module(module)
    except ImportError:
        raise ImuforgeError(
            f"this needs {module.partition('.')[0]}, which is missing; install imuforge with its studies extra, "
            "as with pip install '.[studies]' in its checkout"
        ) from None
