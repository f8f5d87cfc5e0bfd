import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import eegterm
from tests.support import reference


def test_read_gives_what_mne_gives(data):
    path = data / "eegmmidb/S001R03.edf"
    raw, samples = reference.read_with_mne(path)
    signal = eegterm.read(path, channels=["oz", "C3"], start_s=2, end_s=10)
    assert (signal.fs, signal.channels, signal.units, signal.start_s) == (160, ("Oz", "C3"), ("µV", "µV"), 2)
    np.testing.assert_allclose(signal.samples, samples[[61, 8], 320:1600], atol=1e-9)
    assert signal.events == tuple((at, text) for at, _, text in reference.notes(raw, "") if 2 <= at < 10)
    assert eegterm.read(str(path)).samples.shape == samples.shape


def test_analyze_gives_the_published_bar(data):
    first, *rest = eegterm.analyze(data / "eegmmidb/S001R02.edf", filtered=False, channels="Oz")
    assert (first.bar, first.start_s, first.end_s, first.samples, len(rest)) == (1, 0, 2, 320, 29)
    assert first.power[0] == pytest.approx([606.532, 244.759, 1708.962, 293.615, 66.990], abs=1e-3)


def test_tempo_is_a_number_of_any_kind_or_a_song(data):
    path = data / "eegmmidb/S001R02.edf"
    bar = next(eegterm.analyze(path, tempo=np.float64(60), meter="3/4", bars=np.int64(2), offset_s=1))
    assert (bar.start_s, bar.end_s, bar.numerator) == (1, 7, 3)
    bar = next(eegterm.analyze(path, tempo=data / "midi/math-metal.mid"))
    assert bar.end_s == pytest.approx(1.8947, abs=1 / 320)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: eegterm.read("none.edf"), "cannot read none.edf"),
        (lambda: eegterm.read("a.json", channels=["Q"]), "no channel 'Q'"),
        (lambda: eegterm.read("a.json", start_s=9), "no sample from 9 s"),
        (lambda: eegterm.read("a.json", start_s=float("nan")), "no stretch"),
        (lambda: list(eegterm.analyze("a.json", tempo="midi")), "live clock"),
        (lambda: list(eegterm.analyze("a.json", bars=0)), "bars"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    Path("a.json").write_text('{"fs": 200, "rest": [1, 2, 3]}')
    with pytest.raises(eegterm.EegtermError, match=cause):
        call()


def test_a_notice_is_a_warning():
    Path("a.json").write_text('{"fs": 200, "rest": [1, 2, 3]}')
    with pytest.warns(UserWarning, match="no whole window"):
        assert list(eegterm.analyze("a.json")) == []


def test_importing_loads_nothing_until_it_is_used():
    code = "import sys, eegterm; assert 'numpy' not in sys.modules; from eegterm import *; print(BANDS[2])"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "alpha\n"
