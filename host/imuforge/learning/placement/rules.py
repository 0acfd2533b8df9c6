"""Which sets of sensors the user allows."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from imuforge_codegen.errors import ImuforgeError

from ...recordings.recording import Sensor
from ...reporter import some

SensorSet: TypeAlias = tuple[Sensor, ...]
"""A set of sensors, always in the order of `SensorRules.sensors`."""


def positions(sensors: Iterable[Sensor]) -> list[str]:
    return list(dict.fromkeys(sensor.position for sensor in sensors))


@dataclass(frozen=True)
class SensorRules:
    """The sensors that may be worn, and groups of them of which every set must hold at least one.

    `can_wear` says whether a board could measure a set at once.
    """

    sensors: SensorSet
    required: tuple[frozenset[Sensor], ...]
    can_wear: Callable[[SensorSet], bool]

    @classmethod
    def of(
        cls,
        available: Sequence[Sensor],
        require: Sequence[str],
        exclude: Sequence[str],
        can_wear: Callable[[SensorSet], bool] = bool,
    ) -> "SensorRules":
        """The rules of --require and --exclude, which name positions (`RL`), kinds (`gyro`) or sensors (`RL.gyro`)."""
        excluded = {sensor for name in exclude for sensor in _called(name, available, "--exclude")}
        if not (allowed := tuple(sensor for sensor in available if sensor not in excluded)):
            raise ImuforgeError(f"--exclude {','.join(exclude)} leaves no sensor; exclude fewer")
        required = {name: _called(name, available, "--require") - excluded for name in require}
        if lost := [name for name, group in required.items() if not group]:
            raise ImuforgeError(f"{some(lost)} is both required and excluded; drop it from one of the two")
        return cls(allowed, tuple(required.values()), can_wear)

    def allow(self, worn: SensorSet) -> bool:
        return bool(worn) and self.can_wear(worn) and all(not group.isdisjoint(worn) for group in self.required)

    def at(self, places: Iterable[str]) -> SensorSet:
        """Every allowed sensor at these positions."""
        wanted = set(places)
        return tuple(sensor for sensor in self.sensors if sensor.position in wanted)


def _called(name: str, available: Sequence[Sensor], flag: str) -> frozenset[Sensor]:
    if matching := frozenset(sensor for sensor in available if name in (sensor.position, sensor.kind, sensor.name)):
        return matching
    known = some([*positions(available), *(sensor.kind for sensor in available), available[0].name], 20)
    raise ImuforgeError(f"there is no position, kind or sensor {name!r} to choose from; give {flag} some of {known}")
