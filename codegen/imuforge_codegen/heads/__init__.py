"""The heads: classifiers over the features. Each gives an integer score per class, and the highest wins.

Each has `check`, `scores`, `odds` and `confidence` (in percent), a C template named after its `type`, and kernels.
"""

from typing import Annotated, TypeAlias

from pydantic import Field

from .centroids import CentroidHead
from .linear import LinearHead
from .stages import StagedHead
from .templates import TemplateHead
from .trees import TreeHead

Head: TypeAlias = Annotated[
    LinearHead | CentroidHead | TreeHead | StagedHead | TemplateHead, Field(discriminator="type")
]

__all__ = ["CentroidHead", "Head", "LinearHead", "StagedHead", "TemplateHead", "TreeHead"]
