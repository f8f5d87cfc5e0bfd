"""The explorer's keys. Those that the dashboard has too go by the same names."""

import dataclasses
from collections.abc import Callable
from typing import Any, get_args

from msgspec.structs import replace

from eegterm.config.settings import Power
from eegterm.core.errors import EegtermError
from eegterm.core.steps import cycled, stepped
from eegterm.engine.picture import WINDOWS
from eegterm.ui.explorer.model import Exploration
from eegterm.ui.keys import LOOKS, PROGRAM, Effect, Entry, next_head_map, one, pair
from eegterm.ui.units import SCALES_UV

_HIGHPASS_HZ = (0, 0.1, 0.2, 0.5, 1, 2, 4, 6, 8, 10)
_LOWPASS_HZ = (30, 40, 50, 60, 70, 80, 100, 1e9)
_OVERLAPS = (0.0, 0.25, 0.5, 0.75, 0.875)
_SPEEDS = (5, 11.025, 22.05, 44.1, 88.2, 176.4, 352.8)


def _on(change: Callable[[Exploration], object]) -> Effect:
    """Only once there is a recording."""
    return lambda app: change(app.model) if app.model.panes else None


def _by(change: Callable[[Exploration, int], object]) -> Callable[[int], Effect]:
    return lambda by: _on(lambda model: change(model, by))


def _app(method: str) -> Effect:
    return lambda app: getattr(app, method)() if app.model.panes else None


def _stft(name: str, values: tuple[object, ...]) -> Effect:
    def change(model: Exploration) -> None:
        changes: dict[str, Any] = {name: cycled(values, getattr(model.stft, name))}
        model.stft = dataclasses.replace(model.stft, **changes)

    return _on(change)


def _tune(model: Exploration, **changes: object) -> None:
    model.tuning = replace(model.tuning, **changes)


def _highpass(model: Exploration, by: int) -> None:
    below = [hz for hz in _HIGHPASS_HZ if hz < (model.tuning.lowpass_hz or 1e9)]
    _tune(model, highpass_hz=stepped(below, model.tuning.highpass_hz or 0, by) or None)


def _lowpass(model: Exploration, by: int) -> None:
    nyquist = model.panes[0].lens.recording.info.fs / 2
    above = [hz for hz in _LOWPASS_HZ if hz > (model.tuning.highpass_hz or 0) and not nyquist <= hz < 1e9]
    hz = stepped(above, model.tuning.lowpass_hz or 1e9, by)
    _tune(model, lowpass_hz=hz if hz < 1e9 else None)


def _band(model: Exploration, presets: bool) -> None:
    edges = (model.tuning.highpass_hz, model.tuning.lowpass_hz)
    choices = (*model.settings.bands.edges, (None, None)) if presets else ((None, None), (1.0, 50.0))
    low, high = cycled(choices, edges)
    _tune(model, highpass_hz=low or None, lowpass_hz=high)


def _region(model: Exploration) -> None:
    if not model.panes[0].regions:
        raise EegtermError("these channels have no 10-20 names or positions", "Use --names, or set [regions].")
    model.select([cycled(list(model.panes[0].regions), model.names[0])])


def _scale(model: Exploration, by: int) -> None:
    model.scale_uv = stepped(SCALES_UV, model.scale_uv or model.auto_scale_uv, -by)


def _view(name: str) -> Effect:
    return _on(lambda model: setattr(model, "view", name))


GROUPS: dict[str, tuple[Entry, ...]] = {
    "Time": (
        pair("explore_scrub", "left right", "scrub", _by(lambda m, by: m.scrub(by * m.span_s / 8)), "back on"),
        pair(
            "explore_page", "pageup pagedown", "a whole view", _by(lambda m, by: m.scrub(by * m.span_s)), "back on"
        ),
        pair("explore_time", ", .", "zoom time", _by(lambda m, by: m.zoom(2.0**-by)), "out in"),
        pair("explore_event", "[ ]", "event", _by(lambda m, by: m.go_to_next("event", by)), "previous next"),
        pair("explore_bar", "< >", "bar", _by(lambda m, by: m.go_to_next("bar", by)), "previous next"),
        one("explore_go", "j", "go to a time, bar, event", _app("choose_time")),
    ),
    "Signal": (
        one("explore_open", "o", "open a file", lambda app: app.choose_file()),
        one("explore_state", "s", "next state", _app("next_state")),
        one("explore_compare", "v", "compare, or stop", _app("compare")),
        pair("channel", "up down", "channel", _by(Exploration.step_channel), "previous next"),
        one("explore_region", "r", "next region", _on(_region)),
        one("ask", "A", "ask a question", _app("open_questions")),
        one("explore_pick", "/", "channels by name", _app("choose_channels")),
    ),
    "Sound": (
        one("explore_play", "space", "play or pause", _app("play_or_pause")),
        one("explore_loop", "p", "loop the view, or stop", _app("toggle_loop")),
        pair(
            "explore_speed", "{ }", "speed", _by(lambda m, by: setattr(m, "speed", stepped(_SPEEDS, m.speed, by)))
        ),
    ),
    "Filters": (
        one("bandpass", "f", "1-50 Hz on or off", _on(lambda model: _band(model, presets=False))),
        one("band_preset", "b", "next band preset", _on(lambda model: _band(model, presets=True))),
        pair("low", "l L", "high-pass", _by(_highpass)),
        pair("high", "h H", "low-pass", _by(_lowpass)),
        one(
            "notch",
            "n",
            "notch at 50, 60 or off",
            _on(lambda m: _tune(m, notch_hz=cycled((None, 50, 60), m.tuning.notch_hz))),
        ),
        one("car", "c", "common average on or off", _on(lambda model: _tune(model, car=not model.tuning.car))),
    ),
    "Spectrogram": (
        one("explore_window", "w", "window: 64 to 512", _stft("window", WINDOWS)),
        one("explore_overlap", "O", "overlap", _stft("overlap", _OVERLAPS)),
        one("explore_hann", "k", "Hann window on or off", _stft("hann", (True, False))),
        one("explore_dc", "d", "DC removal on or off", _stft("remove_dc", (True, False))),
    ),
    "Screen": (
        one("explore_plots", "1", "the three plots", _view("plots")),
        one("explore_erd", "2", "ERD", _view("erd")),
        one("explore_head", "3", "head map", _view("head")),
        one("head_map", "M", "next head map", _on(next_head_map)),
        one(
            "explore_power",
            "u",
            "map in %, µV² or dB",
            _on(lambda m: setattr(m, "explore_power", cycled(get_args(Power), m.power))),
        ),
        pair("zoom", "- +", "zoom the µV scale", _by(_scale), "out in"),
        one("auto_scale", "a", "automatic scale", _on(lambda model: setattr(model, "scale_uv", None))),
        *LOOKS,
    ),
    "Program": (one("dismiss", "escape", "dismiss notices", lambda app: app.model.notices.clear_all()), *PROGRAM),
}
