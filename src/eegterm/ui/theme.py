"""Themes, and the styles that widgets ask for by role."""

from typing import Annotated

import msgspec
from msgspec import Meta
from rich.style import Style
from textual.color import Color, Gradient
from textual.theme import Theme

from eegterm.config.toml import convert, locate, read_table

THEME_VERSION = 1
HEAT_LEVELS = 16

Colour = Annotated[str, Meta(pattern="^#[0-9a-fA-F]{6}$", description='a colour such as "#6cc5f0"')]

# Sixteen colours are the terminal's to define, so the nearest match to a theme may be invisible.
_ANSI = {
    "background": "default",
    "text": "default",
    "muted": "default",
    "border": "default",
    "accent": "cyan",
    "good": "green",
    "warning": "yellow",
    "error": "bright_red",
    "delta": "bright_blue",
    "theta": "green",
    "alpha": "bright_yellow",
    "beta": "yellow",
    "gamma": "red",
}


class Palette(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    background: Colour
    text: Colour
    muted: Colour
    border: Colour
    accent: Colour
    good: Colour
    warning: Colour
    error: Colour
    delta: Colour
    theta: Colour
    alpha: Colour
    beta: Colour
    gamma: Colour
    traces: Annotated[tuple[Colour, ...], Meta(min_length=1)]
    heat: Annotated[tuple[Colour, ...], Meta(min_length=2)]
    dark: bool = True
    version: int = THEME_VERSION

    def for_textual(self, name: str) -> Theme:
        """For the parts that Textual draws itself."""
        raised = Color.parse(self.background).blend(Color.parse(self.border), 0.3).hex
        return Theme(
            name,
            primary=self.accent,
            accent=self.accent,
            foreground=self.text,
            background=self.background,
            surface=raised,
            panel=raised,
            success=self.good,
            warning=self.warning,
            error=self.error,
            dark=self.dark,
        )


def load_palette(name: str) -> Palette:
    path = locate(name.replace("color-blind", "colour-blind"), "themes", "theme")
    return convert(read_table(path, THEME_VERSION), Palette, origin=str(path))


class Styles(dict[str, Style]):
    """Rich styles by name: a role, then any of `bold`, `reverse`, `faint`, `tinted` and `on ROLE`.

    Besides the palette's own, the roles are `trace0`, `trace1`, ... and `heat0` to `heat15`.
    """

    def __init__(self, palette: Palette, colours: int) -> None:
        """`colours` is how many the terminal shows: 0, 16 or more."""
        super().__init__()
        self.palette = palette
        self.colours = colours

    def __missing__(self, name: str) -> Style:
        role, *words = name.split()
        colour = self._colour(role)
        paper = self._colour(words[words.index("on") + 1] if "on" in words else "background")
        if "tinted" in words and self.colours > 16:
            paper = Color.parse(paper).blend(Color.parse(self.palette.warning), 0.14).hex
        if "faint" in words and self.colours > 16:
            colour = Color.parse(colour).blend(Color.parse(paper), 0.62).hex
        dim = role == "border" and self.colours == 16  # Some palettes make bright black the background.
        style = Style(bold="bold" in words or None, reverse="reverse" in words or None, dim=dim or None)
        self[name] = style + Style(color=colour, bgcolor=paper) if self.colours else style
        return self[name]

    def _colour(self, role: str) -> str:
        if self.colours <= 16:
            return _ANSI.get(role, "cyan")
        if role.startswith("trace"):
            return self.palette.traces[int(role[5:]) % len(self.palette.traces)]
        if role.startswith("heat"):
            return Gradient.from_colors(*self.palette.heat).get_color(int(role[4:]) / (HEAT_LEVELS - 1)).hex
        return str(getattr(self.palette, role))
