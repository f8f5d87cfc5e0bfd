"""The settings of engagement and focus."""

from typing import Annotated

from msgspec import Meta

from eegterm.config.section import Section
from eegterm.core.errors import EegtermError


class FocusSettings(Section, frozen=True):
    start: bool = False
    channels: tuple[str, ...] = ()
    warmup_s: Annotated[float, Meta(ge=0, le=3600)] = 30.0
    baseline_s: Annotated[float, Meta(ge=1, le=3600)] = 15.0
    window_s: Annotated[float, Meta(ge=1, le=3600)] = 15.0
    margin: Annotated[float, Meta(ge=0, le=10)] = 0.3
    hysteresis: Annotated[float, Meta(ge=0, le=10)] = 0.1
    """How much smaller the margin is once focus has begun."""

    def __post_init__(self) -> None:
        if not all(self.channels):
            raise EegtermError("focus.channels has an empty name")
