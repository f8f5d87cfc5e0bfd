"""Pictures from a camera or a video, each with its time."""

import itertools
import math
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import cv2

from eegterm.core.errors import EegtermError
from eegterm.core.system import now
from eegterm.face.mesh import Picture

Pictures = Iterator[tuple[float, Picture]]

_LATE_S = 0.1
_CAMERA_ADVICE = "Check its cable, that no other program has it, and that this terminal may use it."


class _Limit:
    """Lets `fps` through a second. A frame may be a little early, or jitter would halve a camera's rate."""

    def __init__(self, fps: float) -> None:
        self._period_s, self._due_s = 1 / fps, -math.inf

    def admits(self, time_s: float) -> bool:
        if time_s < self._due_s - self._period_s / 3:
            return False
        self._due_s = (self._due_s if time_s < self._due_s + self._period_s else time_s) + self._period_s
        return True


def live(name: str, fps: float) -> Pictures:
    """In real time, on the computer's clock. `name` is a camera's number or device, or a file."""
    if name.isdecimal() and len(name) <= 2:
        return _camera(int(name), fps)
    path = Path(name).expanduser()
    return _camera(str(path), fps) if path.is_char_device() else video(path, fps, paced=True)


def video(path: Path, fps: float, paced: bool = False) -> Pictures:
    """Unless it is paced, as fast as it is taken, and with times from its own start."""
    # OpenCV would also take a URL, and nothing here may reach the network.
    if not path.is_file():
        raise EegtermError(f"there is no video file {path}", "Give a file on this computer.")
    capture = cv2.VideoCapture(str(path.absolute()), cv2.CAP_ANY, [cv2.CAP_PROP_N_THREADS, 1])
    limit, began_s = _Limit(fps), None
    try:
        for time_s in _times(capture):
            began_s = now() if began_s is None else began_s
            at_s = time_s + began_s * paced
            if (paced and now() - at_s > _LATE_S) or not limit.admits(time_s):
                continue
            good, picture = capture.retrieve()
            if paced:
                time.sleep(max(0.0, at_s - now()))
            if good:
                yield at_s, picture
    finally:
        capture.release()
    if began_s is None:
        raise EegtermError(f"cannot read {path} as a video", "Check that it is whole, or convert it to MP4.")


def _times(capture: Any) -> Iterator[float]:
    """Grabs each frame. Phones vary their rate, so the file's own stamps count wherever they advance."""
    rate, time_s = capture.get(cv2.CAP_PROP_FPS), 0.0
    period_s = 1 / rate if 0 < rate < 1000 else 1 / 30
    for index in itertools.count():
        if not capture.grab():
            return
        stamp_s = capture.get(cv2.CAP_PROP_POS_MSEC) / 1000
        if index:
            time_s = stamp_s if stamp_s > time_s else time_s + period_s
        yield time_s


def _camera(which: int | str, fps: float) -> Pictures:
    capture, limit = cv2.VideoCapture(which), _Limit(fps)
    try:
        if not capture.isOpened():
            raise EegtermError(f"cannot open camera {which}", f"{_CAMERA_ADVICE} Or choose another with --face.")
        capture.set(cv2.CAP_PROP_FRAME_WIDTH, 640)
        capture.set(cv2.CAP_PROP_FRAME_HEIGHT, 480)
        capture.set(cv2.CAP_PROP_FPS, 30)
        # With one buffer Linux drops every other frame, and with more the picture can lag.
        capture.set(cv2.CAP_PROP_BUFFERSIZE, 2)
        while capture.grab():
            if limit.admits(at_s := now()):
                good, picture = capture.retrieve()
                if good:
                    yield at_s, picture
    finally:
        capture.release()
    raise EegtermError(f"camera {which} stopped sending pictures", f"{_CAMERA_ADVICE} Then switch it on again.")
