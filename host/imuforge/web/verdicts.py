"""Scores a model that the page has trained, and puts scores into the page's words."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

import imuforge

from ..learning.events.scoring import EventEvaluation
from ..learning.events.wording import figure_rows
from ..learning.scoring.metrics import Evaluation
from ..report.wording import AS_WORN, SAME_PEOPLE, headline, recalls
from ..reporter import Reporter

_TESTED_ON = {
    "subject": "people left out of training",
    "time": "later time of the same people",
    None: "this data set, which the model may have been trained on",
}


def score(
    recordings: Sequence[imuforge.Recording], options: imuforge.TrainOptions, reporter: Reporter
) -> dict[str, Any]:
    """What `evaluate` gives on people left out or, failing that, on later time. If neither can be had, why not."""
    if not (options.flash or options.ram):  # which smoothing takes a share of
        options = replace(options, smooth=False)  # accuracy is before it, and scoring it needs long takes
    people, caveats = {recording.subject for recording in recordings}, []
    for split in ("subject", "time") if len(people) > 1 and None not in people else ("time",):
        try:
            scores = imuforge.evaluate(recordings, options, split=split, reporter=reporter)
        except imuforge.ImuforgeError as error:
            caveats.append(f"there is no accuracy on {_TESTED_ON[split]}: {error}")
        else:
            caveats += [SAME_PEOPLE] * (split == "time") + scores.caveats
            figures = headline(scores) if isinstance(scores, Evaluation) else asdict(scores)
            return figures | {"split": split, "verdict": verdict(scores, split), "caveats": caveats}
    return headline(None) | {"split": None, "verdict": {"figure": "Accuracy not known", "text": ""}, "caveats": caveats}


def verdict(scores: Evaluation | EventEvaluation, split: str | None) -> dict[str, str]:
    """The leading figure, and a few sentences that say what it means."""
    if not isinstance(scores, Evaluation):
        text = " ".join(f"{name}: {figure}." for name, figure in figure_rows(scores))
        return {"figure": f"{scores.worn_recall:.1%} recall as worn", "text": text}
    beside = f"{scores.accuracy:.1%} as recorded"
    if scores.mounting == "fixed":
        beside = f"{scores.as_worn['tilted']:.1%} if 30 degrees askew"
    text = (
        f"Accuracy is {scores.worn_accuracy:.1%} as worn ({AS_WORN[scores.mounting]}) and {beside}, "
        f"on {_TESTED_ON[split]}. Always naming the commonest activity scores {scores.baseline:.1%}."
    )
    if scores.has_rare_classes:
        rare = f"Some activities are rare, so accuracy hides how they fare. Recall is {recalls(scores.per_class)}."
        return {"figure": f"Macro F1 {scores.macro_f1:.3f}", "text": f"{rare} {text}"}
    return {"figure": f"{scores.worn_accuracy:.1%} as worn", "text": text}
