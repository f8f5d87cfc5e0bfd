"""From samples to a game's state, in signal time."""

import json
import subprocess
import sys

import numpy as np
import pytest

from eegterm.config.control import Mapping
from eegterm.config.settings import SourceSettings
from eegterm.core.errors import EegtermError
from eegterm.core.notices import Notices
from eegterm.core.system import data_folder
from eegterm.files.select import open_recording
from tests.games.playing import FRAME, Playing, named, tones


def stored():
    return json.loads((data_folder() / "performers/ada.json").read_text())


def test_closed_eyes_grow_the_larger_garden_under_one_calibration(data):
    def replayed(run, *commands, **options):
        with open_recording(data / f"eegmmidb/S001R0{run}.edf", SourceSettings(), Notices()) as recording:
            samples = np.hstack([block.samples for block in recording.all_blocks()])
        with Playing("garden", recording.info, calibration_baseline_s=55, **options) as rig:
            rig.play(samples[:, :80], 80)
            for command in commands:
                rig.do(command)
            return rig.play(samples[:, 80:], 80).grown, rig.report.gauges[0].calibrated_by

    first_time = replayed(1), replayed(2)
    replayed(1, "baseline", calibration_performer="ada")
    calibrated = replayed(1, calibration_performer="ada"), replayed(2, calibration_performer="ada")
    for (opened, closed), kind in ((first_time, "typical"), (calibrated, "baseline")):
        assert (opened[1], closed[1]) == (kind, kind)
        assert closed[0] > max(0.5, 4 * opened[0])


@pytest.mark.parametrize(
    ("game", "names", "options", "place", "level"),
    [
        ("garden", ("Fz", "Oz"), {}, "posterior", 1),
        ("garden", ("Oz", "Fz"), {}, "posterior", 0),
        ("flow", ("Fz", "Oz"), {}, "frontal", 1),
        ("flow", ("Oz", "Fz"), {}, "frontal", 0),
        ("garden", ("A", "B"), {}, "all", 1),
        ("garden", ("A", "B"), {"regions_posterior": ["A"]}, "posterior", 0),
    ],
)
def test_each_game_listens_to_its_part_of_the_head(game, names, options, place, level):
    with Playing(game, named(*names), **options) as rig:
        rig.play(tones(3, 20, 10))
    assert (rig.report.gauges[0].place, rig.report.gauges[0].level) == (place, pytest.approx(level, abs=0.03))


def test_a_lost_electrode_is_left_out_and_losing_all_holds():
    samples = tones(14, 10, 10)
    samples[0, 960:], samples[1, 1920:] = 0, 0
    with Playing("garden", named("O1", "O2")) as rig:
        rig.play(samples[:, :1920])
        assert rig.report.gauges[0][2:] == (1, "typical", False)
        before = rig.play(samples[:, 1920:2160])
        after = rig.play(samples[:, 2160:])
    assert (after.plants, after.sun, rig.report.gauges[0].held) == (before.plants, 1, True)


@pytest.mark.parametrize(
    ("game", "shown"),
    [("garden", lambda s: s.sun), ("flow", lambda s: (s.speed - 0.3) / 3.7), ("harmony", lambda s: s.levels[2])],
)
def test_a_calibrated_value_shows_in_the_same_frame(game, shown):
    """The calibration is turned upside down, as no signal can make band power jump."""
    samples = tones(3.1, 20 if game == "flow" else 10)
    with Playing(game, named("A")) as rig:
        calibrations = rig.mapper.performer.features.values()
        for calibration in calibrations:
            calibration.learned = (2, 1)
        assert shown(rig.play(samples[:, :720], FRAME)) == pytest.approx(1, abs=0.05)
        for calibration in calibrations:
            calibration.learned = (1, 2)
        first, second = (shown(rig.play(samples[:, at : at + FRAME], FRAME)) for at in (720, 720 + FRAME))
    assert first < 0.7
    assert second < 0.4


@pytest.mark.parametrize(
    ("game", "key", "face", "shown"),
    [
        ("garden", "up", {"smile": 0.9}, lambda state: state.flowers == 1),
        ("flow", "up", {"mouth": 0.9}, lambda state: state.boosting),
        ("flow", "right", {"roll": 0.3}, lambda state: state.across > 0.05),
        ("flow", "left", {"roll": -0.3}, lambda state: state.across < -0.05),
    ],
)
def test_a_key_shows_at_once_and_a_face_by_the_next_frame(game, key, face, shown):
    samples = tones(0.1, 10)
    with Playing(game, named("A")) as rig:
        assert not shown(rig.play(samples[:, :FRAME]))
        assert shown(rig.do(key))
        assert not shown(rig.do("restart"))
        rig.mapper.signals |= face
        assert shown(rig.play(samples[:, FRAME:]))


def test_learning_is_saved_beside_the_users_own_calibration_and_stays_out_of_their_controls():
    own = {"alpha relative": {"learned": [0.0, 2.0]}}
    (data_folder() / "performers").mkdir(parents=True)
    (data_folder() / "performers/ada.json").write_text(json.dumps({"version": 1, "features": own}))
    options = {"calibration_performer": "ada", "calibration_learn_s": 2}
    with Playing("garden", named("A"), Mapping("mine", "alpha"), **options) as rig:
        rig.play(tones(1, 10))
        rig.do("learn")
        assert (rig.report.guidance.prompt, rig.mapper.guidance) == ("Show alpha HIGH", None)
        rig.play(np.hstack([tones(5.25, 10), tones(6, 20), tones(5, 10)]))
        assert (rig.report.guidance, rig.report.gauges[0].calibrated_by) == (None, "learned")
    (control,) = rig.seen.frames[-1].controls
    assert (control.mapping.name, control.value) == ("mine", pytest.approx(0.5, abs=0.02))
    assert stored()["version"] == 1
    assert stored()["features"]["alpha relative"]["learned"] == [0, 2]
    assert stored()["features"]["alpha relative @all"]["learned"] == pytest.approx([0, 1], abs=0.02)


def test_a_game_that_is_left_waits_as_it_was():
    with Playing("garden", named("Oz")) as rig:
        before = rig.play(tones(4, 10))
        assert [(rig.do("next"), rig.report.game)[1] for _ in range(2)] == ["flow", "harmony"]
        rig.do("leave")
        assert rig.session.outputs == [rig.seen]
        with pytest.raises(EegtermError, match="no game"):
            rig.do("up")
        rig.feed(tones(4, 10))
        rig.do("play")
        assert rig.do("next") == before


def test_nothing_of_the_games_is_loaded_until_one_is_played():
    code = "import sys, eegterm.engine.engine, eegterm.ui.app; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert "eegterm.engine.games" in loaded
    assert [part for part in ("feedback.games", "ui.games", "outputs.games", "synth") if part in loaded] == []
