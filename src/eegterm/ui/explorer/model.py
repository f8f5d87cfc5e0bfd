"""What the explorer shows: which recordings, which channels, which stretch of time, and how."""

import re
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from eegterm.config.settings import Settings
from eegterm.core.errors import EegtermError
from eegterm.core.notices import Notice, Notices
from eegterm.core.stream import Floats
from eegterm.engine.erd import Erd
from eegterm.engine.picture import Picture, Stft, default_window
from eegterm.files.lens import Lens, Tuning
from eegterm.files.regions import select_rows
from eegterm.tempo.base import Beat
from eegterm.ui.head_view import HeadView
from eegterm.ui.notice_board import NoticeBoard

_FIRST_SPAN_S = 20.0
_LEAST_SAMPLES = 32
_LEAD = 0.25
"""How far into the view a time that is gone to is put."""


@dataclass(eq=False)
class Pane:
    location: str
    lens: Lens
    regions: dict[str, list[int]]
    rows: tuple[int, ...] = ()
    subject: str = ""
    lines: list[Beat] = field(default_factory=list)
    picture: Picture | None = None
    head: HeadView | None = None
    scalp: Floats | None = None
    """Each channel's band power over the view."""
    erd: Erd | str | None = None
    """Or why there is none."""


class Exploration:
    def __init__(self, settings: Settings, names: Sequence[str], speed: float) -> None:
        self.settings = settings
        self.notices = Notices()
        self._board = NoticeBoard()
        self.panes: list[Pane] = []
        self.names = tuple(names)
        self.tuning = Tuning()
        self.stft = Stft(256)
        self.start_s, self.span_s, self.cursor_s = 0.0, _FIRST_SPAN_S, 0.0
        self.scale_uv = None if settings.screen.scale_uv == "auto" else settings.screen.scale_uv
        self.auto_scale_uv, self.top_db = 50.0, 20
        self.view = "plots"
        self.head_map, self.power = settings.screen.head_map, settings.screen.power
        self.speed, self.playing = speed, False
        self.loop_s: tuple[float, float] | None = None
        self.work: dict[str, float | None] = {}
        """What the workers are doing, and how far they have got if they can tell."""

    @property
    def duration_s(self) -> float:
        return max(pane.lens.recording.duration_s for pane in self.panes)

    def shown_notices(self) -> list[Notice]:
        return self._board.shown(self.notices.current())

    def place(self, index: int, pane: Pane) -> None:
        """Another state of the same file keeps the view; another file starts at its beginning."""
        fresh = index == 0 and not (self.panes and self.panes[0].location == pane.location)
        self.panes[index : index + 1] = [pane]
        if fresh:
            recording = pane.lens.recording
            self.stft = replace(self.stft, window=default_window(recording.info.fs, recording.samples))
            self.start_s, self.span_s, self.cursor_s, self.loop_s = 0.0, _FIRST_SPAN_S, 0.0, None
        try:
            self.select(self.names or [self._first_subject()])
        except EegtermError as error:
            self.select([self._first_subject()])
            self.notices.warn("channels", error.sentence)
        self.zoom(1.0)

    def select(self, names: Sequence[str]) -> None:
        """Channels or regions. A second recording that lacks them shows its own first channel."""
        for pane in self.panes:
            info = pane.lens.recording.info
            try:
                rows = select_rows(info, names, self.settings.regions)
            except EegtermError:
                if pane is self.panes[0]:
                    raise
                rows = [0]
            # Magnetometers and gradiometers cannot be averaged together.
            unit = Counter(info.channels[row].unit for row in rows).most_common(1)[0][0]
            pane.rows = tuple(row for row in rows if info.channels[row].unit == unit)
            pane.subject = info.names[rows[0]] if len(rows) == 1 else f"{', '.join(names)} ({len(pane.rows)})"
        self.names = tuple(names)

    def step_channel(self, by: int) -> None:
        pane = self.panes[0]
        names = pane.lens.recording.info.names
        self.select([names[min(max(pane.rows[0] + by * (len(pane.rows) == 1), 0), len(names) - 1)]])

    def scrub(self, seconds: float) -> None:
        self.start_s = self._within(self.start_s + seconds)
        self.cursor_s = min(max(self.cursor_s + seconds, self.start_s), self.start_s + self.span_s, self.duration_s)

    def zoom(self, factor: float, about_s: float | None = None) -> None:
        about_s, before = self.cursor_s if about_s is None else about_s, self.span_s
        self.span_s = min(
            max(before * factor, _LEAST_SAMPLES / self.panes[0].lens.recording.info.fs), self.duration_s
        )
        self.start_s = self._within(about_s - (about_s - self.start_s) * self.span_s / before)
        self.scrub(0.0)

    def go_to(self, time_s: float, only_if_hidden: bool = False) -> None:
        self.cursor_s = min(max(time_s, 0.0), self.duration_s)
        if not (only_if_hidden and self.start_s <= self.cursor_s <= self.start_s + self.span_s):
            self.start_s = self._within(self.cursor_s - self.span_s * (0.0 if only_if_hidden else _LEAD))

    def go_to_next(self, what: str, by: int) -> None:
        pane = self.panes[0]
        times_s = [item.time_s for item in (pane.lines if what == "bar" else pane.lens.recording.markers)]
        at = (
            bisect_right(times_s, self.cursor_s + 1e-6)
            if by > 0
            else bisect_left(times_s, self.cursor_s - 1e-6) - 1
        )
        if not 0 <= at < len(times_s) or not 0 <= times_s[at] <= self.duration_s:
            raise EegtermError(f"there is no {'later' if by > 0 else 'earlier'} {what}")
        self.go_to(times_s[at])

    def go_to_text(self, text: str) -> None:
        """Seconds, minutes:seconds, `bar N`, or the next event with that label."""
        pane, wanted = self.panes[0], text.strip().lower()
        if match := re.fullmatch(r"(?:(?:(\d{1,4}):)?(\d{1,6}):)?(\d{1,9}(?:[.,]\d*)?)\s*s?", wanted):
            found = [3600 * int(match[1] or 0) + 60 * int(match[2] or 0) + float(match[3].replace(",", "."))]
        elif match := re.fullmatch(r"b(?:ar)?\s*(\d{1,9})", wanted):
            found = [line.time_s for line in pane.lines if line.bar == int(match[1])]
        else:
            found = [event.time_s for event in pane.lens.recording.markers if event.label.lower() == wanted]
        found = [time_s for time_s in found if time_s <= self.duration_s]
        if not found:
            raise EegtermError(
                f"there is no '{text}' in these {self.duration_s:g} s",
                "Write 75.5, 1:15, bar 12 or an event's label.",
            )
        self.go_to(next((time_s for time_s in found if time_s > self.cursor_s + 1e-6), found[0]))

    def _within(self, start_s: float) -> float:
        return max(0.0, min(start_s, self.duration_s - self.span_s))

    def _first_subject(self) -> str:
        pane = self.panes[0]
        return "occipital" if "occipital" in pane.regions else pane.lens.recording.info.names[0]
