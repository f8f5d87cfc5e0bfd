"""What the face worker reports. Light to import."""

from dataclasses import dataclass
from typing import Literal

FULL_ROLL_DEG = 30.0


@dataclass(frozen=True)
class Face:
    mouth: float
    """Openness, 0 to 1."""
    smile: float
    """0 to 1."""
    roll: float
    """-1 to 1 for ±30°. Positive towards the person's right shoulder: anticlockwise in a camera's picture."""


@dataclass(frozen=True)
class Sighting:
    """One frame."""

    at_s: float
    """On the computer's clock."""
    face: Face | None = None
    sketch: bytes = b""


@dataclass(frozen=True)
class FaceStatus:
    state: Literal["off", "starting", "running", "ended", "failed"] = "off"
    face: Face | None = None
    """None while no face is in the picture."""
    sketch: bytes = b""
    """For `sketch.strokes`."""
    rate_hz: float = 0.0
    label: str = ""
    """The camera or the video."""
    failure: tuple[str, str] | None = None
    """The cause and the advice."""
