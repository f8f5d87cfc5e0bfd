"""The settings of questions about a recording."""

from typing import Annotated

from msgspec import Meta

from eegterm.config.section import Section


class AskSettings(Section, frozen=True):
    url: str | None = None
    model: str | None = None
    timeout_s: Annotated[float, Meta(ge=0.1, le=3600)] = 60.0
