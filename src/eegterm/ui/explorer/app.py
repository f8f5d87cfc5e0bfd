"""The explorer's app: keys and the mouse change the model, and workers bring the picture and the sound after it."""

from collections.abc import Callable, Sequence

from textual.app import ComposeResult
from textual.containers import Horizontal

from eegterm.config.settings import Settings
from eegterm.core.errors import EegtermError, explain
from eegterm.core.steps import cycled
from eegterm.ui import actions as dashboard_actions
from eegterm.ui.choices import file_choices
from eegterm.ui.explorer.actions import GROUPS
from eegterm.ui.explorer.model import Exploration
from eegterm.ui.explorer.plots import settle_scales
from eegterm.ui.explorer.widgets import PaneView, Status, Timeline
from eegterm.ui.explorer.workers import DEMO, Workers
from eegterm.ui.keys import Action, Keymap
from eegterm.ui.prompt import Prompt
from eegterm.ui.themed_app import ThemedApp
from eegterm.ui.widgets.help import HelpPanel
from eegterm.ui.widgets.too_small import TooSmall, fits

_LEAST_HEARD_S = 3.0
"""A view that would be played through faster than this is widened, so that the playhead can be followed."""


class ExplorerApp(ThemedApp):
    CSS = """
    Screen { overflow: hidden; }
    Surface { width: 1fr; height: 1fr; }
    #panes { height: 1fr; }
    Status, Timeline { height: 2; }
    """

    def __init__(
        self, settings: Settings, locations: Sequence[str], names: Sequence[str], speed: float, filtered: bool
    ) -> None:
        """With `filtered`, it starts with the filters of the settings; otherwise with none."""
        super().__init__(settings.screen, Keymap(settings.keys, GROUPS, dashboard_actions.ACTIONS.__contains__))
        self.model = model = Exploration(settings, names, speed)
        self.crew = Workers(model, self._from_thread, self._failed)
        self._first = ([(n, place, settings.source.state) for n, place in enumerate(locations or [DEMO])], filtered)
        self._status, self._timeline = Status(self.look, model), Timeline(self.look, model)
        self._panes = [PaneView(self.look, model, index) for index in range(2)]
        self._help, self._too_small = HelpPanel(self.look), TooSmall(self.look)
        self._refresh_due = False

    def compose(self) -> ComposeResult:
        yield self._status
        yield Horizontal(*self._panes, self._help, self._too_small, id="panes")
        yield self._timeline

    def on_mount(self) -> None:
        places, filtered = self._first
        self.crew.open(places, self.model.settings if filtered else None)
        self.set_interval(1 / min(15.0, self.model.settings.screen.frames_per_s), self._tick)
        self.update()

    def on_unmount(self) -> None:
        self.crew.close()

    def on_resize(self) -> None:
        self.call_after_refresh(self.update)

    def perform(self, action: Action) -> None:
        model, player = self.model, self.crew.player
        cursor_s, view = model.cursor_s, model.view
        try:
            action.effect(self)
        except EegtermError as error:
            model.notices.info("command", error.sentence)
        self._help.is_open &= model.view == view
        if player and model.cursor_s != cursor_s and player.playing:
            player.seek(model.cursor_s)
        if player and player.speed != model.speed:
            player.set_speed(model.speed)
        self.update()

    def update(self) -> None:
        self._refresh_due = False
        middle = [self._help] if self._help.is_open else self._panes[: max(1, len(self.model.panes))]
        wanted = [self._status, *middle, self._timeline] if fits(self.size) else [self._too_small]
        for widget in (self._status, *self._panes, self._help, self._too_small, self._timeline):
            if widget.display != (widget in wanted):
                widget.display = widget in wanted
                self.call_after_refresh(self.update)
        self.crew.keep_up([pane.columns for pane in self._panes])
        settle_scales(self.model)
        for widget in wanted:
            if widget.redraw(at_once=True):
                widget.refresh()

    def toggle_help(self) -> None:
        self._help.turn()

    def close_help(self) -> bool:
        was_open, self._help.is_open = self._help.is_open, False
        self.update()
        return was_open

    def choose_file(self) -> None:
        self.ask(Prompt("Open a file or a URL", "", self._files()), lambda text: self.crew.open([(0, text, None)]))

    def next_state(self) -> None:
        pane = self.model.panes[0]
        recording = pane.lens.recording
        if len(recording.states) < 2:
            raise EegtermError(f"{recording.path.name} holds only one state")
        self.crew.open([(0, pane.location, cycled(recording.states, recording.state))])

    def compare(self) -> None:
        if self.model.panes[1:]:
            self.crew.drop_second()
            self.model.zoom(1.0)
            return
        pane = self.model.panes[0]
        states = [state for state in pane.lens.recording.states if state != pane.lens.recording.state]
        self.ask(
            Prompt(
                "Compare with a state or a file", "", [*((state, "a state") for state in states), *self._files()]
            ),
            lambda text: self.crew.open([(1, pane.location, text) if text in states else (1, text, None)]),
        )

    def choose_channels(self) -> None:
        pane = self.model.panes[0]
        choices = [(name, f"{len(rows)} channels") for name, rows in pane.regions.items()]
        choices += [(name, "") for name in pane.lens.recording.info.names]
        prompt = Prompt("Channels or regions, with commas", "", choices)
        self.ask(prompt, lambda text: self.model.select([name.strip() for name in text.split(",")]))

    def choose_time(self) -> None:
        labels = dict.fromkeys(event.label for event in self.model.panes[0].lens.recording.markers)
        choices = [(label, "the next such event") for label in list(labels)[:100]]
        self.ask(Prompt("Go to 75.5, 1:15, bar 12 or an event", "", choices), self.model.go_to_text)

    def open_questions(self) -> None:
        from eegterm.engine.ask_frames import FileFrames
        from eegterm.ui.ask_pane import AskPane

        if not self.is_screen_installed("ask"):
            frames, panes = FileFrames(self.model.settings), self.model.panes
            pane = AskPane(
                self.look,
                self.model.settings.ask,
                lambda: frames.loader(panes[0].location, panes[0].lens.recording.state),
            )
            self.install_screen(pane, "ask")
        self.push_screen("ask")

    def play_or_pause(self) -> None:
        model, player = self.model, self.crew.player
        assert player
        if player.playing:
            player.pause()
        else:
            player.seek(model.cursor_s)
            player.play()

    def toggle_loop(self) -> None:
        model = self.model
        model.loop_s = None if model.loop_s else (model.start_s, model.start_s + model.span_s)
        assert self.crew.player
        self.crew.player.loop(model.loop_s)

    def _tick(self) -> None:
        model, player = self.model, self.crew.player
        playing = bool(player and player.playing)
        if player and (playing or model.playing) and player.position_s != model.cursor_s:
            if playing and not model.loop_s and model.span_s < min(_LEAST_HEARD_S * model.speed, model.duration_s):
                model.zoom(_LEAST_HEARD_S * model.speed / model.span_s)
            model.go_to(player.position_s, only_if_hidden=True)
        if playing or model.playing:
            model.playing = playing
            self.update()
        elif self._timeline.redraw():
            self._timeline.refresh()

    def _files(self) -> list[tuple[str, str]]:
        return [*file_choices([pane.location for pane in self.model.panes]), (DEMO, "the simulated head")]

    def _from_thread(self, result: Callable[[], object]) -> None:
        self.call_later(self._take, result)

    def _take(self, result: Callable[[], object]) -> None:
        result()
        if not self._refresh_due:
            self._refresh_due = True
            self.call_later(self.update)

    def _failed(self, error: Exception) -> None:
        """What was named on the command line and cannot be opened ends the program."""
        if not self.crew.has_opened:
            self.failure = error
            self.exit()
        else:
            self.model.notices.error("worker", explain(error).sentence)
