"""The board turned every way in the Earth's field, which traces a sphere about the magnetometer's own offset."""

from dataclasses import dataclass

import numpy as np

from ...recordings.recording import Floats
from ...reporter import Reporter
from .readings import Feed, PoorRunError

PATIENCE_S = 90.0
DIRECTIONS = 24
"""The sphere's cover is counted by so many points, spread evenly along a spiral."""

_HEIGHTS = np.linspace(-1, 1, 2 * DIRECTIONS + 1)[1::2]
_AROUND = np.sqrt(1 - _HEIGHTS**2) * np.exp(1j * np.pi * (3 - np.sqrt(5)) * np.arange(DIRECTIONS))
_POINTS = np.array([_AROUND.real, _AROUND.imag, _HEIGHTS])

_ENOUGH_DIRECTIONS = 22
_LEAST_DIRECTIONS = 16
_LEAST_S = 10.0

_FIELD_UT = (15.0, 90.0)
"""The Earth's is from 22 to 67 µT, and a building's steel adds or takes some."""

_MOST_SCATTER = 0.12
_MOST_UT = 950.0
"""The narrowest of the parts' ranges ends at 1000 µT."""

_AWAY = "hold it in the air, away from magnets, speakers, laptops and steel, and try again"


@dataclass(frozen=True)
class Sphere:
    """A fit to readings in µT. `scatter` is their RMS distance from it, as a share of the radius."""

    centre: Floats
    radius: float
    scatter: float
    directions: int


def fit_sphere(field: Floats) -> Sphere:
    """Least squares, with each direction given the same weight however long the board dwelt there."""
    middle = field.mean(axis=0)
    points, weights = field - middle, np.ones(len(field))
    terms = np.column_stack([2 * points, weights])
    for _ in range(3):
        # |p - c|² = r² is linear in c and in r² - |c|².
        root = np.sqrt(weights)
        centre = np.linalg.lstsq(terms * root[:, None], (points**2).sum(axis=1) * root, rcond=None)[0][:3]
        cells = ((points - centre) @ _POINTS).argmax(axis=1)
        counts = np.bincount(cells, minlength=DIRECTIONS)
        weights = 1 / np.maximum(counts[cells], 5)
    distances = np.linalg.norm(points - centre, axis=1)
    radius = float(np.average(distances, weights=weights))
    scatter = float(np.sqrt(np.average((distances - radius) ** 2, weights=weights))) / max(radius, 1e-9)
    return Sphere(middle + centre, radius, scatter, int(np.count_nonzero(counts >= 2)))


def gather_sphere(feed: Feed, reporter: Reporter) -> tuple[Sphere, float]:
    """Prompt for turning until the sphere is covered. Returns it, and the time at which the turning began."""
    reporter.tell("Lift it away from the table and from any steel, and turn it slowly every way, as if painting a ball")
    start_s, told = feed.now_s + 3, 0  # it may still lie on the table for a moment
    while True:
        field = feed.step().since(start_s).axes["mag"]
        if not len(field):
            continue
        sphere, spent_s = fit_sphere(field), feed.now_s - start_s
        covered = sphere.directions if sphere.radius >= _FIELD_UT[0] / 2 else 0  # noise alone is a small sphere
        if covered >= told + 4:
            told = covered
            reporter.tell(f"  {covered} of {DIRECTIONS} directions")
        if (covered >= _ENOUGH_DIRECTIONS and spent_s >= _LEAST_S) or spent_s >= PATIENCE_S:
            return checked_sphere(field), start_s


def checked_sphere(field: Floats) -> Sphere:
    """The sphere of these readings, unless they are not those of a board that was turned in a steady field."""
    sphere, turn_more = fit_sphere(field), "turn it through whole circles about each of its three axes"
    if (most := np.abs(field).max()) > _MOST_UT:
        raise PoorRunError.of(f"the magnetometer reads {most:.0f} uT, at the end of its range", _AWAY)
    if np.ptp(field, axis=0).max() < _FIELD_UT[0]:
        raise PoorRunError.of("the magnetometer's reading hardly changed", f"{turn_more}, or try another sensor")
    if sphere.directions < _LEAST_DIRECTIONS:
        raise PoorRunError.of(f"it faced only {sphere.directions} of {DIRECTIONS} directions", turn_more)
    if sphere.scatter > _MOST_SCATTER:
        raise PoorRunError.of(f"the field's strength varied by {sphere.scatter:.0%} as it turned", _AWAY)
    if not _FIELD_UT[0] <= sphere.radius <= _FIELD_UT[1]:
        raise PoorRunError.of(f"the field is {sphere.radius:.0f} uT, and the Earth's is from 22 to 67", _AWAY)
    return sphere
