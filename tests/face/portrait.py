"""NASA's photograph of Eileen Collins, turned and warped by scikit-image, and videos of it."""

import functools
import os
import sys
from pathlib import Path

import numpy as np
import pytest

cv2 = pytest.importorskip("cv2", reason='needs the face extra: pip install ".[face]"')
pytest.importorskip("skimage")

from skimage import data, transform  # noqa: E402

MODELS = Path(os.environ.get("EEGTERM_FACE_MODELS") or Path(sys.prefix) / "face-models").absolute()
MOUTH = (160, 146)
"""Column and row in the cropped photograph."""


def use_models(monkeypatch):
    if len(list(MODELS.glob("*.tflite"))) < 2:
        pytest.skip(f"needs the face models: EEGTERM_FACE_MODELS={MODELS} eegterm face --setup")
    monkeypatch.setenv("EEGTERM_FACE_MODELS", str(MODELS))


@functools.cache
def portrait(turn_deg=0, jaw_px=0, corners_px=0):
    """Turned anticlockwise, with the jaw pulled down and the mouth's corners pulled out and up."""
    rows, columns = np.mgrid[:240, :320].astype(float)
    x, y = columns - MOUTH[0], rows - MOUTH[1]
    drop = np.clip((y + 1) / max(abs(jaw_px) + 3, 6), 0, 1) * np.exp(-((x / 30) ** 4) - (y / 60) ** 4)
    pull = np.clip(x / 22, -1, 1) * np.exp(-((x / 42) ** 4) - (y / 16) ** 2)
    origin = np.array([rows - jaw_px * drop + corners_px * pull**2 * 0.6, columns - corners_px * pull])
    colours = np.moveaxis(data.astronaut()[:240, 64:384, ::-1], 2, 0)
    warped = np.dstack([transform.warp(colour, origin, order=1, mode="edge") for colour in colours])
    return np.rint(255 * transform.rotate(warped, turn_deg, mode="edge")).astype(np.uint8)


def no_face():
    return np.ascontiguousarray(data.coffee()[80:320, 140:460, ::-1])


def film(name, pictures, fps=30):
    writer = cv2.VideoWriter(str(name), cv2.VideoWriter_fourcc(*"MJPG"), fps, pictures[0].shape[1::-1])
    for picture in pictures:
        writer.write(picture)
    writer.release()
    return name
