"""What the words of a folder's or a file's name may stand for: a person, an activity, a device, or nothing."""

import re
from functools import lru_cache

from ..tables import column_names

_PERSON_WORDS = "subject|subj|sub|user|participant|person|volunteer|patient|player|proband"
PERSON = re.compile(rf"(?i)(?<![a-z\d])(?:(?:{_PERSON_WORDS})[-_ ]?|[pu])\d+(?!\d)")
"""In a file's name, S1 is as likely a session or a sample."""
_PERSON_FOLDER = re.compile(rf"(?i)s[-_]?\d+|{PERSON.pattern[4:]}|(?:{_PERSON_WORDS})[-_ ]\w+")

_CONTAINERS = re.compile(
    r"(?:(?:raw|sensor|imu|my) ?)?(?:data ?(?:sets?|logs?|files?)?|raw|logs?|csvs?|recordings|captures|samples|files)"
)
_OCCASIONS = re.compile(r"(?:session|day|trial|take|part|batch|set|week|visit|round|fold) ?\w{0,3}|[\d ]{4,}|.*pocket")
SPLITS = re.compile(r"(?:(train)(?:ing)?|(test)(?:ing)?|val|valid|validation)(?: ?(?:set|data))?")
_FILLER = re.compile(
    r"data(?:set|log)?|raw|log|sample|take|trial|rep|rec|record(?:ing)?|capture|session|file|output|out|imu|sensors?|"
    r"test(?:ing)?|training|part|copy|new|final|mod|hz|csv|txt|untitled|export|meta ?wear"
)
_STAMPS = re.compile(r"(?<=\d)[TZ](?![a-zA-Z])|(?<![^\W_])(?=[a-f]*\d)(?=\d*[a-f])[\da-f]{8,}(?![^\W_])", re.IGNORECASE)
_ENGLISH = (
    "walk run jog sit stand lie lying lay jump fall stair upstair downstair climb cycl bik hik driv swim row sleep "
    "rest idle still stationary static mov motion shak wav punch flex kick clap squat push pull curl lift raise bench "
    "press deadlift lunge plank circle square triangle swipe swing flick tap nod twist turn rotat throw serve forehand "
    "backhand drink eat brush typ writ up down left right forward backward front side fast slow big small double "
    "clockwise counterclockwise cw ccw open clos normal noise nothing none negative unknown other"
)
_TRANSLATED = (
    "caminar caminando correr corriendo sentado parado quieto reposo saltar caida circulo arriba abajo lado izquierda "
    "derecha andar andando correndo cima baixo esquerda direita gehen laufen sitzen stehen springen kreis ruhe links "
    "rechts marche marcher courir assis debout repos gauche droite haut bas camminare corsa fermo seduto"
)
_ACTIVITY = re.compile(
    rf"(?:{_ENGLISH.replace(' ', '|')})(?:e|s|es|ed|.?ing|ups?|down)?|{_TRANSLATED.replace(' ', '|')}"
)
_MIXTURES = ("all", "combined", "merged", "mixed")
_DEVICES = {"phone": r"(?:smart|i)? ?phone|sp", "watch": r"(?:smart|apple)? ?watch|sw"}


def is_person(folder: str) -> bool:
    return bool(_PERSON_FOLDER.fullmatch(folder))


@lru_cache(4096)
def is_activity(name: str) -> bool:
    """Whether a name holds one of the commonest words for an activity or a gesture."""
    return any(map(_ACTIVITY.fullmatch, re.findall(r"[^\W\d]+", column_names.words(name))))


def is_container(folder: str) -> bool:
    """Whether a folder's name says only that it holds data, or which sensor's."""
    return bool(_CONTAINERS.fullmatch(column_names.words(folder))) or is_sensor(folder)


@lru_cache(1024)
def is_sensor(folder: str) -> bool:
    kind, rest = column_names.sensor_in(folder)
    return bool(kind) and rest in ("", "data")


def is_occasion(folder: str) -> bool:
    """Whether a folder's name tells when or where on the body its files were recorded, and so not by whom."""
    text = column_names.words(folder)
    return bool(_OCCASIONS.fullmatch(text) or column_names.BODY_PART.fullmatch(text)) and not text.isdigit()


@lru_cache(1024)
def device_in(path: str) -> str | None:
    """`phone` or `watch`, if a path names just one of them."""
    text = column_names.words(path)
    named = [device for device, names in _DEVICES.items() if re.search(rf"\b(?:{names})\b", text)]
    return named[0] if len(named) == 1 else None


def telling_words(stem: str) -> tuple[str, ...]:
    """The words of a file's name that may be its label: all but numbers, dates, people, sensors and the like."""
    words = re.findall(r"[^\W\d_]+", _STAMPS.sub(" ", PERSON.sub(" ", stem)))
    return (
        ()
        if any(own in _MIXTURES for own in column_names.words(" ".join(words)).split())
        else _telling_words(" ".join(words))
    )


@lru_cache(1024)
def _telling_words(text: str) -> tuple[str, ...]:
    kind, rest = column_names.sensor_in(text)
    left = set(rest.replace("_", "").split())
    return tuple(
        word
        for word in text.split()
        if not (_FILLER.fullmatch(own := column_names.words(word)) or device_in(word))
        and (not kind or left.issuperset(own.split()))
    )
