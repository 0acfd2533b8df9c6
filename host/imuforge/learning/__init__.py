"""Windows, folds, feature selection, fitting, quantising and scoring."""
