"""The engine's end of the face worker."""

from collections.abc import Callable

from eegterm.config.face import FaceSettings
from eegterm.core.notices import Notices
from eegterm.face.reading import Face, FaceStatus
from eegterm.face.run import Run


class FaceTracker:
    """`on_face` is given each face and its time on the computer's clock, on another thread.

    Only `close` waits. A fault is never raised: it becomes a notice and the state "failed".
    """

    def __init__(self, settings: FaceSettings, notices: Notices, on_face: Callable[[Face, float], None]) -> None:
        self._settings, self._notices, self._on_face = settings, notices, on_face
        self._run: Run | None = None

    @property
    def status(self) -> FaceStatus:
        run = self._run
        return run.status if run and not run.stopped else FaceStatus()

    def switch(self, on: bool | None) -> None:
        """None is the other state."""
        is_on = self.status.state in ("starting", "running")
        if on and is_on:
            return
        if self._run:
            self._run.stop()
        self._notices.clear("face")
        if on or (on is None and not is_on):
            self._run = Run(self._settings, self._notices, self._on_face, after=self._run)

    def close(self) -> None:
        if self._run:
            self._run.stop()
            self._run.wait(1.0)
