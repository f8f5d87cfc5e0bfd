"""The endpoint's key, and keeping it out of all that is shown."""

import os
from collections.abc import Iterable, Iterator

from eegterm.core.errors import EegtermError

KEY_VARIABLE = "EEGTERM_API_KEY"
HIDDEN = f"<{KEY_VARIABLE}>"
_SHORTEST = 6
"""A shorter key is a local server's placeholder, and hiding it would garble ordinary words."""


class Secret:
    def __init__(self) -> None:
        self.key = os.environ.get(KEY_VARIABLE, "").strip()
        if not (self.key.isascii() and self.key.isprintable()):
            raise EegtermError(f"{KEY_VARIABLE} has a character that no key has", "Set it again.")

    def hide(self, text: str) -> str:
        return text.replace(self.key, HIDDEN) if len(self.key) >= _SHORTEST else text

    def hide_in(self, pieces: Iterable[str]) -> Iterator[str]:
        """An ending that could be the key's beginning waits for the next piece."""
        held = ""
        for piece in pieces:
            text = self.hide(held + piece)
            size = next((n for n in range(len(self.key) - 1, 0, -1) if text.endswith(self.key[:n])), 0)
            text, held = text[: len(text) - size], text[len(text) - size :]
            if text:
                yield text
        if held:
            yield held
