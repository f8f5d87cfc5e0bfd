"""What the dashboard and the explorer share: themes, the keymap, the palette, and how they fail."""

from collections.abc import Callable
from typing import get_args

from textual import events
from textual.app import App

from eegterm.config.settings import GlyphSet, ScreenSettings
from eegterm.config.toml import shipped
from eegterm.core.steps import cycled
from eegterm.ui.keys import Action, Keymap
from eegterm.ui.palette import Palette
from eegterm.ui.prompt import Prompt
from eegterm.ui.theme import Styles, load_palette
from eegterm.ui.widgets.canvas import Look


class ThemedApp(App[None], inherit_bindings=False):
    TITLE = "eegterm"
    ALLOW_SELECT = ENABLE_COMMAND_PALETTE = False

    def __init__(self, screen: ScreenSettings, keymap: Keymap) -> None:
        self.keymap = keymap
        self._palette_name = screen.theme
        self._palettes = {name: load_palette(name) for name in (*shipped("themes"), screen.theme)}
        super().__init__()
        self.failure: Exception | None = None
        self.look = Look(keymap, self._use_palette(), screen.glyphs)

    def show(self) -> None:
        self.run()
        if self.failure is not None:
            raise self.failure

    def perform(self, action: Action) -> None:
        raise NotImplementedError

    def close_help(self) -> bool:
        """False if it was not open."""
        raise NotImplementedError

    def leave(self) -> None:
        self.exit()

    def on_key(self, event: events.Key) -> None:
        if event.key == "ctrl+c":
            self.leave()
        elif len(self.screen_stack) > 1 or (event.key == "escape" and self.close_help()):
            return
        elif action := self.keymap.action(event.key, event.character):
            self.perform(action)

    def ask(self, prompt: Prompt, then: Callable[[str], object]) -> None:
        def answered(text: str | None) -> None:
            if text:
                self.perform(Action("", "", "", lambda _: then(text)))

        self.push_screen(prompt, answered)

    def open_palette(self) -> None:
        self.ask(Palette(self.keymap), lambda name: self.keymap.actions[name].effect(self))

    def next_theme(self) -> None:
        self._palette_name = cycled(list(self._palettes), self._palette_name)
        self.look.styles = self._use_palette()

    def next_glyphs(self) -> None:
        self.look.glyphs = cycled(get_args(GlyphSet), self.look.glyphs)

    def _use_palette(self) -> Styles:
        palette, name = self._palettes[self._palette_name], f"eegterm-{self._palette_name}"
        self.register_theme(palette.for_textual(name))
        self.theme = name
        few = self.console.color_system in ("standard", "windows")
        self.ansi_color = few  # Or Textual would turn each into RGB, and that into another of the sixteen.
        return Styles(palette, 0 if self.no_color else 16 if few else 2**24)

    def _handle_exception(self, error: Exception) -> None:
        """Keep the error for the command line to report, in place of Textual's page of traceback."""
        self.failure = self.failure or getattr(error, "error", error)
        super()._handle_exception(error)
        self._exit_renderables.clear()
