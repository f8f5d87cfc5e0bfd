"""A report as one web page that runs nothing and loads nothing. All text goes through `escaped`."""

from collections.abc import Iterable, Sequence

import numpy as np

from eegterm.cli import erd_text
from eegterm.cli.report_numbers import Report
from eegterm.cli.report_signal import status_text
from eegterm.cli.report_svg import Curve, Shade, chart, escaped
from eegterm.cli.report_words import (
    NO_BEATS,
    NO_SPECTRUM,
    NO_TREND,
    TREND_TITLE,
    averages,
    entrainment_legend,
    marks,
    summary,
)
from eegterm.config.settings import BANDS
from eegterm.dsp.entrainment_result import amplitude_text, p_text
from eegterm.dsp.erd import SCORES, TIMES_S
from eegterm.ui.erd_plot import figure_text

OPENING = (
    '<!DOCTYPE html>\n<html lang="en">\n<meta charset="utf-8">\n<meta name="generator" content="eegterm report">\n'
)
"""How an earlier report is known."""
_OPEN_ROWS = 24
_HALF = 430
_COLOURS = ("delta", "beta", "theta", "gamma", "alpha")
_HEAD = """<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
:root { color-scheme: light dark; --paper: #fff; --ink: #1c2128; --muted: #57606a; --rule: #dde1e6;
  --shade: #f1f3f6; --delta: #1f66d0; --theta: #1a8040; --alpha: #a88400; --beta: #dd6410; --gamma: #c42348 }
@media (prefers-color-scheme: dark) { :root { --paper: #12161c; --ink: #e2e6ec; --muted: #9aa4b1; --rule: #2f3742;
  --shade: #1b212a; --delta: #62a4ff; --theta: #56cc7c; --alpha: #f0d648; --beta: #ff9a4a; --gamma: #ff6680 } }
body { max-width: 880px; margin: 2rem auto; padding: 0 1rem; background: var(--paper); color: var(--ink);
  font: 15px/1.5 system-ui, sans-serif; overflow-wrap: anywhere }
h1 { font-size: 1.7rem } h2 { font-size: 1.2rem; margin-top: 2.2rem; border-bottom: 1px solid var(--rule) }
dl { display: grid; grid-template-columns: 6rem 1fr } dd { margin: 0 } dt, p, summary { color: var(--muted) }
.warning { color: var(--ink); border-left: 3px solid var(--beta); padding-left: .7rem }
details { margin: 1rem 0; overflow-x: auto } summary { cursor: pointer }
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums; overflow-wrap: normal }
th, td { padding: .15rem .6rem; text-align: right } .word { text-align: left }
tbody tr:nth-child(odd) { background: var(--shade) }
figure { margin: 1rem 0 } figcaption span { margin-left: 1rem; display: inline-block; color: var(--muted) }
i { display: inline-block; width: 1rem; margin-right: .3rem; vertical-align: middle; border-top: 3px solid }
.pair { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(20rem, 100%), 1fr)); gap: 0 20px }
svg { display: block; width: 100% } text { fill: var(--muted); font-size: 12px }
.shade { fill: var(--shade) } .grid { stroke: var(--rule) } .axis { stroke: var(--muted) }
.curve { fill: none; stroke: currentColor; stroke-width: 1.8; stroke-linejoin: round; stroke-linecap: round }
.delta { color: var(--delta) } .theta { color: var(--theta) } .alpha { color: var(--alpha) }
.beta { color: var(--beta) } .gamma { color: var(--gamma) }
</style>
"""


def as_html(report: Report, notices: Iterable[str]) -> str:
    facts = "".join(f"<dt>{escaped(name)}</dt><dd>{escaped(text)}</dd>" for name, text in summary(report).items())
    sections = {
        "Spectrum": _spectrum(report),
        "Band power": _trend(report),
        "Channels": _channels(report),
        "Event-related desynchronisation": _erd(report),
        "Entrainment": _entrainment(report),
    }
    name = escaped(report.path.name)
    return (
        f"{OPENING}{_HEAD}<title>{name}</title>\n<h1>{name}</h1>\n<dl>{facts}</dl>\n{_warnings(notices)}"
        + "".join(f"\n<h2>{title}</h2>\n{body}" for title, body in sections.items() if body)
        + "\n</html>\n"
    )


def _note(text: str) -> str:
    return f"<p>{escaped(text)}</p>"


def _warnings(texts: Iterable[str]) -> str:
    return "".join(f'<p class="warning">{escaped(text)}</p>' for text in texts)


def _table(title: str, headings: Sequence[str], rows: Sequence[Sequence[object]], words: int) -> str:
    """The first `words` columns are text. A long table starts folded."""

    def line(tag: str, cells: Sequence[object]) -> str:
        kinds = (' class="word"' if column < words else "" for column in range(len(cells)))
        marked = (f"<{tag}{kind}>{escaped(cell)}</{tag}>" for kind, cell in zip(kinds, cells, strict=True))
        return f"<tr>{''.join(marked)}</tr>\n"

    body = "".join(line("td", [*row, *[""] * (len(headings) - len(row))]) for row in rows)
    return (
        f"<details{' open' * (len(rows) <= _OPEN_ROWS)}><summary>{escaped(title)}</summary>"
        f"<table><thead>{line('th', headings)}</thead><tbody>{body}</tbody></table></details>"
    )


def _spectrum(report: Report) -> str:
    if (spectrum := report.spectrum) is None:
        return _note(NO_SPECTRUM)
    shades = [Shade(band, *edges) for band, edges in zip(BANDS, report.edges, strict=True)]
    return chart(spectrum.title, [Curve("", spectrum.hz, spectrum.db, "delta")], ("Hz", "dB"), shades)


def _trend(report: Report) -> str:
    trend = report.trend
    if not trend.drawable:
        return _note(NO_TREND)
    curves = [
        Curve(band, trend.times_s, 100 * shares, band) for band, shares in zip(BANDS, trend.shares.T, strict=True)
    ]
    return chart(TREND_TITLE, curves, ("s", "%"), zero=True)


def _channels(report: Report) -> str:
    rows = [
        [name, status_text(status), *(f"{100 * share:.1f}" if windows else "-" for share in shares), windows]
        for name, status, shares, windows in zip(
            report.info.names, report.status, report.bands, report.windows, strict=True
        )
    ]
    tally = ", ".join(f"{len(names)} {status}" for status, names in report.by_status.items())
    table = _table("Status and mean relative band power, %", ("channel", "status", *BANDS, "windows"), rows, 2)
    return _note(f"By their commonest status: {tally}.") + table


def _erd(report: Report) -> str:
    if (erd := report.erd) is None:
        return _note(report.erd_missing) if report.erd_missing else ""
    parts = [_note(erd_text.subject(erd, report.erd_tuning)), _warnings(erd.warnings)]
    for row in erd_text.plotted_rows(erd):
        charts = []
        for score in SCORES:
            curves = [
                Curve(
                    erd_text.group_name(g), np.array(TIMES_S), np.array(g.channels[row][score.key].course, float), c
                )
                for g, c in zip(erd_text.plotted_groups(erd), _COLOURS, strict=False)
            ]
            shades = [Shade("baseline", *score.baseline_s), Shade("active", *score.active_s)]
            title = f"{erd.names[row]}: {score.title}"
            charts.append(chart(title, curves, ("s after the event", "%"), shades, _HALF, zero=True))
        parts.append(f'<div class="pair">{"".join(charts)}</div>')
    rows, groups = [], erd_text.listed_groups(erd, brief=False)
    for row, name in enumerate(erd.names):
        for group in groups:
            figures = (group.channels[row][score.key] for score in SCORES)
            cells = (cell for f in figures for cell in (figure_text(f).strip(), f.used, f.skipped))
            rows.append([name, erd_text.group_name(group), *cells])
    headings = ("channel", "events", *(name for score in SCORES for name in (score.title, "used", "skipped")))
    parts.append(_table("Scores for each channel and label", headings, rows, 2))
    return "".join(parts) + _note(" ".join(erd_text.definitions()))


def _entrainment(report: Report) -> str:
    result = report.entrainment
    if not np.isfinite(result.beat.p).any():
        return _note(NO_BEATS)
    rows: list[list[object]] = []
    stars = [marks(p) for p in (*(level.p for level in result.levels), result.average_p)]
    for index, channel in enumerate(report.info.channels):
        if not np.isfinite(result.beat.p[index]):
            rows.append([channel.name, "too few clean beats"])
            continue
        for level, star in zip(result.levels, stars, strict=False):
            figures = [
                f"{level.rate_hz:.2f}",
                level.cycles[index],
                f"{amplitude_text(level.amplitude_uv[index])} {channel.unit}",
                f"{level.phase_deg[index]:.0f}",
                f"{level.coherence[index]:.3f}",
                f"{level.chance[index]:.3f}",
                f"{star[index]} {p_text(level.p[index])}",
            ]
            rows.append([channel.name, level.name, *(figures if np.isfinite(level.p[index]) else ["-"])])
        rows.append([channel.name, "average", *[""] * 6, f"{stars[-1][index]} {p_text(result.average_p[index])}"])
    headings = ("channel", "level", "Hz", "cycles", "amplitude", "phase", "coherence", "chance", "p")
    charts = (
        chart(a.title, [Curve("", a.times_ms, a.values, "delta")], (a.AXIS, a.unit), zero=True)
        for a in averages(report, 240)
    )
    return (
        "".join(charts)
        + _table("The response at each level", headings, rows, 2)
        + _note(entrainment_legend(report))
    )
