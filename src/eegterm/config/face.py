"""The settings of face control."""

from typing import Annotated

from msgspec import Meta

from eegterm.config.section import Section


class FaceSettings(Section, frozen=True):
    start: bool = False
    input: str | Annotated[int, Meta(ge=0, le=99)] = 0
    """A camera's number, or a video file."""
    fps: Annotated[float, Meta(ge=1, le=30)] = 30.0
