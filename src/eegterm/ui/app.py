"""The Textual app: it carries updates from the engine to the widgets, and keys back as commands."""

import asyncio
import gc
from collections.abc import Callable
from typing import Protocol

from textual.screen import Screen

from eegterm.config.settings import Settings
from eegterm.core.system import now
from eegterm.engine.commands import Command, Connect, Leave, Quit, Rename, SendOsc, Switch
from eegterm.engine.messages import Update
from eegterm.ui.actions import dashboard_keymap
from eegterm.ui.choices import source_choices
from eegterm.ui.dashboard import Dashboard
from eegterm.ui.keys import Action
from eegterm.ui.model import Model
from eegterm.ui.prompt import Prompt
from eegterm.ui.themed_app import ThemedApp
from eegterm.ui.widgets.canvas import Scene

_CONFIRM_S = 10.0
_REPAINT_BEHIND_S = 2.0
"""On a slow link the dashboard stands still behind another screen, but questions stay open too long for that."""


class EngineLink(Protocol):
    def send(self, message: Command | Leave) -> None: ...
    def receive(self) -> Update | None: ...


class EegtermApp(ThemedApp):
    def __init__(self, settings: Settings, engine: EngineLink) -> None:
        super().__init__(settings.screen, dashboard_keymap(settings.keys))
        self.model = Model(settings)
        self._engine = engine
        self._confirm_by_s = 0.0
        self._dashboard = Dashboard(Scene(self.model, self.look))

    def get_default_screen(self) -> Screen[None]:
        return self._dashboard

    def on_ready(self) -> None:
        gc.freeze()  # Collections that walk all of Textual would show as pauses.
        self.run_worker(self._follow_engine(), name="engine")

    def on_unmount(self) -> None:
        self._engine.send(Leave(on_purpose=False))

    def close_help(self) -> bool:
        was_open, self._dashboard.help.is_open = self._dashboard.help.is_open, False
        self._dashboard.show(at_once=True)
        return was_open

    def perform(self, action: Action) -> None:
        view = self.model.view
        action.effect(self)
        self._dashboard.help.is_open &= self.model.view == view
        self._dashboard.show(at_once=True)

    def send(self, command: Command) -> None:
        self._engine.send(command)

    def toggle_help(self) -> None:
        self._dashboard.help.turn()

    def choose_source(self) -> None:
        choices = source_choices(self.model.settings.record.directory)
        self._ask(Prompt("Source", "", choices), Connect)

    def rename_channel(self) -> None:
        if (index := self._selected_channel()) is not None:
            name = self.model.subject()[0]
            self._ask(Prompt(f"New name for {name}", name), lambda text: Rename(index, text))

    def switch_channel(self) -> None:
        if (index := self._selected_channel()) is not None:
            self.send(Switch(index))

    def _selected_channel(self) -> int | None:
        if self.model.selected is None:
            self.model.say(f"Pick a channel first, with {self.keymap.label('channel_next')}.")
        return self.model.selected

    def _ask(self, prompt: Prompt, command: Callable[[str], Command]) -> None:
        self.ask(prompt, lambda text: self.send(command(text)))

    def edit_osc_targets(self) -> None:
        targets = self.model.status.osc or self.model.settings.osc.targets or ("127.0.0.1:9000",)
        prompt = Prompt("Send OSC to HOST:PORT; several with commas", ", ".join(targets))
        self._ask(prompt, lambda text: SendOsc(tuple(text.replace(",", " ").split())))

    def open_questions(self) -> None:
        from eegterm.ui.ask_live import live_loader
        from eegterm.ui.ask_pane import AskPane

        if not self.is_screen_installed("ask"):
            self.install_screen(AskPane(self.look, self.model.settings.ask, lambda: live_loader(self.model)), "ask")
        self.push_screen("ask")

    def detach(self) -> None:
        self._engine.send(Leave(on_purpose=True))

    def leave(self) -> None:
        """The engine's last word ends the screen."""
        if self.model.status.recording == "on" and now() > self._confirm_by_s:
            self._confirm_by_s = now() + _CONFIRM_S
            quit_key, detach_key = self.keymap.label("quit"), self.keymap.label("detach")
            self.model.say(
                f"Recording. Press {quit_key} again to end it, or {detach_key} to leave it running.", _CONFIRM_S
            )
        else:
            self.send(Quit())

    async def _follow_engine(self) -> None:
        repaint_s = 0.0
        while update := await asyncio.to_thread(self._engine.receive):
            self.model.take(update)
            asking = any(screen.name == "ask" for screen in self.screen_stack)
            if due := asking and bool(self.model.settings.screen.low_bandwidth) and now() >= repaint_s:
                repaint_s = now() + _REPAINT_BEHIND_S
            self._dashboard.show(at_once=due)
        self.exit()
