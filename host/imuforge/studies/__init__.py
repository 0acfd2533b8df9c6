"""Five published analyses, rerun beside imuforge's own integer model. This imports nothing, as `--help` needs it."""

STUDIES = {
    "personal-kmeans": "K-Means on one person's first minute of each activity",
    "dsa-classifiers": "Seven classifiers on 1,170 features",
    "pamap2-clusters": "Features chosen by clustering, then K-Means and logistic regression",
    "pamap2-two-stage": "First the intensity, then the activity",
    "walk-jump": "Walking or jumping, from a phone",
}
"""Each study's title. Its module in `published` has its name."""
