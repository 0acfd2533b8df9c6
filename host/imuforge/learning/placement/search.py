"""Which sets of sensors get scored: sets of positions first, then fewer sensors at the best of them."""

from collections.abc import Iterable, Sequence
from itertools import combinations
from math import inf

from ...recordings.recording import Sensor
from ..features.candidates import FAMILIES
from ..workers import Workers
from .rules import SensorRules, SensorSet, positions
from .scoring import ScoredSet, SensorScorer

MOST_POSITIONS_IN_FULL = 8

_RETRIED = 2
"""After each removal, only the sensors that were last missed the least are tried again."""


def score_positions(scorer: SensorScorer, rules: SensorRules, workers: Workers) -> list[ScoredSet]:
    """Every allowed set of positions, with all their sensors; or, of many positions, a greedy search."""
    places = positions(rules.sensors)
    singles = scorer.score({rules.at([place]): FAMILIES for place in places}, workers, "Scoring each position")
    alone = dict(zip(places, singles, strict=True))

    def score(sets: Iterable[SensorSet]) -> list[ScoredSet]:
        # Trying every family on every set would take three times as long, so a set takes its best position's.
        leaders = {worn: max((alone[place] for place in positions(worn)), key=_accuracy) for worn in sets}
        families = {worn: [leader.params.family] for worn, leader in leaders.items()}
        return scorer.score(families, workers, "Scoring sets of positions")

    if len(places) <= MOST_POSITIONS_IN_FULL:
        sets = (rules.at(chosen) for size in range(1, len(places) + 1) for chosen in combinations(places, size))
        return score(filter(rules.allow, sets))

    # From the required positions, add whichever helps the most, until all are in or the board is full.
    chosen = {positions(group)[0] for group in rules.required if len(positions(group)) == 1}
    scored = score([rules.at(chosen)]) if chosen else []
    while larger := list(filter(rules.can_wear, (rules.at({*chosen, each}) for each in places if each not in chosen))):
        step = score(larger)
        chosen = set(positions(max(step, key=lambda each: (rules.allow(each.worn), each.accuracy)).worn))
        scored += step
    return [each for each in scored if rules.allow(each.worn)]


def _accuracy(scored: ScoredSet) -> float:
    return scored.accuracy


def drop_sensors(start: ScoredSet, rules: SensorRules, workers: Workers) -> list[tuple[ScoredSet, ScoredSet]]:
    """Sets with the same positions and fewer sensors, each after the set that it was made from.

    First each kind goes from all positions at once, since a kind costs battery wherever it is. Then the sensor that is
    missed the least goes, again and again, down to one a position.
    """
    places = positions(start.worn)

    def without(base: ScoredSet, groups: Sequence[set[Sensor]]) -> list[ScoredSet]:
        sets: list[SensorSet] = [tuple(sensor for sensor in base.worn if sensor not in group) for group in groups]
        sound = [worn for worn in sets if rules.allow(worn) and len(positions(worn)) == len(places)]
        families = {worn: [start.params.family] for worn in sound}
        return start.scorer.score(families, workers, f"Dropping sensors from {'+'.join(places)}")

    kinds = list(dict.fromkeys(sensor.kind for sensor in start.worn))
    lost_kinds = [lost for size in range(1, len(kinds)) for lost in combinations(kinds, size)]
    groups = [{sensor for sensor in start.worn if sensor.kind in lost} for lost in lost_kinds]
    found = [(start, each) for each in without(start, groups)]

    current, harm = start, dict.fromkeys(start.worn, -inf)
    while harm:
        tried = list(harm) if current is start else sorted(harm, key=harm.__getitem__)[:_RETRIED]
        results = {(set(current.worn) - set(each.worn)).pop(): each for each in without(current, [{s} for s in tried])}
        harm = {sensor: value for sensor, value in harm.items() if sensor in results or sensor not in tried}
        harm |= {sensor: current.accuracy - each.accuracy for sensor, each in results.items()}
        if results:
            dropped = min(results, key=harm.__getitem__)
            del harm[dropped]
            found.append((current, results[dropped]))
            current = results[dropped]
    return found
