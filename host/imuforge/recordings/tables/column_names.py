"""The usual names of columns and files, in the languages of phyphox."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from imuforge_codegen.inputs import SensorKind

from ..file import File
from ..units import SECONDS, TO_SI, factor_of, quantity_of


def words(text: str) -> str:
    """Lower case, with no accents, and single spaces for all that parts words."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z])(?=[\u3000-\u9fff])|(?<=[\u3000-\u9fff])(?=[A-Za-z])", " ", text)
    plain = "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", plain))


def _any_of(names: str) -> str:
    spelled = sorted({words(name) for name in names.split(",")}, key=lambda name: (-len(name), name))
    return "(?:" + "|".join(name.replace(" ", " ?") for name in spelled) + ")"


_QUANTITIES: dict[SensorKind, str] = {
    "acc": _any_of(
        "acc, accel, accl, acce, acceleration, accelerometer, g force, Beschleunigung, Beschleunigungssensor, "
        "zrychlení, przyspieszenie, versnelling, ускорение, акселерометр, accelerazione, accelerometro, επιτάχυνση, "
        "aceleração, aceleración, acelerómetro, accéléromètre, akcelerometr, ivme, ivmelenme, gia tốc, ubrzanje, "
        "加速度, 加速度计, 加速度計, 加速儀, აჩქარება, აქსელომეტრი, त्वरण, त्वरण मापी, επιταχυνσιόμετρο, ivmeölçer, "
        "gia tốc kế"
    ),
    "gyro": _any_of(
        "gyr, gyro, gyroscope, angular velocity, angular rate, ang vel, rotation rate, Gyroskop, Drehrate, żyroskop, "
        "Winkelgeschwindigkeit, gyroscoop, гироскоп, giroscopio, γυροσκόπιο, jiroskop, con quay hồi chuyển, "
        "ジャイロスコープ, 陀螺仪, 陀螺儀, 角速度, žiroskop, გიროსკოპი, जायरोस्कोप, जाइरोस्कोप"
    ),
    "mag": _any_of(
        "mag, magn, magnet, magnetometer, magnetic field, compass, Magnetfeld, magnetometr, magnetometro, "
        "magnétomètre, magnetometar, champ magnétique, campo magnético, magnetisch veld, pole magnetyczne, "
        "magnetické pole, магнитометр, магнитное поле, μαγνητόμετρο, manyetometre, từ kế, 磁力計, 磁力计, 磁场, 磁場"
    ),
}
_LINEAR = _any_of(
    "lin, linear, user, free, body, dynamic, lineare, lineární, liniowe, lineaire, линейное, γραμμική, doğrusal, "
    "tuyến tính, linearno, lineal, 線性, 线性, 線形, წრფივი, रेखीय"
)
_GRAVITY = _any_of("g, gravity")
_WITHOUT = rf"\b(?:{_LINEAR}|{_any_of('without, no, excluding, minus, ohne, sans, sin, senza, sem')} {_GRAVITY})\b"
_WITH = rf"\b{_any_of('with, including, incl, mit, avec, con, com')} {_GRAVITY}\b"
_SUFFIXES = "value, values, val, list, array, arr, data, series, reading, readings, column, col"
_FILLER = _any_of(
    f"axis, axe, achse, eje, asse, selon, selon l, składowa, 方向, 轴, 軸, raw, total, sensor, calibrated, {_SUFFIXES}"
)
_DERIVED = _any_of(
    "gravity, grav, bias, uncalibrated, uncal, drift, offset, mean, avg, std, var, min, max, rms, jerk, angle, "
    "angular, earth, world, global, error, accuracy, covariance, fft, vertical"
)
_GLUED = re.compile(
    rf"\b((?:[xyz]|方向|轴|total|raw)?)({_LINEAR}?)({'|'.join(_QUANTITIES.values())})([xyz]?)(\d*)\b",
)
_LETTERS: dict[str, SensorKind] = {"a": "acc", "g": "gyro", "w": "gyro", "m": "mag", "b": "mag"}
_STUBS = re.compile(r"\b(?:(a)c|(g)y|(m)a) ?([xyz])(\d*)\b")
"""Such as `AcX` and `GyX`, from the usual sketch for an MPU-6050."""
_NO_SAMPLES = re.compile(rf"\b(?:{_DERIVED}|{_any_of('orientation, quaternion, quat, euler, attitude')})\b")

_TIME = _any_of(
    "time, t, ts, timestamp, time stamp, date time, elapsed, epoch, epoc, unix, utc, uptime, Zeit, Zeitstempel, temps, "
    "tiempo, tempo, tijd, čas, czas, время, χρόνος, zaman, süre, vreme, thời gian, 時間, 时间, 时刻, დრო, समय"
)
_TIME_FILLER = _any_of("sample, sensor, host, device, system, local, logging, relative, since start, in, header")
_TIME_OF = re.compile(rf"\b(?:{'|'.join(_QUANTITIES.values())}|{_any_of(f'imu, motion, since reboot, {_SUFFIXES}')})\b")
"""Words that may stand beside one for time, as in `accel_time_list`."""
COUNTER = re.compile(
    _any_of("packet counter, counter, sample counter, sequence, seq, sample, sample number, sample count, index")
)
DATE = re.compile(_any_of("date, Datum, fecha"))
LABELS = ("label", "activity", "activitylabel", "activityname", "gesture", "class", "exercise", "action", "activityid")
SUBJECTS = tuple(name + end for name in ("subject", "participant", "user", "person", "volunteer") for end in ("", "id"))
HEART_RATES = ("heartrate", "heartratebpm", "hr", "bpm", "pulse")
_PLACES = ("position", "location", "placement")
DEVICES = {*_PLACES, "bodypart", "bodyposition", "bodylocation", "type", "mac", "macaddress"} | {
    name + end
    for name in ("sensor", "device", "imu", "node")
    for end in ("", "id", "name", "type", "address", *_PLACES)
}

_PART = _any_of(
    "wrist, ankle, hand, arm, forearm, upper arm, leg, thigh, shank, shin, calf, knee, foot, hip, waist, pelvis, "
    "chest, torso, trunk, sternum, back, lower back, lumbar, head, neck, shoulder"
)
BODY_PART = re.compile(rf"\b(?:(?:left|right|l|r) ?)?{_PART}(?: ?(?:left|right|l|r))?\b")


@dataclass(frozen=True)
class Axis:
    """What a column's name says. `kind` is None for a bare `x`. `terse` is for names such as `ax`."""

    kind: SensorKind | None
    axis: str
    unit: str | None
    position: str
    terse: bool = False


def name_and_unit(cell: str) -> tuple[str, str | None]:
    """Split a header's cell, such as `acc x (g)`."""
    found = re.fullmatch(r"(.*)[(\[]([^()\[\]]*)[)\]]", cell) or re.fullmatch(r"(.*) (?:/|in) (\S+)", cell)
    return (found[1].strip(), found[2].strip() or None) if found else (cell, None)


@lru_cache(4096)
def key(cell: str) -> str:
    """A name without its unit, case and spacing."""
    return words(name_and_unit(cell)[0]).replace(" ", "")


def _kind_and_rest(text: str) -> tuple[SensorKind | None, str]:
    text = _GLUED.sub(lambda found: " ".join(filter(None, found.groups())), text)
    kinds = [kind for kind, names in _QUANTITIES.items() if re.search(rf"\b{names}\b", text)]
    if len(kinds) != 1:
        return None, text
    rest = re.sub(rf"\b{_QUANTITIES[kinds[0]]}\b|{_WITH}", "", text)
    if kinds[0] == "acc" and re.search(_WITHOUT, rest):
        return "linacc", re.sub(_WITHOUT, "", rest)
    return kinds[0], rest


def sensor_in(name: str) -> tuple[SensorKind | None, str]:
    """The sensor that a file's name tells of, and its other words."""
    kind, rest = _kind_and_rest(re.sub(r"\b(user|free|body|dynamic|lin)\b(?! acc)", r"\1_", words(name)))
    return kind, " ".join(re.sub(r"\b(?:total|raw|inertial|uncalibrated|\d+(?: \d+)? ?hz)\b", "", rest).split())


def sensor_of(file: File) -> SensorKind | None:
    """The calibrated sensor that a file's path tells of."""
    name = file.sensor or file.path.stem
    return None if is_uncalibrated(name) else _LETTERS.get(file.sensor.lower()) or sensor_in(name)[0]


def is_uncalibrated(name: str) -> bool:
    """Whether a file's name tells of x, y and z that are no calibrated sensor's."""
    if re.search("(?i)uncalibrated|^earthacc|^highg|labels$", name):
        return True
    return bool(
        re.search("(?i)gravity|orientation", name) and re.search(r"\b(gravity|orientation)\b", sensor_in(name)[1])
    )


@lru_cache(4096)
def axis_in(cell: str) -> Axis | None:
    """The axis that a column's name tells of, if any."""
    if len(cell) > 100 or not re.search("[xyzXYZ]", cell):
        return None
    name, unit = name_and_unit(cell)
    if unit and re.fullmatch(f"{_WITHOUT}|{_WITH}|[xyz]", words(unit)):
        name, unit = cell, None
    kind, rest = _kind_and_rest(words(name))
    if not kind and (stub := _STUBS.search(rest)):
        kind, rest = _LETTERS[stub[1] or stub[2] or stub[3]], _STUBS.sub(r"\4 \5", rest)
    terse = None if kind else re.search(r"\b([agwmb]) ?([xyz])(\d*)\b", rest)
    if terse:
        kind, rest = _LETTERS[terse[1]], f"{rest[: terse.start()]} {terse[2]} {terse[3]} {rest[terse.end() :]}"
        if kind == "acc" and re.search(_WITHOUT, rest):
            kind, rest = "linacc", re.sub(_WITHOUT, "", rest)
    others = re.sub(rf"\b{_FILLER}\b", "", re.sub(r"\b([xyz])(?=axis|\d)", r"\1 ", rest)).split()
    axes = [word for word in others if word in ("x", "y", "z")]
    if len(axes) != 1 or re.search(rf"\b{_DERIVED}\b", rest):
        return None
    others.remove(axes[0])
    if not kind:  # as in x_mg, which is how `x (mg)` is written where brackets cannot be
        is_unit = others and not unit and quantity_of(" ".join(others)) not in (None, "time")
        return Axis(None, axes[0], " ".join(others) or unit, "") if is_unit or not others else None
    for at in range(len(others)):
        if factor_of(ending := " ".join(others[at:]), TO_SI[kind]):
            others, unit = others[:at], unit or ending
            break
    return Axis(kind, axes[0], unit, "_".join(others), bool(terse))


def is_derived(cell: str) -> bool:
    """Whether a column's name tells of something that is computed from samples, such as an orientation."""
    return bool(_NO_SAMPLES.search(words(cell[:100])))


@lru_cache(4096)
def time_in(cell: str) -> tuple[bool, str | None]:
    """Whether a column holds time, and its unit if the name gives one."""
    name, unit = name_and_unit(cell)
    glued = re.sub(r"\b(time|timestamp|epoch|elapsed)(ms|us|ns|sec)\b", r"\1 \2", words(name))
    rest, found = re.subn(rf"\b{_TIME}\b", "", glued)
    rest = re.sub(rf"\b{_TIME_FILLER}\b", "", rest)
    rest = (_TIME_OF.sub("", rest) if found else rest).strip()
    if rest:
        is_unit = " " not in rest and bool(factor_of(rest, SECONDS))
        return is_unit and (bool(found) or rest not in ("s", "min", "days")), rest
    is_zone = unit and re.fullmatch(r"(?i)[-+]?\d\d:?\d\d|utc|gmt|local|.*(mm|ss).*", unit)
    return bool(found), None if is_zone else unit
