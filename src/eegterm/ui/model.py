"""What the screen knows: the recent past as the engine told it, and how the user wants it shown."""

import copy
import math
from collections import deque
from typing import TypeVar, cast

import numpy as np

from eegterm.config.settings import Settings
from eegterm.core.notices import Notice
from eegterm.core.stream import Artifact, Event, SignalInfo
from eegterm.core.system import now
from eegterm.dsp.gaps import add_span
from eegterm.dsp.quality import Quality
from eegterm.dsp.ring import Ring
from eegterm.engine.messages import Status, Update
from eegterm.feedback.control import Control
from eegterm.outputs.frames import BandFrame, BarFrame, LiveFrame
from eegterm.tempo.base import Beat
from eegterm.ui.notice_board import INFO_SHOWN_S, NoticeBoard

T = TypeVar("T")

_KEPT_S = 64.0
_KEPT_VALUES = 10_000_000
_KEPT_MARKS = 400
_KEPT_BAND_FRAMES = 1200


class Past:
    def __init__(self, info: SignalInfo) -> None:
        self.info = info
        capacity = min(math.ceil(_KEPT_S * info.fs), _KEPT_VALUES // len(info.channels))
        self.raw = Ring(len(info.channels), capacity, np.float32)
        self.filtered = Ring(len(info.channels), capacity, np.float32)
        self.rewrites = 0
        self.lines: deque[Beat] = deque(maxlen=_KEPT_MARKS)
        self.markers: deque[Event] = deque(maxlen=_KEPT_MARKS)
        self.frames: deque[BarFrame] = deque(maxlen=_KEPT_MARKS)
        kept = min(_KEPT_BAND_FRAMES, _KEPT_VALUES // 25 // len(info.channels))
        self.band_frames: deque[BandFrame] = deque(maxlen=kept)
        self.gaps: list[tuple[int, int]] = []
        self.artifacts: dict[tuple[str, int], Artifact] = {}
        self.reports: dict[type, object] = {}
        self.quality: Quality | None = None
        self.result: LiveFrame | None = None
        """The last live frame whose window was full."""

    def report(self, kind: type[T]) -> T | None:
        """The latest that an output has reported, by its type."""
        return cast(T | None, self.reports.get(kind))

    def take(self, update: Update) -> None:
        if signal := update.signal:
            self.rewrites += signal.start != self.raw.stop
            self.raw.write(signal.start, signal.raw)
            self.filtered.write(signal.start, signal.filtered)
        for item in update.happened:
            if isinstance(item, BarFrame):
                self.frames.append(item)
            elif isinstance(item, BandFrame):
                self.band_frames.append(item)
            elif isinstance(item, Event):
                self.markers.append(item)
            elif item.number == 1:
                self.lines.append(item)
        for start, stop in update.gaps:
            add_span(self.gaps, start, stop)
        del self.gaps[:-_KEPT_MARKS]
        self.artifacts |= {(artifact.kind, artifact.start): artifact for artifact in reversed(update.artifacts)}
        while len(self.artifacts) > _KEPT_MARKS:
            del self.artifacts[next(iter(self.artifacts))]
        self.reports |= {type(report): report for report in update.reports}
        self.quality = update.quality
        if update.frame and update.frame.power is not None:
            self.result = update.frame


class Model:
    def __init__(self, settings: Settings) -> None:
        screen = settings.screen
        self.settings = settings
        self.status = Status(filters=settings.filters)
        self.frame: LiveFrame | None = None
        self.view = screen.view
        self.trace = screen.trace
        self.power = screen.power
        self.head_map = screen.head_map
        self.span_s = screen.span_s
        self.scale_uv = None if screen.scale_uv == "auto" else screen.scale_uv
        self.auto_scale_uv = {"raw": 50.0, "filtered": 50.0}
        self.selected: int | None = None
        """A channel, or None for the mean of the usable ones."""
        self.setting = 0
        self._mapping = 0
        self._first_row: dict[str, int] = {}
        self._live: Past | None = None
        self._frozen: Past | None = None
        self._board = NoticeBoard()
        self._own = ("", 0.0)

    @property
    def past(self) -> Past | None:
        """What the panels show."""
        return self._frozen or self._live

    @property
    def frozen(self) -> bool:
        return self._frozen is not None

    def toggle_freeze(self) -> None:
        self._frozen = None if self._frozen else copy.deepcopy(self._live)

    def take(self, update: Update) -> None:
        self.status, self.frame = update.status, update.frame
        if update.info and update.fresh:
            self._live, self._frozen, self.selected = Past(update.info), None, None
        for past in filter(None, (self._live, self._frozen)):
            past.info = update.info or past.info
        if self._live:
            self._live.take(update)

    def say(self, text: str, seconds: float = INFO_SHOWN_S) -> None:
        """News from the screen itself."""
        self._own = (text, now() + seconds)

    def notices(self) -> list[Notice]:
        own = [Notice("screen", "info", self._own[0], 0)] * (now() < self._own[1])
        return own + self._board.shown(self.status.notices)

    @property
    def controls(self) -> tuple[Control, ...]:
        return self.frame.controls if self.frame else ()

    @property
    def mapping(self) -> int:
        """The chosen one."""
        return max(0, min(self._mapping, len(self.controls) - 1))

    def select(self, by: int) -> None:
        if self.view == "mappings":
            self._mapping = self.mapping + by
        elif self.past:
            index = (-1 if self.selected is None else self.selected) + by
            self.selected = min(index, len(self.past.info.channels) - 1) if index >= 0 else None

    def scrolled(self, panel: str, room: int) -> range:
        """The channels that a panel with room for so many shows, moving only to keep the selected one in."""
        assert self.past
        count, selected = len(self.past.info.channels), self.selected or 0
        room = max(1, min(room, count))
        first = min(max(self._first_row.get(panel, 0), selected - room + 1), selected, count - room)
        self._first_row[panel] = first
        return range(first, first + room)

    def subject(self) -> tuple[str, list[int]]:
        """The name and channels of what a view of one signal shows."""
        past = self.past
        assert past
        if self.selected is not None:
            return past.info.names[self.selected], [self.selected]
        usable = np.flatnonzero(past.quality.usable).tolist() if past.quality else []
        if not usable:
            return "mean of all", list(range(len(past.info.channels)))
        return f"mean of {len(usable)} usable", usable
