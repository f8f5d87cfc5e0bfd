"""A sketch of the face, beside meters for mouth, smile and roll."""

import textwrap

from eegterm.core.errors import EegtermError
from eegterm.face.reading import FULL_ROLL_DEG, Face, FaceStatus
from eegterm.ui.lines import Line, clipped, fit, gap, ruler
from eegterm.ui.raster import bar_across
from eegterm.ui.widgets.canvas import Body, Panel, framed
from eegterm.ui.widgets.face_sketch import STYLES, drawn

_MARGIN = 3


class FacePanel(Panel):
    NAME = "Face"
    SMALLEST = (60, 14)

    def draw(self, width: int, height: int) -> list[Line]:
        """The camera does not wait for a signal, as other views do."""
        if width < self.SMALLEST[0] or height < self.SMALLEST[1]:
            return []
        camera = self.model.status.camera
        body = self._sighted if camera.state == "running" else self._idle
        return framed(self.NAME, body(camera, width - 2, height - 2), width, height)

    def _sighted(self, camera: FaceStatus, width: int, height: int) -> Body:
        rows = min(height - 2 * (height > 24), width // 4)
        if camera.sketch:
            picture = drawn(camera.sketch, rows, self.look.glyphs)
        else:
            words = [("No face", "warning bold"), ("", ""), ("Face the camera, or move closer.", "muted")]
            picture = _centred(words, 2 * rows, rows)
        cells = (width - 2 * rows - 2 * _MARGIN - 2) // 2 * 2 + 1
        left = _middle(picture, height)
        right = _middle(_meters(camera, cells, height), height)
        lines = [[gap(1), *fit(a, 2 * rows), gap(_MARGIN), *b] for a, b in zip(left, right, strict=True)]
        return Body(lines, (camera.label, f"{camera.rate_hz:.0f} Hz", "mirrored"))

    def _idle(self, camera: FaceStatus, width: int, height: int) -> Body:
        key = self.look.keymap.label("face")
        if camera.failure:
            cause, advice = camera.failure
            words = [
                (EegtermError(cause).sentence, "error bold"),
                (advice, "text"),
                (f"{key} tries again.", "accent"),
            ]
        elif camera.state == "starting":
            words = [(f"Opening {camera.label}…", "muted")]
        elif camera.state == "ended":
            words = [(f"{camera.label} has ended", "text bold"), (f"{key} plays it again.", "accent")]
        else:
            about = "Mouth, smile and head roll go to OSC and to mappings. No picture is stored or sent."
            words = [("The camera is off", "text bold"), (about, "muted"), (f"{key} switches it on.", "accent")]
        return Body(_centred([each for said in words for each in (said, ("", ""))][:-1], width, height))


def _meters(camera: FaceStatus, cells: int, height: int) -> list[Line]:
    face, thickness = camera.face or Face(0, 0, 0), max(1, min(3, height // 9))
    meters = [
        ("mouth", f"{face.mouth:.2f}", _level(face.mouth, cells, STYLES["opening"])),
        ("smile", f"{face.smile:.2f}", _level(face.smile, cells, STYLES["lips"])),
        (
            "roll",
            f"{face.roll * FULL_ROLL_DEG:+z.0f} deg  {face.roll:+z.2f}",
            _balance(face.roll, cells, STYLES["outline"]),
        ),
    ]
    ends = (("closed", "open"), ("none", "broad"), (f"{FULL_ROLL_DEG:.0f} left", f"{FULL_ROLL_DEG:.0f} right"))
    lines: list[Line] = []
    for (name, value, bar), (low, high) in zip(meters, ends, strict=True):
        figure = value if camera.face else "-"
        lines += [
            *[[]] * (max(1, height // 12) if lines else 0),
            ruler(cells, [(0, name, "text bold"), (cells - len(figure), figure, "text bold")]),
            *[bar] * thickness,
            ruler(cells, [(0, low, "muted"), (cells - len(high), high, "muted")]),
        ]
    return lines


def _level(value: float, cells: int, style: str) -> Line:
    bar = bar_across(value, cells)
    return [(bar, style), ("·" * (cells - len(bar)), "border")]


def _balance(value: float, cells: int, style: str) -> Line:
    """From the middle to either side."""
    half = cells // 2
    left, right = (round(max(0.0, side * value) * half) for side in (-1, 1))
    return [
        ("·" * (half - left), "border"),
        ("█" * left, style),
        ("│", "text"),
        ("█" * right, style),
        ("·" * (half - right), "border"),
    ]


def _centred(words: list[tuple[str, str]], width: int, height: int) -> list[Line]:
    lines: list[Line] = [
        [gap(max(0, width - len(row)) // 2), (clipped(row, width), style or "text")]
        for text, style in words
        for row in textwrap.wrap(text, min(width - 2, 72), break_on_hyphens=False) or [""]
    ]
    return _middle(lines, height)


def _middle(lines: list[Line], height: int) -> list[Line]:
    blank: list[Line] = [[]] * height
    return (blank[: max(0, height - len(lines)) // 2] + lines + blank)[:height]
