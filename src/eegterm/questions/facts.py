"""Answers about the recording itself: its extent, markers, quality and focus states."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from eegterm.core.stream import Event, Flags
from eegterm.core.text import counted
from eegterm.questions.frames import ARTIFACTS, FOCUS_WORDS, Take
from eegterm.questions.periods import bar_spans
from eegterm.questions.series import Period, inside, throughout
from eegterm.questions.words import listed, moment, shortened, stretch


def extent(take: Take) -> str:
    info, bars = take.info, len(bar_spans(take))
    return (
        f"{take.end_s - take.start_s:.1f} s ({stretch(take.start_s, take.end_s)}) of "
        f"{'simulated ' * info.simulated}signal on {counted(len(info.channels), 'channel')} at {info.fs:g} Hz, "
        f"with {counted(bars, 'bar')} and {counted(len(take.markers), 'marker')}. Filters: {take.filters}."
    )


def channels(take: Take) -> str:
    return f"Channels: {listed([shortened(name) for name in take.info.names], 64)}."


def bar_at(take: Take, time_s: float) -> str:
    """To follow a time."""
    return next((f" (bar {bar})" for bar, (start_s, end_s) in bar_spans(take) if start_s <= time_s < end_s), "")


def markers(events: Sequence[Event], most: int = 12) -> list[str]:
    times: dict[str, list[str]] = {}
    for event in events:
        times.setdefault(event.label, []).append(moment(event.time_s))
    lines = [f"  '{shortened(label)}', {counted(len(at), 'time')}: {listed(at, 8)}" for label, at in times.items()]
    more = [f"  and {counted(len(lines) - most, 'more label')}"] * (len(lines) > most)
    return [f"{counted(len(events), 'marker')}:", *lines[:most], *more] if events else ["There are no markers."]


def markers_in(take: Take, period: Period) -> list[Event]:
    starts_s, ends_s = np.array(period.spans).T
    return [event for event in take.markers if ((starts_s <= event.time_s) & (event.time_s < ends_s)).any()]


def quality(take: Take, period: Period) -> list[str]:
    frames = take.frames
    kept = inside(frames.start_s, frames.end_s, period.spans)
    lines = [
        f"{frames.flagged[kept].sum():,} of {counted(int(kept.sum()), 'frame')} flagged{_scope(take, period)}."
    ]
    for kind, found in (*zip(ARTIFACTS, frames.artifacts.T, strict=True), ("lost samples", frames.filled > 0)):
        if count := int((found & kept).sum()):
            lines.append(f"  {kind} in {counted(count, 'frame')}: {listed(_runs(take, found & kept), 5)}")
    unusable = (~frames.usable[kept]).sum(axis=0) / max(1, int(kept.sum()))
    worst = [row for row in np.argsort(-unusable, kind="stable") if unusable[row]]
    shares = [f"{shortened(take.info.channels[row].name)} {unusable[row]:.0%}" for row in worst]
    return [*lines, f"Share of frames unusable: {listed(shares, 8)}." if shares else "Every channel was usable."]


def focus(take: Take, period: Period) -> list[str]:
    frames = take.frames
    kept = inside(frames.start_s, frames.end_s, period.spans)
    counts = Counter(FOCUS_WORDS[state] for state in frames.focus[kept])
    scope, judged = _scope(take, period), counts["focused"] + counts["steady"]
    if not judged:
        why = "it was not switched on" if set(counts) <= {"idle"} else "warm-up, baseline and one window come first"
        return [f"Focus was not judged{scope}: {why}."]
    runs = _runs(take, kept & (frames.focus == FOCUS_WORDS.index("focused")))
    return [
        f"Focus{scope}: 'focused' in {counts['focused'] / judged:.0%} of {counted(judged, 'judged frame')}"
        f"{f', at {listed(runs, 6)}' if runs else ''}. That means engagement clearly above its own baseline."
    ]


def surroundings(take: Take, period: Period) -> list[str]:
    """What else was going on in a period of one span."""
    frames, (start_s, end_s) = take.frames, period.spans[0]
    kept = inside(frames.start_s, frames.end_s, period.spans)
    states = [FOCUS_WORDS[state] for state in dict.fromkeys(frames.focus[kept].tolist()) if state]
    states = ["not yet judged" if state == "active" else state for state in states]
    kinds = [kind for kind, found in zip(ARTIFACTS, frames.artifacts[kept].T, strict=True) if found.any()]
    kinds += ["lost samples"] * bool(frames.filled[kept].any())
    near = markers_in(take, Period("", ((start_s - 1, end_s + 1) if start_s == end_s else (start_s, end_s),)))
    shown = near or [event for event in take.markers if event.time_s <= start_s][-1:]
    labels = listed([f"'{shortened(event.label)}' at {moment(event.time_s)}" for event in shown], 5)
    parts = [
        f"{'Markers' if near else 'Last marker'}: {labels}." * bool(shown),
        f"Focus: {', '.join(states)}." * bool(states),
        f"Flagged for {', '.join(kinds)}." * bool(kinds),
    ]
    return [" ".join(filter(None, parts))] * any(parts)


def _scope(take: Take, period: Period) -> str:
    return "" if period == throughout(take) else f" ({period.name})"


def _runs(take: Take, found: Flags) -> list[str]:
    edges = np.flatnonzero(np.diff(found, prepend=False, append=False)).reshape(-1, 2)
    middle_s = (take.frames.start_s + take.frames.end_s) / 2
    return [stretch(middle_s[a], middle_s[b - 1]) if b - a > 1 else moment(middle_s[a]) for a, b in edges]
