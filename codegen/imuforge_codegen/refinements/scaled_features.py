"""Some of a model's features on a common scale, in which distances are measured whatever the head."""

from typing import Annotated

import numpy as np
from pydantic import Field

from ..arrays import Ints, Table
from ..heads.scaling import Scaling
from ..schema import Schema, require


class ScaledFeatures(Schema):
    """Indices into the model's features, and their scaling. Model files and generated code call these `gauges`."""

    features: tuple[Annotated[int, Field(ge=0)], ...] = Field(min_length=1, max_length=255)
    scaling: Scaling

    def check(self, available: int) -> None:
        self.scaling.check(len(self.features))
        require(max(self.features) < available, "a gauge reads a feature that is not always computed")

    def read(self, features: Table, limit: int) -> Ints:
        """The scaled features of each window, clipped to +-`limit`."""
        return np.asarray(np.clip(self.scaling.apply(features[:, self.features]), -limit, limit))
