"""Three numbers from 468 landmarks. Lengths are in three dimensions, so that turning the head changes little."""

import math

import numpy as np

from eegterm.core.stream import Floats
from eegterm.face.reading import FULL_ROLL_DEG, Face

_EYE_CORNERS = (33, 263)
_MOUTH_CORNERS = (61, 291)
_INNER_LIPS = (13, 14)
_RIGHT = [33, 133, 70, 105, 107, 234, 127, 162, 21, 93]
_LEFT = [263, 362, 300, 334, 336, 454, 356, 389, 251, 323]
"""Opposite points of the eyes, brows and temples, which the mouth does not move."""

_GAP = (0.02, 0.45)
_WIDTH = (0.56, 0.76)
"""What reads as 0 and as 1, in units of the distance between the eyes' outer corners."""


def tilt(landmarks: Floats) -> float:
    """In radians, anticlockwise in the picture."""
    across = (landmarks[_LEFT] - landmarks[_RIGHT]).sum(axis=0)
    return math.atan2(-across[1], across[0])


def measure(landmarks: Floats) -> Face:
    """`landmarks` is (468, 3), in pixels, with y down."""
    eyes, width, gap = (math.dist(*landmarks[list(pair)]) for pair in (_EYE_CORNERS, _MOUTH_CORNERS, _INNER_LIPS))
    return Face(
        mouth=float(np.interp(gap / eyes, _GAP, (0, 1))),
        smile=float(np.interp(width / eyes, _WIDTH, (0, 1))),
        roll=min(max(math.degrees(tilt(landmarks)) / FULL_ROLL_DEG, -1.0), 1.0),
    )
