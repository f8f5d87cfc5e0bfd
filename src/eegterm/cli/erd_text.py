"""ERD as plain lines, and the choices and words that a web page shares with them."""

import textwrap

from rich.cells import cell_len

from eegterm.config.settings import GlyphSet
from eegterm.core.text import counted, printable
from eegterm.dsp.erd import MU, SCORES
from eegterm.engine.erd import Erd, Group
from eegterm.files.lens import Tuning
from eegterm.ui.erd_plot import FRAME_ROWS, band_text, courses, figure_text
from eegterm.ui.lines import padded

_MOST_PLOTS = 3
_MOST_CURVES = 5
_TIER_ROWS = 7
_FEW_CHANNELS = 8


def erd_sections(erd: Erd, tuning: Tuning, width: int, glyphs: GlyphSet, brief: bool = False) -> list[list[str]]:
    head = ["Event-related desynchronisation", *textwrap.wrap(subject(erd, tuning), width)]
    sections = [head, _table(erd, listed_groups(erd, brief))]
    for row in plotted_rows(erd):
        groups = plotted_groups(erd)
        height = FRAME_ROWS + (_TIER_ROWS + 1) * len(groups) - 1
        lines = courses([(group, "text") for group in groups], row, width, height, glyphs)
        title = printable(f"Time course at {erd.names[row]}" + f", {groups[0].name}" * (len(groups) == 1))
        sections.append([title, *("".join(text for text, _ in line).rstrip() for line in lines)])
    notes = (*definitions(), *(f"Warning: {warning}" for warning in erd.warnings))
    return [*sections, [line for note in notes for line in textwrap.wrap(note, width, subsequent_indent="  ")]]


def subject(erd: Erd, tuning: Tuning) -> str:
    filters = [
        f"{tuning.highpass_hz:g}-{tuning.lowpass_hz:g} Hz" if tuning.highpass_hz else "",
        f"{tuning.notch_hz:g} Hz notch" if tuning.notch_hz else "",
        "common average" if tuning.car else "",
    ]
    return printable(
        f"Change in power ± standard error. {counted(erd.pooled.events, 'event')} pooled:"
        f" {', '.join(erd.pooled.labels)}. Filters: {', '.join(filter(None, filters)) or 'none'}."
    )


def definitions() -> list[str]:
    return [
        f"{score.title}: {band_text(score)}, {score.active_s[0]:g} to {score.active_s[1]:g} s against"
        f" {score.baseline_s[0]:g} to {score.baseline_s[1]:g} s."
        + " It also rises when slow waves fall."
        * bool(score.whole)
        for score in SCORES
    ]


def listed_groups(erd: Erd, brief: bool) -> list[Group]:
    """The pooled events and each label; if `brief`, many channels get only the first."""
    if brief and len(erd.names) > _FEW_CHANNELS:
        return [erd.pooled]
    return [*[erd.pooled] * (len(erd.pooled.labels) > 1), *erd.groups]


def group_name(group: Group) -> str:
    return "pooled" if len(group.labels) > 1 else group.name


def plotted_rows(erd: Erd) -> list[int]:
    """A few channels are all drawn. Of more, C3 and C4, or else the one whose mu falls most."""
    falls = {
        row: figures[MU.key].percent or 0.0
        for row, figures in enumerate(erd.pooled.channels)
        if any(figure.used for figure in figures.values())
    }
    if len(falls) <= _MOST_PLOTS:
        return list(falls)
    return [row for row in falls if erd.names[row].upper() in ("C3", "C4")] or [min(falls, key=falls.__getitem__)]


def plotted_groups(erd: Erd) -> list[Group]:
    """Each label that has a usable event, or the pooled events if there are too many to draw."""
    groups = [g for g in erd.groups if any(figure.used for figures in g.channels for figure in figures.values())]
    return groups if len(groups) <= _MOST_CURVES else [erd.pooled]


def _table(erd: Erd, groups: list[Group]) -> list[str]:
    name_width = min(max(7, *map(cell_len, erd.names)), 16)
    label_width = min(max(6, *(cell_len(group_name(group)) for group in groups)), 24)
    titles = "".join(f"  {score.title:^14} used skipped" for score in SCORES)
    lines = [f"{'channel':{name_width}}  {'events':{label_width}}{titles}"]
    for row, name in enumerate(erd.names):
        for index, group in enumerate(groups):
            figures = (group.channels[row][score.key] for score in SCORES)
            cells = "".join(f"  {figure_text(figure)}{figure.used:5}{figure.skipped:8}" for figure in figures)
            lead = padded("" if index else name, name_width)
            lines.append(f"{lead}  {padded(group_name(group), label_width)}{cells}")
    return lines
