"""The explorer's ERD view: a list of channels, and the chosen one's scores and time course."""

import textwrap
from collections.abc import Sequence
from itertools import zip_longest

from rich.cells import cell_len

from eegterm.config.settings import GlyphSet
from eegterm.core.text import counted
from eegterm.dsp.erd import MU, SCORES, Figure
from eegterm.engine.erd import Erd
from eegterm.ui.erd_plot import (
    FRAME_ROWS,
    LEAST_TIER,
    Styled,
    courses,
    figure_text,
    percent_text,
)
from eegterm.ui.lines import Line, fit, gap, padded
from eegterm.ui.widgets.canvas import Body, message

_SMALLEST = (56, 14)
_LEAST_FOR_LIST = 76
_WIDE = 130
_BAR = 8
_LEAST_PLOT = 8


def erd_body(erd: Erd, selected: int, width: int, height: int, glyphs: GlyphSet) -> Body:
    if width < _SMALLEST[0] or height < _SMALLEST[1] or not erd.names:
        return message("too small for ERD" if erd.names else "no channel", width, height)
    selected = min(max(selected, 0), len(erd.names) - 1)
    listed = 0 if width < _LEAST_FOR_LIST else 17 if width < _WIDE else 28 + 2 * _BAR
    warnings: list[Line] = [
        [(f" {text}", "warning")] for warning in erd.warnings for text in textwrap.wrap(warning, width - 2)
    ][: height - _SMALLEST[1] + 2]
    room = height - len(warnings)
    lines = _channel(erd, selected, width - listed - bool(listed), room, glyphs)
    if listed:
        pairs = zip_longest(_channels(erd, selected, listed, room), lines, fillvalue=list[tuple[str, str]]())
        lines = [[*fit(left, listed), ("│", "border"), *right] for left, right in pairs]
    details = (
        erd.names[selected],
        f"{selected + 1} of {len(erd.names)}",
        f"{counted(erd.pooled.events, 'event')} pooled",
        "% change ± standard error",
    )
    return Body([fit(line, width) for line in (*lines, *warnings)], details, exact=True)


def _channels(erd: Erd, selected: int, width: int, height: int) -> list[Line]:
    """The pooled scores, with the chosen channel kept in the middle."""
    wide, count = width > 2 * _BAR + 12, height - 1
    name_width, cells = (11, 7) if wide else (5, 5)
    heading = " " + ("channel" if wide else "").ljust(name_width) + "mu%".rjust(cells) + "β%".rjust(cells)
    lines: list[Line] = [[(heading, "text bold"), ("fall  mu  rise".center(2 * _BAR + 2) * wide, "muted")]]
    first = max(0, min(selected - count // 2, len(erd.names) - count))
    reach = min(max(10.0, *(abs(figures[MU.key].percent or 0) for figures in erd.pooled.channels)), 100.0)
    for index in range(first, min(first + count, len(erd.names))):
        figures, chosen = erd.pooled.channels[index], index == selected
        line: Line = [
            ("▸" if chosen else " ", "accent"),
            (padded(erd.names[index], name_width), "accent bold" if chosen else "text"),
            *((percent_text(figures[s.key].percent, 0).rjust(cells), _weight(figures[s.key])) for s in SCORES),
        ]
        if wide:
            share = (figures[MU.key].percent or 0) / reach
            fall, rise = ("━" * round(_BAR * min(max(side, 0), 1)) for side in (-share, share))
            line += [gap(1), (fall.rjust(_BAR), "accent"), ("┊", "border"), (rise, "muted")]
        lines.append(line)
    return lines


def _weight(figure: Figure) -> str:
    """Bold where the score is more than two standard errors from zero."""
    clear = figure.percent is not None and figure.error is not None and abs(figure.percent) > 2 * figure.error
    return "text bold" if clear else "muted"


def _channel(erd: Erd, row: int, width: int, height: int, glyphs: GlyphSet) -> list[Line]:
    roomy = height >= 30
    pooled = [(erd.pooled, "text")] if len(erd.pooled.labels) > 1 else []
    most = min(height - _LEAST_PLOT - 2 - len(pooled), max(4, height // 5))
    # Where not all fit, the pooled labels come first, and of those the commonest.
    ranked = sorted(erd.groups, key=lambda group: (group.name not in erd.pooled.labels, -group.events))
    kept = {group.name for group in ranked[: most if len(ranked) <= most else max(1, most - 1)]}
    shown = [(group, f"trace{index}") for index, group in enumerate(g for g in erd.groups if g.name in kept)]
    table = _table([*shown, *pooled], row, width)
    if hidden := len(erd.groups) - len(shown):
        table.append([(f" and {counted(hidden, 'more label')}", "muted")])
    just_fits = height - len(table) == LEAST_TIER * len(shown) + FRAME_ROWS
    table += [[]] * (0 if just_fits else 1 + roomy)
    room = height - len(table)
    if not any(group.channels[row][score.key].used for group, _ in shown for score in SCORES):
        lines = message(f"{erd.names[row]} has no signal around the events", width, room).lines
    else:
        lines = courses(shown, row, width, room, glyphs)
    return table + lines + [[]] * (room - len(lines))


def _table(groups: Sequence[Styled], row: int, width: int) -> list[Line]:
    wide = width >= 100
    skipped, lead = ("  skipped", 6) if wide else (" skip", 1)
    spare = width - 3 - len(SCORES) * (lead + 19 + len(skipped))
    name_width = min(max(6, *(cell_len(group.name) for group, _ in groups)), 32, spare)
    heading: Line = [gap(3 + name_width)]
    for score in SCORES:
        heading += [gap(lead), (score.title.center(14), "text bold"), (f" used{skipped}", "muted")]
    lines = [heading]
    for group, style in groups:
        several = len(group.labels) > 1
        name = "pooled" if several and cell_len(group.name) > name_width else group.name
        line: Line = [("   " if several else " ━ ", style), (padded(name, name_width), f"{style} bold")]
        for score in SCORES:
            figure = group.channels[row][score.key]
            counts = f"{figure.used:5}{figure.skipped:{len(skipped)}}"
            line += [gap(lead), (figure_text(figure), "text bold" if several else "text"), (counts, "muted")]
        lines.append(line)
    return lines
