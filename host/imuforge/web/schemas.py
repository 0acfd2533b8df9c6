"""The bodies of the page's requests. Each field is named as its form's is."""

import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from imuforge_codegen.errors import ImuforgeError

from ..learning.options import TrainOptions
from ..recordings.options import ReadOptions, parse_columns, parse_units


class _Body(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, str_max_length=2000)


class OpenRequest(_Body):
    """How to read an upload."""

    columns: str | None = None
    units: str | None = None
    rate: float | None = None
    names: str | None = None
    dates: Literal["dmy", "mdy"] | None = None
    decimal: Literal["point", "comma"] | None = None
    encoding: str | None = None

    def options(self) -> ReadOptions:
        return ReadOptions(
            columns=parse_columns(self.columns) if self.columns else {},
            units=parse_units(self.units) if self.units else {},
            rate_hz=self.rate,
            names=self.names,
            dates=self.dates,
            decimal=self.decimal,
            encoding=self.encoding,
        )


class LabelRequest(_Body):
    """A label for a stretch, in seconds. An empty one clears it."""

    start: float
    end: float
    label: str = Field("", max_length=200, pattern=r"^[^\x00-\x1f]*$")


class ExamplesRequest(_Body):
    """Adds labelled stretches to the data set.

    With a `stretch`, its label is set and it alone is added. With `every_sheet`, a file's own subject comes first.
    """

    person: str = ""
    every_sheet: bool = False
    stretch: LabelRequest | None = None


class TakeRequest(_Body):
    """A take, by its path within the data set."""

    take: str


class _PortRequest(_Body):
    port: str | None = None

    def serial_port(self) -> str | None:
        """The port, checked: some of pyserial's URLs write files, or search the machine."""
        if self.port and "://" in self.port and not re.fullmatch(r"(socket|rfc2217)://[\w.\-]+:\d+", self.port):
            raise ImuforgeError(f"{self.port!r} is not a serial port; give a name such as COM3 or /dev/ttyACM0")
        return self.port or None


class ConnectRequest(_PortRequest):
    source: Literal["phone", "board", "virtual"]
    address: str = ""
    sheet: int = 0


class RecordRequest(_Body):
    person: str = ""
    activity: str = ""
    seconds: float = Field(30, ge=1, le=3600)
    countdown: float = Field(5, ge=0, le=600)
    takes: int = Field(1, ge=1, le=100)


@dataclass(frozen=True, kw_only=True)
class JobOptions(TrainOptions):
    """Options bound for a job's process. JSON cannot tell a default from a number, so `unset` names the defaults."""

    unset: Sequence[str] = ()


class JobRequest(_PortRequest):
    """Work to start. A window or a hop that is not given is left to training."""

    kind: Literal["train", "report", "build", "validate", "flash", "flash_recorder", "validate_board"]
    board: str = "microbit"
    replay_only: bool = False
    mounting: str = TrainOptions.mounting
    window: float | None = None
    hop: float | None = None
    rate: float | None = None
    sensors: str = ""
    background: str = ""
    count: str = ""
    events: bool = False
    for_board: bool = False
    model: str = TrainOptions.model
    flash: int | None = None
    ram: int | None = None
    smooth: bool = False
    unknown: bool = False

    def spec(self) -> dict[str, Any]:
        """What the job's process is told of this request."""
        asked = self.model_dump(include={"kind", "board", "replay_only"})
        return asked | {"port": self.serial_port(), "options": asdict(self._options())}

    def _options(self) -> TrainOptions:
        return JobOptions(
            sensors=_names(self.sensors),
            background=_names(self.background),
            count=_names(self.count),
            board=self.board if self.for_board else None,
            window_s=TrainOptions.window_s if self.window is None else self.window,
            hop_s=TrainOptions.hop_s if self.hop is None else self.hop,
            unset=[name for name, value in (("window_s", self.window), ("hop_s", self.hop)) if value is None],
            rate_hz=self.rate,
            **self.model_dump(include={"mounting", "model", "flash", "ram", "smooth", "unknown", "events"}),
        )


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]
