"""What the face worker reports. Light to import."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Face:
    mouth: float
    """Openness, 0 to 1."""
    smile: float
    """0 to 1."""
    roll: float
    """-1 to 1 for ±30°."""


@dataclass(frozen=True)
class FaceStatus:
    state: Literal["off", "starting", "running", "ended", "failed"] = "off"
    face: Face | None = None
    """None while no face is in the picture."""
