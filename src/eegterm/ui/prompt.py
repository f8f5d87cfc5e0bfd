"""A one-line question over the dashboard, which runs on behind it."""

from collections.abc import Sequence
from typing import ClassVar

from textual import on
from textual.app import ComposeResult
from textual.await_complete import AwaitComplete
from textual.binding import BindingType
from textual.containers import Vertical
from textual.content import Content
from textual.screen import ModalScreen
from textual.widgets import Input, OptionList
from textual.widgets.option_list import Option

from eegterm.core.text import printable


class Dialog(ModalScreen[str | None], inherit_bindings=False):
    def dismiss(self, result: str | None = None) -> AwaitComplete:
        """Two quick keys can each close the same dialog, and Textual would end the program over the second."""
        return super().dismiss(result) if self.is_active else AwaitComplete()


class Prompt(Dialog):
    """Answers with the text, or None if it is dismissed. `choices` are (text, what it is) to start from."""

    DEFAULT_CSS = """
    Prompt { align: center top; background: $background 40%; }
    Prompt Vertical {
        width: 72; height: auto; margin-top: 3; padding: 0 1; background: $surface;
        border: round $accent; border-title-style: bold; border-subtitle-color: $text-muted;
    }
    Prompt Input, Prompt Input:focus { height: 1; margin: 1 0; border: none; background: $background; }
    Prompt OptionList { max-height: 13; border: none; background: $surface; scrollbar-size-vertical: 1; }
    """
    BINDINGS: ClassVar[list[BindingType]] = [("escape", "dismiss"), ("down", "move(1)"), ("up", "move(-1)")]
    COLUMN = 26

    def __init__(self, title: str, text: str = "", choices: Sequence[tuple[str, str]] = ()) -> None:
        super().__init__()
        self._title, self._text, self._choices = title, text, choices
        self._options = OptionList()
        self._options.can_focus, self._options.display = False, bool(choices)

    def compose(self) -> ComposeResult:
        with Vertical() as box:
            box.border_title = Content(printable(self._title))
            box.border_subtitle = f"{'↑↓ choose · ' * bool(self._choices)}enter accepts · esc cancels"
            yield Input(printable(self._text))
            self._list(self._choices, None)
            yield self._options

    def action_move(self, by: int) -> None:
        if self._choices:
            at = self._options.highlighted
            self._options.highlighted = at = (min(by, 0) if at is None else at + by) % len(self._choices)
            self._offer(at)

    @on(OptionList.OptionSelected)
    def _clicked(self, event: OptionList.OptionSelected) -> None:
        if event.option_index < len(self._choices):
            self._click(event.option_index)

    @on(Input.Submitted)
    def _submitted(self, event: Input.Submitted) -> None:
        self._accept(event.value.strip())

    def _list(self, choices: Sequence[tuple[str, str]], chosen: int | None) -> None:
        self._choices = choices
        rows = (Content.assemble(f"{printable(a):{self.COLUMN}} ", (printable(b), "dim")) for a, b in choices)
        self._options.set_options(map(Option, rows))
        self._options.highlighted = chosen if choices else None

    def _click(self, index: int) -> None:
        self._offer(index)

    def _accept(self, text: str) -> None:
        self.dismiss(text or None)

    def _offer(self, index: int) -> None:
        field = self.query_one(Input)
        field.value = self._choices[index][0]
        field.cursor_position = len(field.value)
