import dataclasses

import pytest

from eegterm.engine.messages import Status
from eegterm.face import models, sketch
from eegterm.face.reading import Face, FaceStatus
from tests.face.portrait import portrait
from tests.support.screen import drive, text


def screens(*cameras, **options):
    """With no EEG signal at all."""

    async def script(app, pilot):
        await pilot.press("F")
        shown = []
        for camera in cameras:
            app.model.status = dataclasses.replace(Status(), camera=camera)
            app.screen.show(at_once=True)
            await pilot.pause()
            shown.append(text(app))
        return shown

    return drive(script, [], **options)


def turned(turn_deg):
    from eegterm.face.mesh import Mesh

    return sketch.pack(Mesh(*models.load()).find(portrait(turn_deg)))


def test_the_sketch_is_mirrored_so_that_it_leans_as_the_meter_does(ready):
    parts = dict(sketch.strokes(turned(20)))
    forehead, chin = parts["outline"][[0, 18]]
    assert forehead[0] > chin[0] + 0.3 and forehead[1] < chin[1]


def test_the_meters_show_their_values_beside_a_sketch_in_ascii(ready):
    (shown,) = screens(FaceStatus("running", Face(1, 0.5, -0.5), turned(-12), 29.9, "v.avi"), screen_glyphs="ascii")
    rows = shown.splitlines()
    mouth, smile, roll = (
        rows[1 + next(n for n, row in enumerate(rows) if w in row)] for w in ("1.00", " 0.50", "-15")
    )
    assert shown.isascii() and "30 Hz" in shown
    assert [smile[40:].count("#"), roll[40:].count("#")] == pytest.approx(
        [mouth.count("#") / 2, mouth.count("#") / 4], abs=1
    )
    assert "#|." in roll
    assert sum(bool(row[1:38].strip()) for row in rows[3:-3]) > 12


def test_every_other_state_says_what_to_do():
    off, empty, failed, ended = screens(
        FaceStatus(),
        FaceStatus("running"),
        FaceStatus("failed", failure=("cannot open camera 0", "Check its cable.")),
        FaceStatus("ended", label="v.avi"),
    )
    assert "C switches it on" in off
    assert "No face" in empty and "█" not in empty
    assert "Cannot open camera 0" in failed and "Check its cable." in failed
    assert "v.avi has ended" in ended
