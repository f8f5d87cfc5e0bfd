"""Times, lists and tables, as answers write them."""

from collections.abc import Sequence

import numpy as np

from eegterm.core.stream import Floats
from eegterm.core.text import printable

_LONGEST_NAME = 40


def moment(time_s: float) -> str:
    minutes, tenths = divmod(round(max(0.0, time_s) * 10), 600)
    head = f"{minutes // 60}:{minutes % 60:02}" if minutes >= 60 else str(minutes)
    return f"{head}:{tenths / 10:04.1f}".removesuffix(".0")


def stretch(start_s: float, end_s: float) -> str:
    return f"{moment(start_s)}-{moment(end_s)}"


def shortened(name: str) -> str:
    """A label or a name from outside, safe and short enough for a sentence."""
    return printable(name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…")


def listed(items: Sequence[str], most: int) -> str:
    return ", ".join(items[:most]) + f" and {len(items) - most:,} more" * (len(items) > most)


def table(rows: Sequence[Sequence[str]]) -> list[str]:
    """The first column to the left, the others to the right."""
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return ["  ".join(["", row[0].ljust(first), *map(str.rjust, row[1:], widths)]).rstrip() for row in rows]


def sparkline(values: Floats) -> str:
    low, high = np.nanmin(values), np.nanmax(values)
    levels = (values - low) / (high - low or 1) * 7
    return "".join(" " if np.isnan(level) else "▁▂▃▄▅▆▇█"[round(level)] for level in levels)
