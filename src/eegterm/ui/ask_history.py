"""The question pane's frame and its scrolling history."""

import dataclasses
import functools
import re
from urllib.parse import urlsplit

from rich.console import Console
from rich.text import Text

from eegterm.config.settings import BANDS
from eegterm.core.text import printable
from eegterm.questions.conversation import Conversation
from eegterm.questions.rules import EXAMPLES
from eegterm.ui.lines import Line, clipped, fit, gap, width_of
from eegterm.ui.widgets.canvas import Body, Look, Surface, framed

_WIDEST = 110
_CONSOLE = Console()
_STYLED = re.compile(rf"\b({'|'.join(BANDS)})\b|([▁▂▃▄▅▆▇█━]+)", re.IGNORECASE | re.ASCII)


class History(Surface):
    def __init__(self, look: Look, conversation: Conversation) -> None:
        super().__init__(look)
        self._conversation = conversation
        self.top: int | None = None
        """The first line shown, or None to follow the newest answer."""
        self._shown = self._last = 0

    def scroll_lines(self, by: int) -> None:
        self.top = self._shown = min(max(0, self._shown + by), self._last)
        if self.top == self._last and self._conversation.busy:
            self.top = None

    def draw(self, width: int, height: int) -> list[Line]:
        if width < 24 or height < 5:
            return []
        conversation, room, inner = self._conversation, height - 4, width - 2
        settings = conversation.settings
        author = f"{settings.model or 'the model'} at {urlsplit(settings.url).netloc}" if settings.url else ""
        lines: list[Line] = [] if conversation.turns else _welcome(author, min(inner - 2, _WIDEST))
        newest = 0
        for turn in conversation.turns:
            lines += [[]] * bool(lines)
            newest = len(lines)
            lines += _turn(*dataclasses.astuple(turn), author, min(inner - 2, _WIDEST))
        self._last = max(0, len(lines) - room)
        # A stream is followed at its end. An answer that comes whole is read from its beginning.
        following = self._last if author and conversation.turns else min(newest, self._last)
        self._shown = top = following if self.top is None else min(self.top, self._last)
        shown = [[gap(1), *line] for line in lines[top : top + room]]
        more = " ".join([f"↑ {top}"] * (top > 0) + [f"↓ {self._last - top}"] * (top < self._last))
        label = f" {more} more " if more else ""
        rule: Line = [
            gap(1),
            ("─" * (inner - 3 - len(label)), "border faint"),
            (label, "muted"),
            ("─", "border faint"),
        ]
        body = [*shown, *[[]] * (room - len(shown)), rule, [(" ▸", "accent bold")]]
        details = (settings.model or "model", urlsplit(settings.url).netloc) if settings.url else ("local rules",)
        return framed("Ask", Body(body, details, _hints(inner)), width, height)


def _hints(width: int) -> Line:
    line: Line = []
    for key, text in (("enter", "ask"), ("esc", "close"), ("↑↓ pgup pgdn", "scroll"), ("tab", "earlier question")):
        longer = [*line, (f" {key}", "accent bold"), (f" {text} ", "muted")]
        line = longer if width_of(longer) < width - 1 else line
    return fit([("─", "border"), *line, ("─" * width, "border")], width)


def _welcome(author: str, width: int) -> list[Line]:
    text = (
        f"Each question goes to {author} with a summary, never with the signal."
        if author
        else "Rules on this computer answer from the band frames. Nothing is sent."
    )
    examples = [[(f"  {kind:13}", "muted"), *_coloured(clipped(example, width - 15))] for kind, example in EXAMPLES]
    return [*([(line, "muted")] for line in _wrapped(text, width)), *examples]


@functools.lru_cache(maxsize=128)
def _turn(
    question: str, answer: str, origin: str, error: str, done: bool, stopped: bool, author: str, width: int
) -> list[Line]:
    def block(text: str, style: str) -> list[Line]:
        return [[gap(2), (line, style)] for line in _wrapped(text, width - 2)] if text else []

    asked = _wrapped(question, width - 2)
    lines: list[Line] = [
        [("  " if row else "▸ ", "accent bold"), (line, "text bold")] for row, line in enumerate(asked)
    ]
    lines += [[gap(2), *_coloured(line)] for line in _wrapped(answer.strip("\n"), width - 2) if answer]
    lines += block(error, "error")
    if not done:
        lines += block(
            "…" if answer else f"waiting for {author}…" if origin and author else "reading the frames…", "muted"
        )
    elif stopped:
        lines += block("stopped", "warning")
    elif answer:
        lines += block(f"{author or 'local rule-based summary'} · frames {origin}", "muted")
    return lines


def _wrapped(text: str, width: int) -> list[str]:
    safe = "\n".join(map(printable, text.split("\n")))
    return [line.plain.rstrip() for line in Text(safe).wrap(_CONSOLE, width, overflow="fold")]


def _coloured(text: str) -> Line:
    line, done = [], 0
    for match in _STYLED.finditer(text):
        line += [(text[done : match.start()], "text"), (match[0], (match[1] or "accent").lower())]
        done = match.end()
    return [*line, (text[done:], "text")]
