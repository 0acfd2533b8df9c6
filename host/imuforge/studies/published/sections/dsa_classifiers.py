"""The sections of the report of `dsa-classifiers`."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from sklearn.decomposition import PCA
from sklearn.manifold import TSNE
from sklearn.metrics import cohen_kappa_score, confusion_matrix
from sklearn.preprocessing import minmax_scale

from ....report import page
from ... import methods, plots
from ...job import StudyJob
from ...methods.features import sensor_of
from ...methods.folds import stratified_rows
from ...methods.windows import Names


@dataclass(frozen=True)
class Trial:
    """One classifier on one fold: its decisions, its CPU times, and its features' importances if it has them."""

    decided: Names
    train_s: float
    run_s: float
    importance: Any


def metrics(trials: dict[str, Trial], truth: Names, labels: list[str], groups: dict[str, int]) -> page.Block:
    costs = methods.cost_matrix([groups[label] for label in labels])
    rows = {}
    for name, trial in trials.items():
        counts = confusion_matrix(truth, trial.decided, labels=labels)
        rows[name] = {
            "Accuracy": np.mean(truth == trial.decided),
            "Kappa": cohen_kappa_score(truth, trial.decided),
            "Weighted misclassification": methods.weighted_misclassification(counts, costs),
            "Misclassification density": methods.misclassification_density(counts),
            "To train, CPU s": trial.train_s,
            "To run, CPU s": trial.run_s,
        }
    caption = (
        "On the random split. Weighted misclassification is the mean cost of an error: 1 within the groups a01-04, "
        "a05-11 and a12-19, 2 between neighbouring groups, and 3 between the first and the last. Density is the "
        "standard deviation of the confusion matrix's cells off the diagonal."
    )
    return plots.table(caption, pd.DataFrame(rows).T, "Classifier", ".3f")


def embeddings(
    job: StudyJob, table: pd.DataFrame, activities: Names, labels: list[str], components: int
) -> list[page.Block]:
    rows = stratified_rows(np.arange(len(table)), activities, 3 * len(labels) if job.quick else 1900)
    pca = PCA(min(components, len(table)), random_state=job.seed)
    points = pca.fit_transform(minmax_scale(table.to_numpy()))[rows]
    shares = [
        f"Component {n + 1}, {share:.0%} of the variance" for n, share in enumerate(pca.explained_variance_ratio_)
    ]
    tsne = TSNE(perplexity=min(30, len(rows) / 4), max_iter=300 if job.quick else 750, random_state=job.seed)
    (embedded,) = (tsne.fit_transform(each) for each in job.reporter.track([points], "Embedding by t-SNE"))
    together = f"{len(shares)} components hold {pca.explained_variance_ratio_.sum():.0%} of the variance"
    return [
        plots.scatter(
            f"PCA of {len(rows):,} of the segments; {together}.", points[:, :2], activities[rows], labels, shares[:2]
        ),
        plots.scatter(
            "t-SNE of those components.", embedded, activities[rows], labels, ["t-SNE 1, no unit", "t-SNE 2, no unit"]
        ),
    ]


def importance(by_feature: pd.Series) -> page.Section:
    where = pd.MultiIndex.from_tuples([tuple(sensor_of(column).split(".")) for column in by_feature.index])
    shares = (100 * by_feature).set_axis(where).groupby(level=[0, 1], sort=False).sum().unstack()
    positions, kinds = (shares.sum(axis=axis).sort_values(ascending=False) for axis in (1, 0))
    ranked = "; ".join(", ".join(f"{name} {share:.0f}%" for name, share in each.items()) for each in (positions, kinds))
    blocks = [
        page.text(f"By position and by sensor: {ranked}. In the study, the legs and the magnetometer ranked highest."),
        plots.heatmap(
            "The random forest's fall in impurity, summed.",
            shares.loc[positions.index, kinds.index],
            "Importance, %",
            written=".1f",
        ),
        page.note("The magnetometer helps partly because DSA's exercise machines stood in one place, facing one way."),
    ]
    return page.Section("Importance", blocks)
