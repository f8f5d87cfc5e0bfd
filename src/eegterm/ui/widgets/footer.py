"""The filters and views, then the main keys, which give way to a notice."""

import textwrap
from collections.abc import Sequence

from eegterm.config.settings import BANDS
from eegterm.core.notices import Notice
from eegterm.core.text import printable
from eegterm.ui.actions import VIEWS
from eegterm.ui.keys import Keymap
from eegterm.ui.lines import Line, fit, gap, spread, width_of
from eegterm.ui.widgets.canvas import Canvas

_HINTS = (
    (0, "record", "record"),
    (1, "osc", "OSC"),
    (2, "marker", "marker"),
    (1, "tap", "tap"),
    (3, "source", "source"),
    (4, "downbeat", "downbeat"),
    (1, "bandpass", "filter"),
    (3, "notch", "notch"),
    (7, "car", "CAR"),
    (5, "freeze", "freeze"),
    (8, "trace", "raw"),
    (9, "power", "units"),
)
_NOTICE_STYLES = {"info": "accent", "warning": "warning", "error": "error reverse bold"}
_MOST_NOTICE_LINES = 3


class Footer(Canvas):
    PERIOD_S = 0.15

    def draw(self, width: int, height: int) -> list[Line]:
        filters = self._filters()
        room = width - 2 - sum(width_of(line) + 2 for _, line in filters)
        lines = [
            spread(width, filters, [(1, self._views(room))]),
            *(
                notice_lines(self.model.notices(), self.look.keymap, width)
                or [hint_line(_HINTS, self.look.keymap, width)]
            ),
        ]
        if len(lines) != height:
            self.styles.height = len(lines)
        return [fit(line, width) for line in lines]

    def _filters(self) -> list[tuple[int, Line]]:
        status = self.model.status
        filters, (low, high) = status.filters, status.band
        band = f"{filters.band + ' ' if filters.band in BANDS else ''}{low:g}-{high:g} Hz"
        notch = f"{status.notch_hz:g} Hz" if status.notch_hz else "auto"
        values = (
            ("band-pass", band if filters.bandpass else None),
            ("notch", notch if status.notch_hz or filters.notch == "auto" else None),
            ("CAR", "on" if filters.car else None),
            *[("hold", "on")] * status.hold,
        )
        return [
            (0, [(f"{name} ", "muted"), (value or "off", "text" if value else "muted")]) for name, value in values
        ]

    def _views(self, room: int) -> Line:
        """As many as there is room for, starting with the present one and those after it."""
        at, keys = VIEWS.index(self.model.view), {view: self.look.keymap.label(f"view_{view}") for view in VIEWS}
        room -= 2
        shown = [view for view in VIEWS[at:] + VIEWS[:at][::-1] if (room := room - len(keys[view] + view) - 3) >= 0]
        line: Line = []
        for view in filter(shown.__contains__, VIEWS):
            key, name = f" {keys[view]} ", f"{view} "
            line += (
                [(key + name, "accent reverse bold")]
                if view == self.model.view
                else [(key, "accent"), (name, "muted")]
            )
        return [*line, (" …" * (len(shown) < len(VIEWS)), "muted")]


def hint_line(hints: Sequence[tuple[int, str, str]], keymap: Keymap, width: int) -> Line:
    """Each hint has a rank, the names of its actions, and a word."""

    def hint(names: str, text: str) -> Line:
        keys = "".join(map(keymap.label, names.split()))
        return [(keys, "accent bold"), (f" {text}", "muted")] if keys else []

    ends = [(6, hint("palette", "commands")), (0, hint("help", "help")), (0, hint("quit", "quit"))]
    return spread(width, [(rank, hint(names, text)) for rank, names, text in hints], ends)


def notice_lines(notices: Sequence[Notice], keymap: Keymap, width: int) -> list[Line]:
    if not notices:
        return []
    notice, style = notices[0], _NOTICE_STYLES[notices[0].level]
    others = sum(other.level != "info" for other in notices[1:])
    tail = f" +{others} more" if others else ""
    if notice.level != "info":
        tail += f"  {keymap.label('dismiss')} dismiss"
    room = max(10, width - len(tail) - 3)
    rows = textwrap.wrap(printable(notice.text), room, max_lines=_MOST_NOTICE_LINES, placeholder="…")
    lines = [[(f" {row:{room + 1}}", style)] for row in rows]
    lines[-1] += [(tail, "muted"), gap(1)]
    return lines
