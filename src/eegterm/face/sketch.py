"""The outlines of a face, in two bytes a landmark."""

import numpy as np

from eegterm.core.stream import Floats

_PATHS = (
    (
        "outline",
        "10 338 297 332 284 251 389 356 454 323 361 288 397 365 379 378 400 377 "
        "152 148 176 149 150 136 172 58 132 93 234 127 162 21 54 103 67 109 10",
    ),
    ("nose", "168 195 4"),
    ("nose", "64 98 2 327 294"),
    ("brow", "70 63 105 66 107"),
    ("brow", "300 293 334 296 336"),
    ("eye", "33 160 159 158 133 153 145 144 33"),
    ("eye", "263 387 386 385 362 380 374 373 263"),
    ("lips", "61 40 37 0 267 270 291 321 314 17 84 91 61"),
    ("opening", "78 80 82 13 312 310 308 318 317 14 87 88 78"),
)
"""By the numbers of Face Mesh's landmarks."""
_LANDMARKS = [int(number) for _, path in _PATHS for number in path.split()]
_ENDS = np.cumsum([len(path.split()) for _, path in _PATHS])


def pack(landmarks: Floats) -> bytes:
    """`landmarks` is (468, 3), in pixels. The sketch is mirrored, so that it leans the way the person does."""
    points = landmarks[_LANDMARKS, :2]
    points = (points - points[: _ENDS[0] - 1].mean(axis=0)) * (-1, 1)
    return bytes(np.rint(points * 127 / max(np.hypot(*points.T).max(), 1e-9)).astype(np.int8).tobytes())


def strokes(sketch: bytes) -> list[tuple[str, Floats]]:
    """Each part's name and its (points, 2), to the right and down, within the unit circle."""
    points = np.frombuffer(sketch, np.int8).reshape(-1, 2) / 127
    return [(part, path) for (part, _), path in zip(_PATHS, np.split(points, _ENDS[:-1]), strict=True)]
