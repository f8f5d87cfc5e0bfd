"""The engine's end of the face worker."""

from collections.abc import Callable

from eegterm.config.face import FaceSettings
from eegterm.core.errors import EegtermError
from eegterm.core.notices import Notices
from eegterm.face.reading import Face, FaceStatus


class FaceTracker:
    """No call waits. `on_face` is given each face and its time on the computer's clock, on another thread."""

    def __init__(self, settings: FaceSettings, notices: Notices, on_face: Callable[[Face, float], None]) -> None:
        self.status = FaceStatus()

    def switch(self, on: bool | None) -> None:
        """None is the other state."""
        raise EegtermError("face control is not available")

    def close(self) -> None:
        pass
