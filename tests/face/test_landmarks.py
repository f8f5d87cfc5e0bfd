"""The real models on a real photograph."""

import csv
import math

import numpy as np
import pytest
from scipy import ndimage

from eegterm.cli import main
from eegterm.face import models
from tests.face.portrait import cv2, film, no_face, portrait

pytestmark = pytest.mark.usefixtures("ready")


def faces(*pictures):
    from eegterm.face.measure import measure
    from eegterm.face.mesh import Mesh

    mesh = Mesh(*models.load())
    return [None if found is None else measure(found) for found in map(mesh.find, pictures)]


def own_tilt_deg():
    """Of the line between the dark centres of the eyes."""
    dark = 255 - ndimage.gaussian_filter(portrait().mean(axis=2), 1.5)
    centres = []
    for left in (130, 173):
        eye = dark[96:110, left : left + 20]
        centres.append(np.add(ndimage.center_of_mass(eye > np.quantile(eye, 0.9)), (0, left)))
    down, across = centres[1] - centres[0]
    return math.degrees(math.atan2(-down, across))


@pytest.mark.parametrize("turn_deg", [-20, 20])
def test_a_turn_reads_within_two_degrees_and_moves_nothing_else(turn_deg):
    level, followed = faces(portrait(), portrait(turn_deg))
    for turned in (followed, *faces(portrait(turn_deg))):
        assert 30 * (turned.roll - level.roll) == pytest.approx(turn_deg, abs=2)
        assert 30 * turned.roll == pytest.approx(own_tilt_deg() + turn_deg, abs=2)
        assert (turned.mouth, turned.smile) == pytest.approx((level.mouth, level.smile), abs=0.08)


def test_roll_ends_at_one():
    assert [faces(portrait(turn_deg))[0].roll for turn_deg in (-45, 45)] == [-1, 1]


def test_mouth_follows_the_jaw():
    found = faces(*(portrait(jaw_px=pixels) for pixels in (-5, 0, 6, 12)))
    assert np.diff([face.mouth for face in found]).min() > 0.03
    assert np.ptp([face.smile for face in found]) < 0.15


def test_smile_follows_the_corners():
    found = faces(*(portrait(corners_px=pixels) for pixels in (-6, -3, 0, 3)))
    assert np.diff([face.smile for face in found]).min() > 0.1
    assert np.ptp([face.mouth for face in found]) < 0.08


def test_the_size_and_shape_of_the_picture_do_not_matter():
    (small,), (large,) = faces(portrait()), faces(cv2.resize(portrait()[:, 80:240], None, fx=7, fy=7))
    assert vars(large) == pytest.approx(vars(small), abs=0.07)


def test_no_face_gives_no_values_even_just_after_one():
    black, speck = np.zeros((240, 320, 3), np.uint8), np.zeros((1, 1, 3), np.uint8)
    found = faces(no_face(), portrait(), no_face(), portrait(20), black, portrait(), speck)
    assert [face is not None for face in found] == [False, True] * 3 + [False]


def test_the_command_prints_a_videos_values_at_30_hz_at_most(capsys):
    film("v.avi", [portrait()] * 10 + [no_face()] * 10 + [portrait(20)] * 10, fps=60)
    assert main(["face", "v.avi"]) == 0
    rows = list(csv.DictReader(capsys.readouterr().out.splitlines()))
    assert [float(row["time_s"]) for row in rows] == pytest.approx(np.arange(15) / 30, abs=1e-3)
    assert {row[name] for row in rows[5:10] for name in ("mouth", "smile", "roll")} == {""}
    assert 30 * (float(rows[-1]["roll"]) - float(rows[0]["roll"])) == pytest.approx(20, abs=2)


@pytest.mark.parametrize(("name", "words"), [("none.avi", "no video file"), ("text.avi", "cannot read text.avi")])
def test_a_bad_video_is_named(tmp_path, capfd, name, words):
    (tmp_path / "text.avi").write_text("not a video")
    assert main(["face", name]) == 2
    said = capfd.readouterr()
    assert words in said.err and len(said.err.splitlines()) == 2 and not said.out
