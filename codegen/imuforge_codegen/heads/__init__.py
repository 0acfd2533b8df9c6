"""Classifiers over the features. Each gives an integer score per class; the highest wins."""

from typing import Annotated, TypeAlias

from pydantic import Field

from .centroids import CentroidHead
from .linear import LinearHead
from .trees import TreeHead

Head: TypeAlias = Annotated[LinearHead | CentroidHead | TreeHead, Field(discriminator="type")]

__all__ = ["CentroidHead", "Head", "LinearHead", "TreeHead"]
