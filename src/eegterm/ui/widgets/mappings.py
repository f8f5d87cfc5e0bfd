"""Each mapping's meter and target zone, and the settings of the chosen one."""

from eegterm.config.control import Mapping
from eegterm.feedback.control import Control
from eegterm.feedback.mapper import Guidance
from eegterm.feedback.tweaks import SETTINGS, value_of
from eegterm.ui.lines import Line, clipped, gap, padded, runs, spread, width_of
from eegterm.ui.model import Past
from eegterm.ui.raster import bar_across
from eegterm.ui.widgets.canvas import Body, Panel, channel_span, message

_EXAMPLE = ("[[mappings]]", 'name = "cutoff"', 'feature = "alpha"', 'osc = "/filter/cutoff"', "range = [200, 4000]")
_NOTE_NAMES = ("C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B")
_LEFT, _RIGHT = 14, 12


class MappingsPanel(Panel):
    NAME = "Mappings"
    SMALLEST = (60, 14)

    def body(self, past: Past, width: int, height: int) -> Body:
        controls = self.model.controls
        if not controls:
            lines = message(
                "No mapping is running. Add one to your config; it loads as you save:", width, height - 6
            ).lines
            return Body([*lines, [], *([gap((width - 22) // 2), (text, "accent")] for text in _EXAMPLE)])
        chosen = self.model.mapping
        foot = self._foot(controls[chosen].mapping, width)
        room = height - len(foot)
        shown = range(first := max(0, chosen - room // 3 + 1), min(len(controls), first + room // 3))
        pitch = min(room // len(shown), 5)
        lines = []
        for index in shown:
            rows = self._meter(controls[index], index == chosen, width, tall=pitch == 5)
            lines += [[]] * (pitch - len(rows)) + rows
        details = (
            *channel_span(shown, len(controls)),
            f"performer {self.model.settings.calibration.performer or 'default'}",
        )
        return Body(lines + [[]] * (room - len(lines)) + foot, details)

    def _meter(self, control: Control, chosen: bool, width: int, tall: bool) -> list[Line]:
        mapping, value, cells = control.mapping, control.value or 0.0, width - _LEFT - _RIGHT
        low, high = (round(edge * cells) for edge in mapping.target or (0, 0))
        on_target = bool(mapping.target and mapping.target[0] <= value <= mapping.target[1])
        style = "muted" if control.held else "good" if on_target else "accent"
        bar = bar_across(value, cells)
        track = "".join("░" if low <= cell < high else "·" for cell in range(len(bar), cells))
        meter = [(bar, style), *runs(track, ("good" if glyph == "░" else "border" for glyph in track))]
        state = "waiting" if control.value is None else "held" if control.held else "on target" * on_target
        where = ", ".join(mapping.channels) or "all usable"
        about: Line = [(clipped(f"{mapping.feature} at {where}", cells // 2), "text")]
        figure = "" if control.feature is None else f" = {control.feature:.3g}"
        about.append((f"{figure}, {control.calibrated_by}", "muted"))
        goes = clipped(_destination(control), max(0, cells + _RIGHT - width_of(about) - 3))
        name = [("▸" if chosen else " ", "accent"), (padded(mapping.name, _LEFT - 2) + " ", "text bold")]
        zone = [gap(_LEFT + low), ("━" * (high - low), "good")]
        return [
            [*name, *about, gap(cells + _RIGHT - 1 - width_of(about) - len(goes)), (goes, "muted")],
            *[[gap(_LEFT), *meter]] * tall,
            [
                (f" {value:>{_LEFT - 3}.0%}  ", f"{style} bold"),
                *meter,
                (f" {state}", "warning" if control.held else "good"),
            ],
            zone,
        ]

    def _foot(self, mapping: Mapping, width: int) -> list[Line]:
        rule: Line = [(" " + "─" * (width - 2), "border")]
        if guidance := self.model.status.guidance:
            return [rule, *guide_lines(guidance, width)]
        rows: list[Line] = [[], []]
        for index, setting in enumerate(SETTINGS):
            value, chosen = value_of(mapping, setting), index == self.model.setting
            text = f" {setting.removesuffix('_s').replace('_', ' ')} {'off' if value is None else f'{value:g}'} "
            rows[index // 4] += [
                gap(1),
                (text, "accent reverse bold" if chosen else "text"),
                gap(max(0, 18 - len(text))),
            ]
        key = self.look.keymap.label
        hints = {
            f"{key('channel_previous')}{key('channel_next')}": "mapping",
            f"{key('span_down')}{key('span_up')}": "setting",
            f"{key('zoom_out')} {key('zoom_in')}": "change",
            key("baseline"): "baseline",
            key("learn"): "learn this one",
        }
        return [
            rule,
            *rows,
            spread(width, [(0, [(f" {k}", "accent bold"), (f" {v}", "muted")]) for k, v in hints.items()]),
        ]


def guide_lines(guidance: Guidance, width: int) -> list[Line]:
    left = f" {max(0.0, guidance.total_s - guidance.done_s):.0f} s"
    bar = bar_across(guidance.done_s / guidance.total_s, width - 10)
    return [
        [gap(2), (clipped(guidance.prompt, width - 4), "warning bold")],
        [gap(2), (bar, "warning"), ("·" * (width - 10 - len(bar)), "border"), (left, "text bold")],
        [gap(2), ("The same key stops it.", "muted")],
    ]


def _destination(control: Control) -> str:
    mapping = control.mapping
    if mapping.notes:
        pitch = control.pitch
        return f"→ {mapping.notes}" + ("" if pitch is None else f": {_NOTE_NAMES[pitch % 12]}{pitch // 12 - 1}")
    target = f"CC {mapping.cc}" if mapping.cc is not None else mapping.osc or f"control/{mapping.name}"
    output = control.output
    return f"→ {target}" + (
        "" if output is None else f" {output:.0f}" if mapping.is_midi or abs(output) >= 100 else f" {output:.2f}"
    )
