"""The settings of questions about a recording."""

from typing import Annotated
from urllib.parse import urlsplit

from msgspec import Meta

from eegterm.config.section import Section
from eegterm.core.errors import EegtermError


class AskSettings(Section, frozen=True):
    url: str | None = None
    model: str | None = None
    timeout_s: Annotated[float, Meta(ge=0.1, le=3600)] = 60.0

    def __post_init__(self) -> None:
        if self.url:
            _check_url(self.url)


def _check_url(url: str) -> None:
    """No message quotes it: it may be a key in the wrong place, or hold one."""
    try:
        parts = urlsplit(url)
        sound = parts.scheme in ("http", "https") and parts.port != 0 and bool(parts.hostname)
        parts.netloc.encode("idna")
    except ValueError:
        sound = False
    if not sound or " " in url or not url.isprintable():
        raise EegtermError("ask.url (--url) is not an HTTP address", "Write it as in http://localhost:11434/v1.")
    if "@" in parts.netloc:
        raise EegtermError("ask.url (--url) holds a name or a password", "Put the key in EEGTERM_API_KEY.")
