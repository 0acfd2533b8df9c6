"""Some of a model's features on a common scale, in which distances are measured whatever the head."""

from typing import Annotated

import numpy as np
from pydantic import Field

from ..base import Ints, Schema, Table, require
from ..heads.scaling import Scaling


class ScaledFeatures(Schema):
    """`features` are indices into the model's."""

    features: tuple[Annotated[int, Field(ge=0)], ...] = Field(min_length=1, max_length=255)
    scaling: Scaling

    def check(self, available: int) -> None:
        self.scaling.check(len(self.features))
        require(max(self.features) < available, "a gauge reads a feature that is not always computed")

    def read(self, features: Table, limit: int) -> Ints:
        return np.asarray(np.clip(self.scaling.apply(features[:, self.features]), -limit, limit))
