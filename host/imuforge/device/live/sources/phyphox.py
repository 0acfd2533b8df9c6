"""The remote interface of the phyphox app: which buffers an experiment has, and what is new in them.

It follows RemoteServer.java in phyphox/phyphox-android at cb5f8d8, and ExperimentWebServer.swift in
phyphox/phyphox-ios at fc758b3.
"""

from collections.abc import Iterable, Mapping
from contextlib import closing
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPException
from typing import TypeVar
from urllib.parse import quote, urlencode, urlsplit

import numpy as np
from pydantic import BaseModel, ValidationError

from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.inputs import SensorKind

from ....recordings.formats.phyphox import POSITION
from ....recordings.recording import Floats, Sensor

_KINDS: dict[str, SensorKind] = {
    "accelerometer": "acc",
    "linear_acceleration": "linacc",
    "gyroscope": "gyro",
    "magnetic_field": "mag",
}
_TIMEOUT_S = 3.0
_LONGEST_REPLY = 64 << 20

_BACKLOG_S = 60.0
"""How much of what the phone measured before is fetched. Hours of it would take the phone long to send."""

_OVERLAP = 3e-7
"""The share by which a threshold is set back. Android rounds stamps to 8 digits; both apps add 1 to the last."""


class Unreachable(ImuforgeError):
    """The phone gave no whole reply, and may yet."""


class _Input(BaseModel):
    source: str
    outputs: list[dict[str, str]] = []


class _Config(BaseModel):
    localTitle: str = ""
    inputs: list[_Input]


class _Buffer(BaseModel):
    buffer: list[float | None]


class Status(BaseModel):
    session: str
    measuring: bool


class Reply(BaseModel):
    buffer: dict[str, _Buffer]
    status: Status

    def table(self, names: Iterable[str]) -> Floats:
        """A column for each buffer, with NaN for null. iOS reads them one by one, so the later may be longer."""
        columns = [self.buffer[name].buffer if name in self.buffer else [] for name in names]
        rows = min(map(len, columns))
        return np.array([column[:rows] for column in columns], np.float64).T


class _Result(BaseModel):
    result: bool


_Answer = TypeVar("_Answer", bound=BaseModel)


@dataclass(frozen=True)
class Experiment:
    """The experiment that is open in phyphox. `buffers` names those of each sensor's time, x, y and z."""

    title: str
    buffers: dict[Sensor, tuple[str, ...]]


class Remote:
    """The HTTP client of one phone. It goes straight there: no proxy, and no redirection."""

    def __init__(self, url: str) -> None:
        try:
            parts = urlsplit(url.strip() if "://" in url else f"http://{url.strip()}")
            self._host, self._port = (parts.hostname or "").encode("idna").decode(), parts.port or 80
        except ValueError:
            self._host = ""
        if not self._host or parts.scheme != "http" or parts.username or parts.path.strip("/"):
            raise ImuforgeError(
                f"{url!r} is not a phone's address; give the one that phyphox shows under Allow remote access, "
                "as in http://192.168.0.42:8080"
            )
        self.url = f"http://{parts.netloc}"

    def experiment(self) -> Experiment:
        config = self._ask("/config", _Config)
        buffers: dict[Sensor, tuple[str, ...]] = {}
        for each in config.inputs:
            named = {part: name for output in each.outputs for part, name in output.items()}
            if each.source in _KINDS and named.keys() >= set("txyz"):
                buffers.setdefault(Sensor(POSITION, _KINDS[each.source]), tuple(named[part] for part in "txyz"))
        if not buffers:
            raise ImuforgeError(
                f"the experiment {config.localTitle!r} on {self.url} gives no motion with its time; "
                'open "Acceleration with g" in phyphox, and allow remote access there'
            )
        return Experiment(config.localTitle, buffers)

    def get(self, wanted: Mapping[str, str]) -> Reply:
        return self._ask(f"/get?{urlencode(wanted, quote_via=quote)}", Reply)

    def control(self, command: str) -> None:
        self._ask(f"/control?cmd={command}", _Result)

    def _ask(self, path: str, shape: type[_Answer]) -> _Answer:
        try:
            with closing(HTTPConnection(self._host, self._port, timeout=_TIMEOUT_S)) as connection:
                connection.request("GET", path)
                with connection.getresponse() as response:
                    content, status, missing = response.read(_LONGEST_REPLY), response.status, response.length
        except (OSError, HTTPException) as error:
            cause = getattr(error, "strerror", None) or str(error) or type(error).__name__
            raise Unreachable(
                f"cannot reach a phone at {self.url} ({cause}); check that it is on this network, "
                "unlocked, with phyphox in front and Allow remote access on"
            ) from None
        if len(content) == _LONGEST_REPLY:
            raise ImuforgeError(f"{self.url} sent over {_LONGEST_REPLY >> 20} MiB at once; clear the data in phyphox")
        try:
            return shape.model_validate_json(content)
        except ValidationError:
            cause = "its reply broke off" if missing else f"status {status}"
            raise Unreachable(
                f"{self.url} does not answer as phyphox does ({cause}); check the address, and update the app"
            ) from None


class Cursor:
    """Our place in one sensor's buffers.

    Each request reaches back to the last row that was seen. If that has gone, the data were cleared: iOS gives no
    other sign, and Android gives its one to whoever asks first, even if the reply is lost.
    """

    def __init__(self, names: tuple[str, ...], latest_s: float) -> None:
        self._names = names
        self._after_s = latest_s - _BACKLOG_S
        self._seen: Floats | None = None
        self._newest_s = -np.inf

    def request(self) -> dict[str, str]:
        time, *axes = self._names
        if not self._after_s > 1e-6:  # the apps cannot take a threshold below 0
            return dict.fromkeys(self._names, "full")
        return {time: f"{self._after_s:.9f}"} | dict.fromkeys(axes, f"{self._after_s:.9f}|{time}")

    def advance(self, reply: Reply) -> Floats | None:
        """The new rows that are whole, in rising time. None if our place has gone."""
        rows = reply.table(self._names)
        rows = rows[np.isfinite(rows[:, 0])]
        if self._seen is not None:
            same = np.flatnonzero(((rows == self._seen) | (np.isnan(rows) & np.isnan(self._seen))).all(axis=1))
            if not len(same):
                return None
            rows = rows[same[-1] + 1 :]
        elif not len(rows):
            self._after_s = 0  # in case they were cleared before the first row came
        if len(rows):
            self._seen, self._after_s = rows[-1].copy(), rows[-1, 0] * (1 - _OVERLAP)
        rows = rows[(np.abs(rows[:, 1:]) < 1e30).all(axis=1)]
        newest = np.maximum.accumulate(np.append(self._newest_s, rows[:, 0]))
        self._newest_s = newest[-1]
        return np.asarray(rows[rows[:, 0] > newest[:-1]])
