import contextlib
import signal
import time
from pathlib import Path

import edfio
import numpy as np
import pytest

from eegterm.core.errors import EegtermError
from eegterm.core.meter import Meter
from eegterm.core.stream import Block, Channel, Event, SignalInfo
from eegterm.engine.commands import Adjust, Downbeat, Mark
from eegterm.outputs.recorder import Recorder, dated_path
from eegterm.sources.base import Delivery
from eegterm.sources.head import SimulatedHead
from eegterm.tempo.follower import ClockFollower
from tests.support import cyton
from tests.support.files import read
from tests.support.oscdump import oscdump
from tests.support.reference import notes, read_with_mne
from tests.support.rig import Rig, cyton_info, noise
from tests.support.running import finish, headless, table, wait_until
from tests.support.stage import stage, steps_anywhere


@contextlib.contextmanager
def recording(rig):
    recorder = Recorder(Path("a.bdf"), rig.notices)
    rig.session.attach(recorder)
    try:
        yield recorder
        rig.session.flush()
    finally:
        recorder.close()
        recorder.wait()
    assert recorder.failure is None


def analyzed_edges(fs=250, shift=0):
    rows = table("a.bdf", "--channels", "CH1")
    return [(int(r["bar"]), *(round(float(r[edge]) * fs) + shift for edge in ("start_s", "end_s"))) for r in rows]


def test_every_count_of_a_cyton_survives_in_three_other_readers():
    counts = cyton.counts(0, 1013)
    counts[:, :2] = [2**23 - 1, 1 - 2**23]
    with recording(rig := Rig(cyton_info(8))):
        rig.feed(counts * cyton.COUNT_UV)
    np.testing.assert_allclose(read_with_mne("a.bdf")[1], counts * cyton.COUNT_UV, atol=1e-6)
    np.testing.assert_allclose(read("a.bdf")[1], counts * cyton.COUNT_UV, atol=1e-6)
    assert np.array_equal([s.digital[:1013] for s in edfio.read_bdf("a.bdf").signals], counts)
    with pytest.importorskip("pyedflib").EdfReader("a.bdf") as reader:
        assert np.array_equal(reader.readSignal(7, digital=True)[:1013], counts[7])
        assert "bar 3" in reader.readAnnotations()[2]
    assert "clipped" not in rig.said()


@pytest.mark.parametrize("fs", [125, 160, 200, 251, 256, 1000, 2048, 12.8, 600.615])
def test_the_rate_comes_back(fs):
    with recording(rig := Rig(cyton_info(1, fs))):
        rig.feed(noise(1, 2.3, fs), 100)
    raw, samples = read_with_mne("a.bdf")
    assert raw.info["sfreq"] == read("a.bdf")[0].info.fs == pytest.approx(fs, rel=1e-8)
    assert samples.shape[1] == round(2.3 * fs)


def test_bar_lines_tempo_meter_markers_and_gaps_are_annotations():
    with recording(rig := Rig(cyton_info(2))):
        rig.feed(noise(2, 1.9), markers=[Event(0.01, "bar 9"), Event(0.02, "Augen zu \x14 ü")])
        for command in (Mark(1.95), Adjust("beats", -1), Adjust("bpm", -60)):
            rig.session.apply(command)
        rig.feed(noise(2, 1))
        rig.feed(noise(2, 1), lost=400)
    raw, _ = read_with_mne("a.bdf")
    assert notes(raw, "bar") == [(0, 0, "bar 1"), (2, 0, "bar 2"), (5, 0, "bar 3")]
    assert notes(raw, "tempo") == [(0, 0, "tempo 120"), (2, 0, "tempo 60")]
    assert notes(raw, "meter") == [(0, 0, "meter 4/4"), (2, 0, "meter 3/4")]
    assert notes(raw, "BAD_gap") == [(2.9, pytest.approx(1.6), "BAD_gap")]
    back = read("a.bdf")[0]
    assert [(m.time_s, m.label) for m in back.markers] == [
        (0.01, "bar 9"),
        (0.02, "Augen zu   ü"),
        (1.95, "marker 1"),
    ]
    assert back.gaps == [(725, 1125)]
    assert [row["quality"] == "gap" for row in table("a.bdf", "--channels", "ch2")] == [False, True]


def test_analyze_gives_the_edges_and_powers_of_a_run_cut_by_a_jittery_clock():
    samples, sent = noise(1, 61), 0
    with recording(rig := Rig(cyton_info(1), ClockFollower(Meter()))):
        for time_s, what in stage(steps_anywhere, 60, seed=6).events:
            if isinstance(what, int):
                rig.session.receive(Delivery([Block(samples[:, sent:what])], time_s))
                rig.session.follow_clock(time_s)
                sent = what
            else:
                rig.tempo.receive(what, time_s)
    assert len(rig.seen.edges) > 20
    assert analyzed_edges() == rig.seen.edges
    found = [(float(row["bpm"]), float(row["alpha"])) for row in table("a.bdf")]
    np.testing.assert_allclose(found, [(f.window.bpm, f.power[0, 2]) for f in rig.seen.bars], rtol=1e-3)


def test_a_recording_begun_mid_bar_keeps_edges_that_fall_between_samples():
    rig = Rig(cyton_info(1), tempo_meter="7/8")
    rig.feed(noise(1, 2.5)[:, :611])
    with recording(rig):
        rig.feed(noise(1, 9.8))
        rig.session.apply(Downbeat(12.3))
        rig.feed(noise(1, 8))
    assert analyzed_edges(shift=611) == rig.seen.edges[2:]


def test_a_storm_of_gaps_and_markers_loses_no_annotation():
    markers = [Event(0, f"m{n} " + "x" * 150) for n in range(40)]
    with recording(rig := Rig(cyton_info(1))):
        for _ in range(1000):
            rig.feed(noise(1, 0.004), lost=1)
        rig.feed(noise(1, 0.004), markers=markers)
    back = read("a.bdf")[0]
    assert (back.samples, back.markers) == (2001, markers)
    assert analyzed_edges() == rig.seen.edges
    assert all(any(start <= lost < stop for start, stop in back.gaps) for lost in range(0, 2000, 2))


def test_clipping_is_announced_and_annotated():
    samples = noise(2, 2)
    samples[1, 110:120] = 200_000
    with recording(rig := Rig(cyton_info(2))):
        rig.feed(samples)
    assert "clipped 10 values on CH2" in rig.said()
    assert notes(read_with_mne("a.bdf")[0], "BAD_clipped") == [(0.44, pytest.approx(0.04), "BAD_clipped")]


def test_a_source_of_unknown_range_gets_one_that_holds_it():
    samples = noise(2, 1) * [[1], [30]]
    with recording(
        rig := Rig(SignalInfo(250, (Channel("Ä very long channel name"), Channel("Ä very long channel 2"))))
    ):
        rig.feed(samples)
    np.testing.assert_allclose(read_with_mne("a.bdf")[1], samples, rtol=2e-7)


def test_never_overwrites_and_leaves_no_empty_file():
    Path("a.bdf").write_text("precious")
    with pytest.raises(EegtermError, match="never overwrites"):
        Recorder(Path("a.bdf"), Rig(cyton_info(1)).notices)
    assert Path("a.bdf").read_text() == "precious"
    (first := dated_path("takes")).touch()
    recorder = Recorder(dated_path("takes"), Rig(cyton_info(1)).notices)
    recorder.close()
    recorder.wait()
    assert list(Path("takes").iterdir()) == [first]


def test_a_recording_of_format_1_still_opens():
    """The file was written once, by the first release, and must never be made again."""
    back, samples, _ = read(Path(__file__).with_name("format_1.bdf"))
    assert (back.info.fs, back.info.names, back.samples, back.gaps) == (250, ["CH1", "CH2"], 1135, [(600, 625)])
    np.testing.assert_allclose(samples[:, :600], cyton.counts(0, 600)[:2] * cyton.COUNT_UV, atol=1e-6)
    assert [(b.bar, b.time_s, str(b.meter)) for b in back.beats if b.number == 1] == [
        (1, 0, "7/8"),
        (2, 1.75, "7/8"),
        (3, 3.5, "7/8"),
    ]
    assert back.markers == [Event(0.5, "bar 9"), Event(1.0, "eyes closed")]


def test_a_recording_of_a_later_format_is_refused():
    Path("a.bdf").write_bytes(
        Path(__file__).with_name("format_1.bdf").read_bytes().replace(b"eegterm_1", b"eegterm_9")
    )
    with pytest.raises(EegtermError, match="version 9"):
        read("a.bdf")


def test_after_kill_9_mne_opens_it_with_under_a_second_missing(needs, tmp_path):
    needs("oscdump")
    with oscdump(tmp_path) as dump:
        with headless("--record", "a.bdf", "--osc", dump.target) as engine:
            wait_until(lambda: "/eeg/bar " in dump.path.read_text())
            time.sleep(1.33)
            engine.send_signal(signal.SIGKILL)
        acquired = max(int(arguments[0]) for address, _, arguments in dump.messages() if address == "/eeg/frame")
    raw, samples = read_with_mne("a.bdf")
    assert acquired - 250 <= samples.shape[1]
    np.testing.assert_allclose(samples, SimulatedHead(8, 250, 1).take(samples.shape[1]), atol=0.0112)
    assert notes(raw, "bar")[:2] == [(0, 0, "bar 1"), (2, 0, "bar 2")]


def test_a_full_disk_stops_the_recording_loudly_and_the_show_goes_on(needs, tmp_path):
    needs("oscdump")
    resource = pytest.importorskip("resource")

    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))

    with oscdump(tmp_path) as dump:
        with headless("--record", "a.bdf", "--osc", dump.target, "--duration", 4, preexec_fn=small_disk) as engine:
            log = finish(engine, status=2)
        assert [arguments[0] for address, _, arguments in dump.messages() if address == "/eeg/bar"] == ["1", "2"]
    assert "RECORDING STOPPED" in log
    assert "a.bdf keeps the first 2.2 s" in log
    np.testing.assert_allclose(read_with_mne("a.bdf")[1], SimulatedHead(8, 250, 1).take(550), atol=0.0112)
    assert len(edfio.read_bdf("a.bdf").signals[0].data) == 550
