"""The public data sets: where they are, what they hold, and whom to credit."""

from dataclasses import dataclass

_UCI = "https://archive.ics.uci.edu/static/public"


@dataclass(frozen=True)
class DataSet:
    """A public data set. `files` are the paths to keep, each the end of a path in the archive.

    `sha256` is of the files in `hashed`, end to end and without carriage returns. It is not of the archive, whose
    bytes change whenever the repository packs it again. `about_mib` only scales a progress bar.
    """

    url: str
    about_mib: int
    files: tuple[str, ...]
    hashed: tuple[str, ...]
    sha256: str
    credit: str


_SEGMENTS = tuple(f"data/a{a:02}/p{p}/s{s:02}.txt" for a in range(1, 20) for p in range(1, 9) for s in range(1, 61))

DATA_SETS = {
    "dsa": DataSet(
        url=f"{_UCI}/256/daily+and+sports+activities.zip",
        about_mib=163,
        files=_SEGMENTS,
        hashed=_SEGMENTS,
        sha256="6559d8a6d5f2ebbd37bf6a0b50171599a5f3d2b575874783c439e59aecc6b69f",
        credit="Daily and Sports Activities, by Billur Barshan and Kerem Altun (2010). "
        "UCI Machine Learning Repository, DOI 10.24432/C5C59F. Licence: CC BY 4.0.",
    ),
    "pamap2": DataSet(
        url=f"{_UCI}/231/pamap2+physical+activity+monitoring.zip",
        about_mib=656,
        files=(
            *(f"Protocol/subject{number}.dat" for number in range(101, 110)),
            *(f"Optional/subject{number}.dat" for number in (101, 105, 106, 108, 109)),
        ),
        hashed=("Protocol/subject109.dat",),
        sha256="5109d5cd8334769566b4ae602adf3e5f4bb7b9ee8ca678f0c481d333114b07c7",
        credit="PAMAP2 Physical Activity Monitoring, by Attila Reiss and Didier Stricker (2012). "
        "UCI Machine Learning Repository, DOI 10.24432/C5NW2H. Licence: CC BY 4.0.",
    ),
}
