"""Models of events with every kind of trigger and head, for the tests of the back ends."""

import imuforge
from support import gestures

TRIGGERS = {
    "motion": {"kind": "motion", "lag": 3, "step": 1, "share": 3, "quiet": 9, "longest": 50, "lead": 2, "tail": 1},
    "pose": {"kind": "pose", "lag": 0, "rest": (-90, 40, 2048), "step": 3, "share": 5, "quiet": 5, "longest": 40},
    "impact": {"kind": "impact", "lag": 0, "step": 2, "share": 16, "quiet": 14, "longest": 1, "lead": 15, "tail": 14},
}
CASES = {
    "templates": ("motion", {"model": "dtw", "other": True}),
    "any way up": ("pose", {"model": "dtw", "mounting": "any", "gyro": True}),
    "linear": ("impact", {"model": "logistic", "other": True, "gyro": True}),
    "trees": ("motion", {"model": "tree", "other": True}),
    "centroids": ("pose", {"model": "kmeans"}),
}


def lenient(case):
    """A trained model with another trigger and an enrolled class, which names about half of whatever it is given."""
    trigger, options = CASES[case]
    gyro = options.get("gyro", False)
    model = imuforge.enrol(gestures.trained(**options), gestures.takes(["flick"], ["p9"], gyro=gyro), new=["flick"])
    events, templates = model.events, model.events.templates(model.head)
    limits = tuple(20_000 if index % 2 else limit for index, limit in enumerate(templates.limits))
    templates = templates.model_copy(update={"limits": limits})
    trigger = events.trigger.model_copy(
        update=TRIGGERS[trigger] | {"rise": 20} | ({"sensor": 1, "rest": (9, -9, 0)} if gyro else {})
    )
    events = events.model_copy(update={"trigger": trigger, "gate": events.gate and templates, "margin": -9000})
    hop = model.inputs.model_copy(update={"window": 4, "hop": 4})
    return model.replace(events=events, inputs=hop, head=model.head if events.gate else templates)
