"""A game's picture, with its meters and keys below."""

from eegterm.feedback.games.flow import FlowState
from eegterm.feedback.games.garden import GardenState
from eegterm.feedback.games.harmony import HarmonyState
from eegterm.feedback.games.report import GameReport, Gauge
from eegterm.tempo.base import Beat
from eegterm.ui.games import flow, garden, harmony
from eegterm.ui.games.sketch import Sketch, meter
from eegterm.ui.lines import Line, fit, gap, spread
from eegterm.ui.widgets.canvas import Body, Look
from eegterm.ui.widgets.mappings import guide_lines

_TITLES = {"garden": "Alpha Garden", "flow": "Focus Flow", "harmony": "Harmony Maker"}
_DOES = {"garden": ("grows", "wilts"), "flow": ("moves",)}
_KEYS = {
    "garden": [("channel_previous", "or smile: flower")],
    "flow": [("span_down span_up", "or tilt: steer"), ("channel_previous", "or mouth: boost")],
    "harmony": [("span_down span_up", "key"), ("game_sound", "sound")],
}
_COMMON_KEYS = (
    (3, "game_restart", "afresh"),
    (1, "baseline", "baseline"),
    (2, "learn", "learn"),
    (0, "view_games", "next"),
)
_SPEAKER = {"on": "sound on", "muted": "muted", "missing": "no sound device"}


def game_body(report: GameReport, beat: Beat | None, width: int, height: int, look: Look) -> Body:
    state, sound = report.state, report.sound
    details = [_TITLES[report.game]]
    meters = harmony.moods(state, width) if isinstance(state, HarmonyState) else _meters(report, width)
    foot = guide_lines(report.guidance, width) if report.guidance else [meters, _keys(report.game, width, look)]
    sketch = Sketch(width, height - len(foot), look.glyphs, look.styles.colours)
    if isinstance(state, GardenState):
        garden.draw(sketch, state)
    elif isinstance(state, FlowState):
        flow.draw(sketch, state)
    elif isinstance(state, HarmonyState) and sound:
        harmony.draw(sketch, state, sound, beat)
        details += [f"in {harmony.NOTES[state.key]}", _SPEAKER[sound.speaker], *["MIDI"] * sound.midi]
    if gauges := report.gauges:
        if any(gauge.held for gauge in gauges):
            details.insert(1, "waiting for a usable signal")
        details.append(f"{'/'.join(dict.fromkeys(gauge.calibrated_by for gauge in gauges))} range")
        details.append(f"{gauges[0].place} channels")
    return Body([*sketch.lines(), *(fit(line, width) for line in foot)], tuple(details), exact=True)


def _meters(report: GameReport, width: int) -> Line:
    cells = width // max(1, len(report.gauges)) - 20
    pairs = zip(report.gauges, _DOES[report.game], strict=False)
    return [span for gauge, does in pairs for span in _meter(gauge, does, cells)]


def _meter(gauge: Gauge, does: str, cells: int) -> Line:
    bar = meter(gauge.level or 0.0, cells, "muted" if gauge.held else gauge.band)
    figure = "held" if gauge.held else f"{gauge.level:.0%}"
    name = [gap(1), (gauge.band, f"{gauge.band} bold"), (f" {does} ", "muted")]
    return [*name, *bar, (f" {figure:>4} ", "text")]


def _keys(game: str, width: int, look: Look) -> Line:
    def hint(names: str, text: str) -> Line:
        keys = "".join(map(look.keymap.label, names.split()))
        return [(keys, "accent bold"), (f" {text}", "muted")] if keys else []

    return spread(
        width,
        [(0, hint(*entry)) for entry in _KEYS[game]],
        [(rank, hint(names, text)) for rank, names, text in _COMMON_KEYS],
    )
