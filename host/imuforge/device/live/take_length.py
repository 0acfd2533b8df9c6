"""How long a take lasts. It is quick to import, for the command line."""


class _Usual(int):
    """A length that the user did not choose."""


ACTIVITY_S: float = _Usual(30)
_EVENT_S = 4


def take_length_s(seconds: float, events: bool) -> float:
    return _EVENT_S if events and isinstance(seconds, _Usual) else seconds
