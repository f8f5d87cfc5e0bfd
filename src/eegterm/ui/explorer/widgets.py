"""The explorer's widgets: status above, a pane for each recording, the timeline and keys below."""

from collections.abc import Callable
from pathlib import PurePosixPath
from typing import cast

from textual import events

from eegterm.config.settings import BANDS
from eegterm.core.text import counted
from eegterm.engine.picture import PADDED
from eegterm.ui.explorer.erd_view import erd_body
from eegterm.ui.explorer.model import Exploration, Pane
from eegterm.ui.explorer.plots import LEFT, RIGHT, Plots
from eegterm.ui.head_view import spans_of
from eegterm.ui.keys import Action
from eegterm.ui.lines import Line, clipped, fit, gap, runs, spread
from eegterm.ui.raster import DOTS, bar_across
from eegterm.ui.themed_app import ThemedApp
from eegterm.ui.widgets.canvas import Body, Look, Surface, framed, message
from eegterm.ui.widgets.footer import hint_line, notice_lines

_HINTS = (
    (0, "explore_play", "play"),
    (1, "explore_scrub_back explore_scrub_on", "scrub"),
    (2, "explore_time_out explore_time_in", "zoom"),
    (3, "channel_previous channel_next", "channel"),
    (4, "explore_region", "region"),
    (5, "explore_event_next", "event"),
    (7, "explore_go", "go to"),
    (6, "explore_open", "open"),
    (8, "explore_compare", "compare"),
    (9, "explore_erd", "ERD"),
    (9, "explore_head", "head"),
)
_HEAD_HINTS = (
    (0, "explore_plots", "back to the plots"),
    (1, "head_map", "next map"),
    (2, "explore_scrub_back explore_scrub_on", "scrub"),
    (3, "explore_time_out explore_time_in", "zoom"),
    (4, "explore_power", "units"),
    (5, "explore_compare", "compare"),
)
_ERD_HINTS = (
    (0, "explore_plots", "back to the plots"),
    (1, "channel_previous channel_next", "channel"),
    (2, "explore_pick", "by name"),
    (3, "explore_open", "open"),
)


class Part(Surface):
    def __init__(self, look: Look, model: Exploration) -> None:
        super().__init__(look)
        self.model = model

    def _move(self, change: Callable[[], None]) -> None:
        """What the mouse does goes the same way as a key."""
        if self.model.panes:
            cast(ThemedApp, self.app).perform(Action("", "", "", lambda _: change()))


class Status(Part):
    def draw(self, width: int, height: int) -> list[Line]:
        model = self.model
        if not model.panes:
            return []
        recording, stft, tuning = model.panes[0].lens.recording, model.stft, model.tuning
        info, edges = recording.info, (tuning.highpass_hz, tuning.lowpass_hz)
        preset = next(
            (name for name, band in zip(BANDS, model.settings.bands.edges, strict=True) if band == edges), ""
        )

        def switch(name: str, value: str | None) -> Line:
            return [(f"{name} ", "muted"), (value or "off", "text" if value else "muted")]

        def hertz(value: float | None) -> str | None:
            return f"{value:g} Hz" if value else None

        top = [
            (0, [(" SIMULATED ", "warning reverse bold")] * info.simulated),
            (0, switch("high-pass" if width >= 100 else "HP", hertz(tuning.highpass_hz))),
            (0, switch("low-pass" if width >= 100 else "LP", hertz(tuning.lowpass_hz))),
            (2, [(preset, f"{preset} bold")] * bool(preset)),
            (1 - bool(tuning.notch_hz), switch("notch", hertz(tuning.notch_hz))),
            (1 - tuning.car, switch("CAR", "on" * tuning.car)),
        ]
        sound: Line = [
            ("▸ playing ", "good bold") if model.playing else ("paused ", "muted"),
            (f"x{model.speed:.4g}", "text"),
        ]
        sound += [(" loop", "accent")] * bool(model.loop_s)
        bottom = [
            (
                0,
                [("window ", "muted"), (str(stft.window), "text"), (f" = {info.fs / stft.window:.3g} Hz", "muted")],
            ),
            (0, [("hop ", "muted"), (str(stft.hop), "text"), (f" = {stft.hop / info.fs:.3g} s", "muted")]),
            (1, switch("overlap", f"{stft.overlap:.0%}")),
            (3, [(f"padded to {PADDED}", "muted")]),
            (1 - (not stft.hann), switch("Hann", "on" * stft.hann)),
            (1 - (not stft.remove_dc), switch("DC removal" if width >= 100 else "DC out", "on" * stft.remove_dc)),
        ]
        shape = (2, [(f"{counted(len(info.channels), 'channel')}, {info.fs:g} Hz", "muted")])
        return [fit(spread(width, top, [(0, sound)]), width), fit(spread(width, bottom, [shape]), width)]


class PaneView(Part):
    def __init__(self, look: Look, model: Exploration, index: int) -> None:
        super().__init__(look, model)
        self._index = index
        self._grabbed: int | None = None

    @property
    def columns(self) -> tuple[int, int]:
        """Cells and dots across a plot."""
        cells = self.size.width - 2 - LEFT - RIGHT
        return cells, cells * DOTS[self.look.glyphs].bits.shape[1]

    def draw(self, width: int, height: int) -> list[Line]:
        if width < 36 or height < 16:
            return []
        if self._index >= len(self.model.panes):
            return framed("eegterm", message("opening", width - 2, height - 2), width, height)
        pane = self.model.panes[self._index]
        body = self._body(pane, width - 2, height - 2)
        body.details = (*filter(None, [pane.lens.recording.state]), *(body.details or [pane.subject]))
        name = PurePosixPath(pane.location.removesuffix("/metadata/regions.json")).name
        return framed(clipped(name, width // 2), body, width, height)

    def _body(self, pane: Pane, width: int, height: int) -> Body:
        if self.model.view == "erd":
            if pane.erd is None or isinstance(pane.erd, str):
                return message(pane.erd or "measuring", width, height)
            if width < 78:
                return message("too narrow for two: widen it", width, height)
            return erd_body(pane.erd, pane.rows[0], width, height, self.look.glyphs)
        if self.model.view == "head":
            return self._head(pane, width, height)
        if pane.picture is None or (pane.picture.request.cells, pane.picture.request.dots) != self.columns:
            return message("reading", width, height)
        return Plots(self.model, pane, pane.picture, self.look).body(height)

    def _head(self, pane: Pane, width: int, height: int) -> Body:
        model = self.model
        values = {p: p.head.values(p.scalp, model.power) for p in model.panes if p.head and p.scalp is not None}
        if pane.head is None or pane not in values:
            return message("reading", width, height)
        spans = spans_of(*values.values())
        body = pane.head.body(values[pane], spans, model.head_map, model.power, (width, height), self.look)
        body.details = (
            *body.details[:1],
            f"{model.start_s:.1f}-{model.start_s + model.span_s:.1f} s",
            *body.details[1:],
        )
        return body

    def on_mouse_down(self, event: events.MouseDown) -> None:
        self._grabbed = event.x
        self._move(lambda: self.model.go_to(self._time_at(event.x), only_if_hidden=True))

    def on_mouse_move(self, event: events.MouseMove) -> None:
        if event.button and self._grabbed is not None:
            seconds, self._grabbed = self._time_at(self._grabbed) - self._time_at(event.x), event.x
            self._move(lambda: self.model.scrub(seconds))

    def on_mouse_up(self) -> None:
        self._grabbed = None

    def on_mouse_scroll_up(self, event: events.MouseScrollUp) -> None:
        event.stop()
        self._move(lambda: self.model.zoom(0.8, self._time_at(event.x)))

    def on_mouse_scroll_down(self, event: events.MouseScrollDown) -> None:
        event.stop()
        self._move(lambda: self.model.zoom(1.25, self._time_at(event.x)))

    def _time_at(self, x: int) -> float:
        share = min(max((x - 1 - LEFT + 0.5) / max(1, self.columns[0]), 0.0), 1.0)
        return self.model.start_s + share * self.model.span_s


class Timeline(Part):
    """Where the view lies in the whole recording; then the keys, or the work in hand, or a notice."""

    _MARGIN = 24

    def draw(self, width: int, height: int) -> list[Line]:
        model, keymap = self.model, self.look.keymap
        below = (
            notice_lines(model.shown_notices(), keymap, width)
            or self._work(width)
            or [hint_line({"erd": _ERD_HINTS, "head": _HEAD_HINTS}.get(model.view, _HINTS), keymap, width)]
        )
        if len(below) + 1 != height:
            self.styles.height = len(below) + 1
        return [fit(line, width) for line in (self._overview(width), *below)]

    def on_mouse_down(self, event: events.MouseDown | events.MouseMove) -> None:
        if event.y == 0:
            self._move(
                lambda: self.model.go_to((event.x - 0.5) / (self.size.width - self._MARGIN) * self.model.duration_s)
            )

    def on_mouse_move(self, event: events.MouseMove) -> None:
        if event.button:
            self.on_mouse_down(event)

    def _overview(self, width: int) -> Line:
        model, cells = self.model, width - self._MARGIN
        if not model.panes or cells < 1:
            return []

        def column(time_s: float) -> int:
            return min(max(int(time_s / model.duration_s * cells), 0), cells - 1)

        track = [("─", "border")] * cells
        for style, span_s in (("accent", (model.start_s, model.start_s + model.span_s)), ("good", model.loop_s)):
            for at in range(column(span_s[0]), column(span_s[1]) + 1) if span_s else ():
                track[at] = ("━", style)
        track[column(model.cursor_s)] = ("●", "text bold")
        place = [(f" {model.cursor_s:9.2f}", "text bold"), (f" of {model.duration_s:.0f} s", "muted")]
        return [gap(1), *runs("".join(text for text, _ in track), (style for _, style in track)), *place]

    def _work(self, width: int) -> list[Line]:
        for name, done in self.model.work.items():
            if done is None or done < 1:
                bar = bar_across(done or 0, 20)
                meter: Line = [(bar, "accent"), ("·" * (20 - len(bar)), "border"), (f" {done or 0:.0%}", "text")]
                return [
                    [(f" {name.rstrip(' 12')} ", "accent"), *(meter if done is not None else [("…", "accent")])]
                ]
        return []
