"""Everything a key can do, in one table. Keys, the help screen and the command palette all come from it."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Literal, Protocol, get_args

from eegterm.config.settings import Power, Trace, View
from eegterm.core.steps import cycled, stepped
from eegterm.core.system import now
from eegterm.engine.commands import (
    Adjust,
    Calibrate,
    Command,
    Dismiss,
    Downbeat,
    Game,
    Mark,
    ResetEntrainment,
    Tap,
    Toggle,
    Tweak,
)
from eegterm.feedback.tweaks import SETTINGS
from eegterm.ui.keys import (
    EXPLORER_PREFIX,
    LOOKS,
    PROGRAM,
    Action,
    Entry,
    Keymap,
    actions_of,
    next_head_map,
    one,
    pair,
)
from eegterm.ui.model import Model
from eegterm.ui.units import SCALES_UV, SPANS_S

VIEWS: tuple[View, ...] = get_args(View)
_PAGE = 10


class Host(Protocol):
    model: Model

    def send(self, command: Command) -> None: ...
    def choose_source(self) -> None: ...
    def rename_channel(self) -> None: ...
    def switch_channel(self) -> None: ...
    def edit_osc_targets(self) -> None: ...
    def open_questions(self) -> None: ...
    def detach(self) -> None: ...


Effect = Callable[[Host], object]


def _send(command: Command) -> Effect:
    return lambda host: host.send(command)


def _stamped(kind: type[Tap | Downbeat | Mark]) -> Effect:
    return lambda host: host.send(kind(now()))


def _set(name: str, value: Callable[[Model], object]) -> Effect:
    return lambda host: setattr(host.model, name, value(host.model))


def _cycle(name: str, kind: object) -> Effect:
    return _set(name, lambda model: cycled(get_args(kind), getattr(model, name)))


def _view(key: str, view: View) -> Action:
    return Action(f"view_{view}", key, f"View: {view}", _set("view", lambda _: view))


def _scale(by: int) -> Effect:
    def value(model: Model) -> float:
        automatic = model.auto_scale_uv["raw" if model.trace == "raw" else "filtered"]
        return stepped(SCALES_UV, model.scale_uv or automatic, -by)

    def tweak(host: Host) -> None:
        for control in host.model.controls[host.model.mapping :][:1]:
            host.send(Tweak(control.mapping.name, SETTINGS[host.model.setting], by))

    return _or_in_mappings(_set("scale_uv", value), tweak)


def _or_in_mappings(usual: Effect, there: Effect) -> Effect:
    return lambda host: (there if host.model.view == "mappings" else usual)(host)


def _or_in_games(usual: Effect, command: Game) -> Effect:
    return lambda host: host.send(command) if host.model.view == "games" else usual(host)


def _games(host: Host) -> None:
    host.send(Game("next" if host.model.view == "games" else "play"))
    host.model.view = "games"


def _leaving_games(entry: Entry) -> Entry:
    """Whichever key leads to another view also ends the game."""

    def minded(action: Action) -> Action:
        def effect(host: Host) -> None:
            was_playing = host.model.view == "games"
            action.effect(host)
            if was_playing and host.model.view != "games":
                host.send(Game("leave"))

        return replace(action, effect=effect)

    return replace(entry, actions=tuple(map(minded, entry.actions)))


def _calibrate(kind: Literal["baseline", "learn"]) -> Effect:
    """A baseline is for all mappings, and learning for the chosen one."""

    def effect(host: Host) -> None:
        model = host.model
        name = model.controls[model.mapping].mapping.name if model.controls and kind == "learn" else None
        model.view = "mappings"
        host.send(Calibrate(kind, name))

    return _or_in_games(effect, Game(kind))


def _shown(view: View, command: Command) -> Effect:
    """A command whose result is in one view."""

    def effect(host: Host) -> None:
        host.model.view = view
        host.send(command)

    return effect


def _span(by: int) -> Effect:
    usual = _or_in_mappings(
        _set("span_s", lambda model: stepped(SPANS_S, model.span_s, by)),
        _set("setting", lambda model: (model.setting + by) % len(SETTINGS)),
    )
    return _or_in_games(usual, Game("right" if by > 0 else "left"))


def _select(rows: int) -> Callable[[int], Effect]:
    return lambda by: lambda host: host.model.select(by * rows)


def _channel(by: int) -> Effect:
    return _or_in_games(_select(1)(by), Game("up")) if by < 0 else _select(1)(by)


_GROUPS: dict[str, tuple[Entry, ...]] = {
    "Source": (
        one("source", "s", "choose a source", lambda host: host.choose_source()),
        one("pause", "p", "pause, or go on", _send(Toggle("pause"))),
        one("gain", "G", "next gain", _send(Adjust("gain"))),
        one("channel_off", "x", "channel off or on", lambda host: host.switch_channel()),
        one("rename", "e", "rename the channel", lambda host: host.rename_channel()),
    ),
    "Outputs": (
        one("record", "r", "record, or stop", _send(Toggle("record"))),
        one("marker", "m", "drop a marker", _stamped(Mark)),
        one("osc", "o", "OSC on or off", _send(Toggle("osc"))),
        one("osc_target", "O", "edit the OSC target", lambda host: host.edit_osc_targets()),
        one("hold", "z", "hold through artefacts", _send(Toggle("hold"))),
    ),
    "Musical time": (
        one("tap", "t", "tap the tempo", _stamped(Tap)),
        one("downbeat", "d", "downbeat now", _stamped(Downbeat)),
        pair("tempo", ", .", "tempo", lambda by: _send(Adjust("bpm", by))),
        pair("beats", "< >", "beats in a bar", lambda by: _send(Adjust("beats", by))),
        one("beat_unit", "/", "beat unit: 4, 8, 16, 2", _send(Adjust("unit"))),
        pair("bars", "[ ]", "bars per window", lambda by: _send(Adjust("bars", by))),
    ),
    "Feedback": (
        one("baseline", "B", "take a baseline", _calibrate("baseline")),
        one("learn", "K", "learn high and low", _calibrate("learn")),
        one("entrainment_reset", "E", "restart entrainment", _send(ResetEntrainment())),
        one("focus", "J", "start or end focus", _shown("focus", Toggle("focus"))),
        one("view_games", "0", "games; again, the next", _games),
        one("game_restart", "R", "start the game afresh", _send(Game("restart"))),
        one("game_sound", "S", "game's sound on or off", _send(Game("sound"))),
        Entry("face view", (_view("F", "face"),)),
        one("face", "C", "camera on or off", _shown("face", Toggle("face"))),
        one("ask", "A", "ask a question", lambda host: host.open_questions()),
    ),
    "Filters": (
        one("bandpass", "f", "band-pass on or off", _send(Toggle("bandpass"))),
        one("band_preset", "b", "next band preset", _send(Adjust("preset"))),
        pair("low", "l L", "low cut-off", lambda by: _send(Adjust("low", by))),
        pair("high", "h H", "high cut-off", lambda by: _send(Adjust("high", by))),
        one("notch", "n", "notch on or off", _send(Toggle("notch"))),
        one("mains", "N", "notch at auto, 50, 60", _send(Adjust("mains"))),
        one("car", "c", "common average on or off", _send(Toggle("car"))),
    ),
    "Screen": (
        Entry("views", tuple(_view(str(number), view) for number, view in enumerate(VIEWS[:9], 1))),
        pair("channel", "up down", "channel", _channel, "previous next"),
        pair("page", "pageup pagedown", "ten channels", _select(_PAGE), "previous next"),
        one("trace", "w", "filtered, raw or both", _cycle("trace", Trace)),
        pair("zoom", "- +", "zoom the µV scale", _scale, "out in"),
        one("auto_scale", "a", "automatic scale", _set("scale_uv", lambda _: None)),
        pair("span", "left right", "seconds shown", _span),
        one("power", "u", "power in %, µV² or dB", _cycle("power", Power)),
        one("head_map", "M", "next head map", lambda host: next_head_map(host.model)),
        one("freeze", "space", "freeze the picture", lambda host: host.model.toggle_freeze()),
        *LOOKS,
    ),
    "Program": (
        one("dismiss", "escape", "dismiss notices", _send(Dismiss())),
        one("detach", "D", "detach; it runs on", lambda host: host.detach()),
        *PROGRAM,
    ),
}
GROUPS = {name: tuple(map(_leaving_games, entries)) for name, entries in _GROUPS.items()}
ACTIONS = actions_of(GROUPS)


def dashboard_keymap(custom: Mapping[str, str]) -> Keymap:
    return Keymap(custom, GROUPS, lambda name: name.startswith(EXPLORER_PREFIX))
