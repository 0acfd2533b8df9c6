"""Reads the data set that a study is of, refuses another, and notices one that only has its layout."""

import math
from collections.abc import Collection, Sequence

from imuforge_codegen.errors import ImuforgeError

from ..recordings.fetching.catalogue import DATA_SETS
from ..recordings.formats import dsa, pamap2
from ..recordings.reading import as_recordings
from ..recordings.recording import Recording, Sensor
from ..reporter import some
from .job import Draft, StudyJob

_DSA_SAMPLES = 1_133_050
"""Without the zeros that pad some segments."""

_PAMAP2_PEOPLE = {str(number) for number in range(101, 110)}
_PAMAP2_LEAST_S = 18_000
"""Its protocol alone has over five hours of labelled samples."""

_PAMAP2_FINGERPRINT = ("109", "rope jumping", 6391, 10.786)
"""One real recording: its subject, its label, its length, and the mean size of its values."""


def read_dsa(job: StudyJob, draft: Draft, quick_subjects: Sequence[str]) -> list[Recording]:
    """DSA's recordings, or in a quick run those of `quick_subjects`. It adds the credit, and any caveat, to `draft`."""
    try:
        recordings = as_recordings(job.data, subjects=quick_subjects if job.quick else (), reporter=job.reporter)
    except ImuforgeError:
        if not job.quick:
            raise
        recordings = as_recordings(job.data, reporter=job.reporter)  # to tell a missing person from another data set
    recordings = _with_layout(job, recordings, dsa.SENSORS, dsa.ACTIVITIES, "dsa")
    draft.credit = f"Data: {DATA_SETS['dsa'].credit}"
    if not job.quick and sum(len(recording.samples) for recording in recordings) != _DSA_SAMPLES:
        draft.caveats.append("These recordings have DSA's layout but are not all of DSA: these are no DSA results.")
    return recordings


def read_pamap2(job: StudyJob, draft: Draft, activities: Collection[str], subjects: Collection[str]) -> list[Recording]:
    """PAMAP2's recordings of these activities. Each of `subjects` must have some."""
    everything = _with_layout(job, as_recordings(job.data, reporter=job.reporter), pamap2.SENSORS, activities, "pamap2")
    if missing := sorted(set(subjects) - {recording.subject for recording in everything}):
        raise wrong_data(job, "pamap2", f"there is no subject {some(missing)}")
    if without := [recording for recording in everything if recording.heart_rate_bpm is None]:
        raise wrong_data(job, "pamap2", f"{without[0].source} has no heart rate")
    if _is_pamap2(everything):
        draft.credit = f"Data: {DATA_SETS['pamap2'].credit}"
    else:
        draft.caveats.append(
            "These recordings have PAMAP2's layout but are not the PAMAP2 download: these are no PAMAP2 results."
        )
    return everything


def _is_pamap2(recordings: list[Recording]) -> bool:
    *described, size = _PAMAP2_FINGERPRINT
    marked = [each for each in recordings if [each.subject, each.label, len(each.samples)] == described]
    return (
        any(math.isclose(abs(each.samples).mean(), size, rel_tol=1e-3) for each in marked)
        and {each.subject for each in recordings} == _PAMAP2_PEOPLE
        and sum(each.duration_s for each in recordings) > _PAMAP2_LEAST_S
    )


def _with_layout(
    job: StudyJob, recordings: list[Recording], sensors: Sequence[Sensor], activities: Collection[str], name: str
) -> list[Recording]:
    kept = [each for each in recordings if each.label in activities and set(each.sensors) == set(sensors)]
    if not kept:
        raise wrong_data(job, name, "these recordings have other sensors or activities")
    return kept


def wrong_data(job: StudyJob, name: str, cause: str) -> ImuforgeError:
    return ImuforgeError(
        f"{job.name} is a study of all of {name.upper()}, but {cause}; "
        f"run `imuforge fetch {name}`, and give the folder that it prints"
    )
