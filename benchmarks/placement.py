"""Prints what `select` says of its pick on DSA, beside two independent scores. Needs IMUFORGE_DATA."""

import os
import warnings
from collections import Counter
from pathlib import Path

from worn import DSA_FOLDS

import imuforge


def main() -> None:
    warnings.simplefilter("ignore", imuforge.DataWarning)
    dsa = imuforge.read_recordings(Path(os.environ["IMUFORGE_DATA"], "dsa"))
    print("| `select` | Sets | Pick | Stated | Best set | `evaluate` on the pick | Flash | RAM |")
    print("|---|---|---|---|---|---|---|---|")
    for name, exclude in (("defaults", []), ("`--exclude mag`", ["mag"])):
        found = imuforge.select(dsa, exclude=exclude)
        pick, best = found.recommended, max(option.accuracy for option in found.options)
        again = imuforge.evaluate(dsa, found.train_options).worn_accuracy
        print(
            f"| {name} | {len(found.options)} | {', '.join(pick.sensors)} | {pick.accuracy:.1%} | {best:.1%} "
            f"| {again:.1%} | {pick.flash:,} | {pick.ram:,} |",
            flush=True,
        )

    # The search itself is left out too: it never sees the person on whom its pick is scored.
    label_of = {recording.source: recording.label for recording in dsa}
    stated, right, picks = 0.0, [], Counter[str]()
    for people in DSA_FOLDS:
        others = [recording for recording in dsa if recording.subject not in people]
        found = imuforge.select(others)
        model = imuforge.train(others, found.train_options)
        predictions = imuforge.predict(model, [recording for recording in dsa if recording.subject in people])
        right += [prediction.label == label_of[prediction.recording] for prediction in predictions]
        stated += found.recommended.recorded_accuracy * len(people) / 8
        picks[", ".join(found.recommended.sensors)] += 1
    print(f"\nAs recorded, left out of the whole search: stated {stated:.1%}, scored {sum(right) / len(right):.1%}")
    for sensors, count in picks.most_common():
        print(f"{count} picked {sensors}")


if __name__ == "__main__":
    main()
