"""Questions, in a pane over the lower part of a screen that runs on above it."""

from collections.abc import Callable
from typing import ClassVar

from textual import events, on
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.widgets import Input

from eegterm.config.ask import AskSettings
from eegterm.core.text import printable
from eegterm.questions.conversation import Conversation, Loader
from eegterm.questions.query import LONGEST_QUESTION
from eegterm.ui.ask_history import History
from eegterm.ui.prompt import Dialog
from eegterm.ui.widgets.canvas import Look
from eegterm.ui.widgets.too_small import SMALLEST

_LOOK_EVERY_S = 0.1
_LEAST_ROWS = 14


class AskPane(Dialog):
    """Install it in the app, and its history lasts from one opening to the next."""

    DEFAULT_CSS = """
    AskPane { background: transparent; layers: frame field; overflow: hidden; }
    AskPane History { layer: frame; dock: bottom; width: 100%; height: 14; }
    AskPane Input, AskPane Input:focus {
        layer: field; dock: bottom; height: 1; margin: 0 0 1 4; padding: 0;
        border: none; background: $background; background-tint: transparent;
    }
    """
    BINDINGS: ClassVar[list[BindingType]] = [
        ("escape", "close"),
        ("up", "lines(-1)"),
        ("down", "lines(1)"),
        ("pageup", "pages(-1)"),
        ("pagedown", "pages(1)"),
        ("tab", "recall(1)"),
        ("shift+tab", "recall(-1)"),
    ]

    def __init__(self, look: Look, settings: AskSettings, loader: Callable[[], Loader]) -> None:
        """`loader` is called on the event loop for each question, and what it returns on a thread."""
        super().__init__(name="ask")
        self.conversation = Conversation(settings)
        self._loader = loader
        self._history = History(look, self.conversation)
        self._field = Input(placeholder="type a question", max_length=LONGEST_QUESTION, select_on_focus=False)
        self._field.cursor_blink = False
        self._recalled = 0

    def compose(self) -> ComposeResult:
        yield self._history
        yield self._field

    def on_mount(self) -> None:
        self._timer = self.set_interval(_LOOK_EVERY_S, self._follow, pause=True)

    @on(events.ScreenResume)
    @on(events.Resize)
    def _share_rows(self) -> None:
        """The screen below shrinks to the rows that are left if it fits in them, and is covered otherwise."""
        if self.is_active:
            total = self.app.size.height
            rows = min(total, max(_LEAST_ROWS, min(total // 2, total - SMALLEST.height)))
            self._history.styles.height, self._field.styles.width = rows, max(1, self.app.size.width - 6)
            self._reserve(rows if total - rows >= SMALLEST.height else 0)

    def _reserve(self, rows: int) -> None:
        self.app.screen_stack[0].styles.padding = (0, 0, rows, 0)

    def on_unmount(self) -> None:
        self.conversation.stop()

    def on_mouse_scroll_up(self) -> None:
        self.action_lines(-1)

    def on_mouse_scroll_down(self) -> None:
        self.action_lines(1)

    def action_close(self) -> None:
        self.conversation.stop()
        self._show()
        self._reserve(0)
        self.dismiss()

    def action_lines(self, by: int) -> None:
        self._history.scroll_lines(by)
        self._show()

    def action_pages(self, by: int) -> None:
        self.action_lines(by * max(1, self._history.size.height - 5))

    def action_recall(self, by: int) -> None:
        questions = ["", *dict.fromkeys(turn.question for turn in reversed(self.conversation.turns))]
        self._recalled = (self._recalled + by) % len(questions)
        self._field.value = questions[self._recalled]
        self._field.cursor_position = len(self._field.value)

    @on(Input.Changed)
    def _changed(self, event: Input.Changed) -> None:
        if event.value != printable(event.value):  # Only a paste can do that.
            self._field.value = printable(self._field.value)

    @on(Input.Submitted)
    def _submitted(self, event: Input.Submitted) -> None:
        if question := event.value.strip():
            self._field.value, self._recalled, self._history.top = "", 0, None
            self.conversation.ask(question, self._loader())
            self._timer.resume()
            self._show()

    def _follow(self) -> None:
        if not self.conversation.busy:
            self._timer.pause()
        self._show()

    def _show(self) -> None:
        if self._history.redraw(at_once=True):
            self._history.refresh()
