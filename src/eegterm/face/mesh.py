"""Landmarks from a picture: a detector finds the face, and the mesh follows it from then on."""

import math
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from eegterm.core.stream import Floats
from eegterm.face.measure import tilt

Picture = NDArray[np.uint8]
"""(rows, columns, 3): blue, green, red."""

_DETECTOR_PX, _MESH_PX = 128, 192
_MARGIN = 1.5
"""The mesh was trained on upright squares this much larger than the face."""
_ANCHORS = np.array(
    [
        ((column + 0.5) * step, (row + 0.5) * step)
        for step, count in ((8, 2), (16, 6))
        for row in range(_DETECTOR_PX // step)
        for column in range(_DETECTOR_PX // step)
        for _ in range(count)
    ]
)
"""Where each of the detector's guesses is measured from."""


class _Square(NamedTuple):
    centre: Floats
    side: float
    tilt: float


class Mesh:
    def __init__(self, detector: bytes, mesh: bytes) -> None:
        cv2.setNumThreads(1)
        self._detector, self._mesh = (
            cv2.dnn.readNetFromTFLite(np.frombuffer(model, np.uint8)) for model in (detector, mesh)
        )
        self._square: _Square | None = None

    def find(self, picture: Picture) -> Floats | None:
        """(468, 3) in pixels, or None if there is no face."""
        landmarks = self._follow(picture, self._square) if self._square else None
        if landmarks is None and (detected := self._detect(picture)):
            landmarks = self._follow(picture, detected)
        self._square = None if landmarks is None else _around(landmarks)
        return landmarks

    def _follow(self, picture: Picture, square: _Square) -> Floats | None:
        """The mesh leans towards the square that it is given, so after a quick move it looks again."""
        for _ in range(3):
            landmarks = self._fit(picture, square)
            if landmarks is None or not _has_moved(square, _around(landmarks)):
                break
            square = _around(landmarks)
        return landmarks

    def _detect(self, picture: Picture) -> _Square | None:
        scale = _DETECTOR_PX / max(picture.shape[:2])
        rows, columns = (max(1, round(length * scale)) for length in picture.shape[:2])
        top, left = (_DETECTOR_PX - rows) // 2, (_DETECTOR_PX - columns) // 2
        small = np.zeros((_DETECTOR_PX, _DETECTOR_PX, 3), np.uint8)
        small[top : top + rows, left : left + columns] = cv2.resize(
            picture, (columns, rows), interpolation=cv2.INTER_AREA
        )
        self._detector.setInput(cv2.dnn.blobFromImage(small, 1 / 127.5, mean=(127.5,) * 3, swapRB=True))
        guesses, logits = self._detector.forward(["regressors", "classificators"])
        best = int(logits.argmax())
        if not logits.flat[best] > 0:
            return None
        centre, size, right_eye, left_eye = guesses.reshape(len(_ANCHORS), -1, 2)[best, :4].astype(float)
        across = left_eye - right_eye
        centre = (centre + _ANCHORS[best] - (left, top)) / scale
        return _Square(centre, _MARGIN * size.max() / scale, math.atan2(-across[1], across[0]))

    def _fit(self, picture: Picture, square: _Square) -> Floats | None:
        zoom = square.side / _MESH_PX
        turn = zoom * _axes(square.tilt).T
        placement = np.column_stack((turn, square.centre - turn @ np.full(2, _MESH_PX / 2)))
        halvings = int(math.log2(max(zoom, 1)))
        for _ in range(halvings):  # A warp alone would alias.
            picture = cv2.pyrDown(picture)
        crop = cv2.warpAffine(
            picture,
            placement / 2**halvings,
            (_MESH_PX, _MESH_PX),
            flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP,
            borderMode=cv2.BORDER_REPLICATE,
        )
        self._mesh.setInput(cv2.dnn.blobFromImage(crop, 1 / 255, swapRB=True))
        found, logit = self._mesh.forward(["conv2d_21", "conv2d_31"])
        if not logit.item() > 0:
            return None
        points = found.reshape(-1, 3).astype(float)
        return np.column_stack((points[:, :2] @ turn.T + placement[:, 2], points[:, 2] * zoom))


def _axes(angle: float) -> Floats:
    """The rows are a tilted face's own right and down, in the picture."""
    return np.array([[math.cos(angle), -math.sin(angle)], [math.sin(angle), math.cos(angle)]])


def _around(landmarks: Floats) -> _Square:
    axes = _axes(angle := tilt(landmarks))
    upright = landmarks[:, :2] @ axes.T
    low, high = upright.min(axis=0), upright.max(axis=0)
    return _Square((low + high) / 2 @ axes, _MARGIN * float((high - low).max()), angle)


def _has_moved(before: _Square, after: _Square) -> bool:
    return (
        abs(after.tilt - before.tilt) > math.radians(3)
        or math.dist(before.centre, after.centre) + abs(after.side - before.side) > 0.05 * after.side
    )
