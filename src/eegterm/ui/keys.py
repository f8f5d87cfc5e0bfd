"""Named actions, and the keys that run them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from textual.keys import Keys

from eegterm.config.settings import HEAD_MAPS
from eegterm.core.errors import EegtermError, suggest
from eegterm.core.steps import cycled

EXPLORER_PREFIX = "explore_"

Effect = Callable[[Any], object]
"""Given the app."""


@dataclass(frozen=True)
class Action:
    name: str
    key: str
    title: str
    effect: Effect


@dataclass(frozen=True)
class Entry:
    """A line of the help screen: one action, or a family of them."""

    text: str
    actions: tuple[Action, ...]


def _titled(text: str) -> str:
    return text[0].upper() + text[1:]


def one(name: str, key: str, text: str, effect: Effect) -> Entry:
    return Entry(text, (Action(name, key, _titled(text), effect),))


def pair(name: str, keys: str, text: str, effect: Callable[[int], Effect], words: str = "down up") -> Entry:
    actions = (
        Action(f"{name}_{word}", key, f"{_titled(text)}: {word}", effect(by))
        for key, word, by in zip(keys.split(), words.split(), (-1, 1), strict=True)
    )
    return Entry(text, tuple(actions))


def next_head_map(model: Any) -> None:
    """From another view, the first press only shows the map."""
    if model.view == "head":
        model.head_map = cycled(HEAD_MAPS, model.head_map)
    model.view = "head"


LOOKS = (
    one("theme", "T", "next theme", lambda app: app.next_theme()),
    one("glyphs", "g", "braille, block or ASCII", lambda app: app.next_glyphs()),
)
PROGRAM = (
    one("palette", "ctrl+p", "command palette", lambda app: app.open_palette()),
    one("help", "?", "help", lambda app: app.toggle_help()),
    one("quit", "q", "quit", lambda app: app.leave()),
)


def actions_of(groups: Mapping[str, tuple[Entry, ...]]) -> dict[str, Action]:
    return {action.name: action for group in groups.values() for entry in group for action in entry.actions}


_KEY_LABELS = {
    "up": "↑",
    "down": "↓",
    "left": "←",
    "right": "→",
    "escape": "esc",
    "pageup": "pgup",
    "pagedown": "pgdn",
}


class Keymap:
    def __init__(
        self, custom: Mapping[str, str], groups: Mapping[str, tuple[Entry, ...]], elsewhere: Callable[[str], bool]
    ) -> None:
        """`custom` gives actions other keys. An action that loses its key to another is left with none.

        `elsewhere` tells the names that belong to the other screen.
        """
        self.groups, self.actions = groups, actions_of(groups)
        known = {key.value for key in Keys} | {"space"}
        chosen = {
            name: key if len(key) == 1 else key.strip().lower()
            for name, key in custom.items()
            if name in self.actions or not elsewhere(name)
        }
        for name, key in chosen.items():
            if name not in self.actions:
                raise EegtermError(f"there is no setting 'keys.{name}'", suggest(name, self.actions))
            if len(key) > 1 and key not in known:
                raise EegtermError(
                    f"keys.{name} cannot be '{key}'", "Write one character, or a name such as f5 or ctrl+r."
                )
            if key and (twin := next(other for other in chosen if chosen[other] == key)) != name:
                raise EegtermError(f"keys.{twin} and keys.{name} are both '{key}'")
        defaults = {name: action.key for name, action in self.actions.items() if action.key not in chosen.values()}
        self._keys = {name: key for name, key in (defaults | chosen).items() if key}
        self._by_key = {key: self.actions[name] for name, key in self._keys.items()}

    def action(self, key: str, character: str | None) -> Action | None:
        return self._by_key.get(key) or self._by_key.get(character or "")

    def label(self, name: str) -> str:
        key = self._keys.get(name, "")
        return _KEY_LABELS.get(key, key)
