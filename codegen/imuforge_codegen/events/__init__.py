"""The integer program of a model that spots events, such as gestures and falls.

A `trigger` watches every sample and finds bursts of activity. Each burst is cut into `slices`, which are the
features. The head names them and `naming` may still reject them. `spotting` runs all three, as the reference.
"""
