"""Values between electrodes."""

import numpy as np

from eegterm.core.stream import Floats

_SOFTNESS = 0.25
REACH = 0.85
"""Further than this from every electrode, nothing is known."""


def weights(places: Floats, points: Floats) -> Floats:
    """(points, electrodes): multiquadric interpolation, through every electrode's value. NaN out of reach."""
    count = len(places)
    system = np.ones((count + 1, count + 1))
    system[:count, :count], system[count, count] = np.hypot(_distances(places, places), _SOFTNESS), 0
    distances = _distances(points, places)
    basis = np.column_stack((np.hypot(distances, _SOFTNESS), np.ones(len(points))))
    # Sensors that share a place make the system singular, and are then averaged.
    found = (basis @ np.linalg.pinv(system, rcond=1e-9))[:, :count]
    return np.where(distances.min(axis=1, keepdims=True) <= REACH, found, np.nan)


def _distances(first: Floats, second: Floats) -> Floats:
    return np.asarray(np.linalg.norm(first[:, None] - second, axis=2))
