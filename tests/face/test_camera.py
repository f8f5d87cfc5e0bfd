"""A simulated camera, in place of OpenCV's."""

import numpy as np
import pytest

from eegterm.core.errors import EegtermError
from tests.face.portrait import cv2


class Camera:
    def __init__(self, times_s):
        self.times_s, self.time_s, self.released = list(times_s), 0.0, False

    def isOpened(self):
        return bool(self.times_s)

    def set(self, *_):
        return True

    def grab(self):
        self.time_s = self.times_s.pop(0) if self.times_s else None
        return self.time_s is not None

    def retrieve(self):
        return True, None

    def release(self):
        self.released = True


def taken(monkeypatch, camera, fps, words):
    from eegterm.face import capture

    monkeypatch.setattr(cv2, "VideoCapture", {3: camera}.get)
    monkeypatch.setattr(capture, "now", lambda: camera.time_s)
    pictures = []
    with pytest.raises(EegtermError, match=words):
        pictures.extend(capture.live("3", fps))
    assert camera.released
    return len(pictures)


@pytest.mark.parametrize(
    ("own", "asked", "expected"), [(30, 30, 30), (60, 30, 30), (50, 30, 30), (30, 7, 7), (15, 30, 15)]
)
def test_a_jittery_camera_gives_the_rate_asked_until_it_is_unplugged(monkeypatch, own, asked, expected):
    times_s = np.arange(10 * own) / own + np.random.default_rng(0).uniform(-0.004, 0.004, 10 * own)
    assert taken(monkeypatch, Camera(times_s), asked, "camera 3 stopped") == pytest.approx(10 * expected, abs=1)


def test_a_camera_that_does_not_open_is_named(monkeypatch):
    assert taken(monkeypatch, Camera([]), 30, "cannot open camera 3") == 0
