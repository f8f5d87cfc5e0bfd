from pathlib import Path

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from scipy import signal

from eegterm.config.focus import FocusSettings
from eegterm.core.notices import Notices
from eegterm.engine.commands import Toggle
from eegterm.engine.pipeline import band_frames
from eegterm.feedback.focus import Focus
from eegterm.files.select import open_recording
from eegterm.outputs.base import Output
from tests.support import reference
from tests.support.mapped import UNFILTERED, mapped
from tests.support.oscdump import oscdump
from tests.support.rig import Rig, cyton_info, noise, settings
from tests.support.running import run


class Bands(Output):
    def __init__(self, rig):
        self.frames = []
        rig.session.attach(self)

    def bands(self, frame):
        self.frames.append(frame)


def states(levels, **options):
    """A frame for each engagement; None is a flagged one."""
    focus = Focus(FocusSettings(start=True, **options))
    return [focus.add(None if level is None else np.array([9, 1, 1, 2 * level, 9])) for level in levels]


def test_engagement_is_the_smoothed_ratio_of_scipys_band_power():
    samples = noise(3, 20, hum_hz=None) - 60_000
    rig = Rig(cyton_info(3), **UNFILTERED)
    seen = Bands(rig)
    rig.feed(samples / 2, 37)
    power = reference.band_power(sliding_window_view(samples / 2, 500, axis=1)[:, ::125], 250).sum(axis=0)
    ratio = power[:, 3] / (power[:, 1] + power[:, 2])
    smooth, _ = signal.lfilter([0.1], [1, -0.9], ratio, zi=[0.9 * ratio[0]])
    assert [(frame.start, frame.stop) for frame in seen.frames] == [(125 * n, 125 * n + 500) for n in range(37)]
    assert [frame.focus.engagement for frame in seen.frames] == pytest.approx(smooth, rel=1e-6)


def test_a_file_gives_the_frames_of_its_replay(data):
    path, chosen = data / "openbci/v6_cyton_blinks_jaw_alpha.txt", settings(focus_start=True)
    with open_recording(path, chosen.source, Notices()) as recording:
        offline = list(band_frames(recording, recording.info, chosen, Notices()))
        rig = Rig(recording.info, focus_start=True)
        seen = Bands(rig)
        rig.feed(recording.read(0, recording.samples), 50)
    assert [(f.flagged, f.focus.word) for f in seen.frames] == [(f.flagged, f.focus.word) for f in offline]
    assert 0.2 < np.mean([frame.flagged for frame in offline]) < 0.6
    np.testing.assert_allclose([f.power for f in seen.frames], [f.power for f in offline], rtol=1e-6)


def test_engagement_is_undefined_without_alpha_or_theta():
    focus = Focus(FocusSettings())
    assert focus.add(np.array([1.0, 1, 1, 1, 1])).engagement == 0.5
    assert focus.add(np.array([1.0, 0, 0, 1, 1])).engagement is None


def test_the_phases_last_30_15_and_15_seconds():
    words = [state.word for state in states([1] * 150)]
    assert words == ["warm-up"] * 59 + ["baseline"] * 30 + ["active"] * 30 + ["steady"] * 31
    assert Focus(FocusSettings()).add(np.ones(5)).word == "idle"


def test_the_warm_up_does_not_count_and_the_reference_is_a_median():
    assert states([5] * 10 + [1] * 150 + [50] * 3, warmup_s=66.5)[-1].reference == pytest.approx(1, abs=1e-4)


def test_focus_is_harder_to_enter_than_to_keep():
    levels = np.repeat([1, 1.25, 1.35, 1.25, 1.15, 1.25], 120)
    verdicts = [state.focused for state in states(levels, warmup_s=0, baseline_s=60, window_s=60)[239::120]]
    assert verdicts == [False, True, True, False, False]


def test_flagged_frames_are_left_out_and_a_spoilt_baseline_goes_on():
    found = states([1] + [None] * 59 + [1] * 7, warmup_s=0)
    assert {state.engagement for state in found} == {1}
    assert [state.phase for state in found[-2:]] == ["baseline", "active"]


def test_an_unchanged_person_is_seldom_called_focused():
    """Forty sessions of five minutes on one channel of steady simulated noise, the least steady estimate."""
    windows = sliding_window_view(np.random.default_rng(3).normal(size=(40, 302 * 128)), 256, axis=1)[:, ::64]
    shares = []
    for options in ({"margin": 0}, {}):
        verdicts = []
        for session in reference.band_power(windows, 128):
            focus = Focus(FocusSettings(start=True, **options))
            verdicts += [focus.add(power).focused for power in session][119::30]
        shares.append(np.mean(verdicts))
    assert 0.35 < shares[0] < 0.65
    assert shares[1] < 0.07


def test_more_beta_reaches_the_mappings_as_engagement_and_focus():
    samples = noise(2, 40, hum_hz=None) / 2
    samples[:, 5000:] += 8 * np.sin(2 * np.pi * 20 * np.arange(5000) / 250)
    tables = {"name": "e", "feature": "engagement"}, {"name": "f", "feature": "Focus", "smoothing_s": 0}
    rig = mapped(cyton_info(2), *tables, focus_warmup_s=2, focus_baseline_s=10, focus_window_s=5)
    rig.feed(samples[:, :250])
    rig.session.apply(Toggle("focus"))
    frames = rig.feed(samples[:, 250:], 25).frames
    before, last = next(frame for frame in frames if frame.stop >= 4900), frames[-1]
    assert (before.controls[1].value, last.controls[1].value) == (0, 1)
    assert last.controls[0].feature > 1.5 * before.controls[0].feature
    rig.session.apply(Toggle("focus"))
    assert rig.session.focus.state.word == "idle"


def test_the_program_sends_both_as_osc(needs, tmp_path):
    needs("oscdump")
    Path("a.toml").write_text("[focus]\nwarmup_s = 0\nbaseline_s = 1\nwindow_s = 1\n")
    with oscdump(tmp_path) as dump:
        assert not run("--headless", "--focus", "--config=a.toml", "--duration=5", "--osc", dump.target).returncode
        messages = dump.messages()
    types = {address: kinds for address, kinds, _ in messages}
    assert (types["/eeg/engagement"], types["/eeg/focus"]) == ("f", "i")
    assert next(values for address, _, values in messages if address == "/eeg/focus/state") == ['"baseline"']
