import contextlib
import os
import shutil
import signal
import sqlite3
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

from eegterm.core.stream import Event
from eegterm.engine.commands import Mark, Toggle
from eegterm.face.reading import Face
from eegterm.questions import writer
from eegterm.questions.reader import read_store
from eegterm.sources.head import SimulatedHead
from tests.questions.takes import assert_summary, desk_on, powers, record, sql
from tests.support.reference import filtered, read_with_mne
from tests.support.rig import Rig, cyton_info, noise
from tests.support.running import headless, wait_until

UNFILTERED = {"filters_bandpass": False, "filters_notch": "off"}


def names():
    return sorted(path.name for path in Path().iterdir())


def test_a_recording_begun_mid_signal_stores_scipys_frames_on_its_own_timeline():
    rig, samples = Rig(cyton_info(2), focus_start=True, focus_warmup_s=3, **UNFILTERED), noise(2, 10)
    label = "'); DROP TABLE frames; -- \x1b[2J"
    with desk_on(rig) as desk:
        rig.feed(samples[:, :300])
        desk.record(Path("a.bdf"))
        rig.feed(samples[:, 300:1500])
        rig.session.see_face(Face(0.25, 0.5, -0.75), 5.2)
        rig.session.apply(Mark(6.2, label))
        rig.feed(samples[:, 1500:])
    assert names() == ["a.bdf", "a.sqlite"]
    assert sql("PRAGMA user_version") + sql("PRAGMA journal_mode") == [(1,), ("delete",)]
    starts_s, states, blobs = zip(*sql("SELECT start_s, focus, power FROM frames"), strict=True)
    np.testing.assert_allclose(starts_s, np.arange(1.5, 8.1, 0.5) - 1.2)
    stored = np.frombuffer(b"".join(blobs), "<f4").reshape(-1, 2, 5)
    np.testing.assert_allclose(stored, powers(samples, 250)[3:], rtol=1e-5)
    assert states == ("warm-up",) * 2 + ("baseline",) * 12
    np.testing.assert_allclose(sql("SELECT * FROM faces"), [(4, 0.25, 0.5, -0.75)], atol=0.01)
    np.testing.assert_allclose(sql("SELECT * FROM bars")[:2], [(0.8, 2), (2.8, 3)])
    assert sql("SELECT round(time_s, 1), label FROM markers") == [(5, label)]


def test_a_new_source_gets_a_new_store_and_a_change_of_filter_is_noted():
    first, second = Rig(cyton_info(2)), Rig(cyton_info(3))
    with desk_on(first) as desk:
        desk.record(Path("a.bdf"))
        first.feed(noise(2, 3))
        first.session.apply(Toggle("bandpass"))
        first.feed(noise(2, 1))
        desk.follow(second.session)
        second.feed(noise(3, 3))
    assert names() == ["a.bdf", "a.sqlite", "a_2.bdf", "a_2.sqlite"]
    assert read_store(Path("a.sqlite")).take.filters == "band-pass 1-50, notch auto; then notch auto"
    assert sql("SELECT start_s, length(power) FROM frames", "a_2.sqlite") == [(0, 60), (0.5, 60), (1, 60)]


def test_no_recording_leaves_no_store():
    with desk_on(Rig(cyton_info(1))) as desk:
        desk.record(Path("a.bdf"))
    assert names() == []


def test_a_file_in_the_way_is_kept_and_the_recording_goes_on():
    Path("a.sqlite").write_text("precious")
    assert "a.sqlite exists" in record().said()
    assert (Path("a.sqlite").read_text(), read_with_mne("a.bdf")[1].shape) == ("precious", (2, 2000))


def test_the_last_of_the_disk_is_left_to_the_recording(monkeypatch):
    monkeypatch.setattr(writer, "LEAST_FREE_BYTES", 2**62)
    assert "nearly full" in record().said()
    assert names() == ["a.bdf"]


def test_a_stuck_store_holds_up_neither_engine_nor_recorder(monkeypatch):
    free, add = threading.Event(), writer.StoreWriter.add
    monkeypatch.setattr(writer.StoreWriter, "add", lambda *given: (free.wait(60), add(*given)))
    with desk_on(rig := Rig(cyton_info(1))) as desk:
        desk.record(Path("a.bdf"))
        rig.feed(noise(1, 3))
        wait_until(lambda: desk.outputs[-1].report().path)
        rig.feed(noise(1, 3))
        wait_until(lambda: desk.recorded_s == 6)
        assert sql("SELECT count(*) FROM frames") == [(0,)]
        free.set()
    assert sql("SELECT count(*) FROM frames") == [(9,)]


def stored_frames():
    with contextlib.suppress(sqlite3.Error):
        return Path("a.sqlite").exists() and sql("SELECT count(*) FROM frames")[0][0]


def test_it_is_read_while_written_after_kill_9_and_from_a_read_only_folder(ask):
    with headless("--record", "a.bdf", "--no-filter") as engine:
        seen = wait_until(lambda: (stored_frames() or 0) >= 2 and stored_frames())
        assert ask("a.bdf", "alpha", "--json").json["origin"] == "stored in a.sqlite"
        engine.send_signal(signal.SIGKILL)
    Path("kept").mkdir()
    for name in ("a.sqlite", "a.sqlite-wal"):
        shutil.copy(name, "kept")
    Path("kept").chmod(0o555)
    # Root writes anywhere, unless it gives up that power.
    confined = ["setpriv", "--bounding-set=-dac_override"] * (os.name == "posix" and os.geteuid() == 0)
    code = "from eegterm.questions.reader import *; print(len(read_store(Path('kept/a.sqlite')).take.frames))"
    assert int(subprocess.check_output([*confined, sys.executable, "-c", code])) >= seen
    assert len(list(Path("kept").iterdir())) == 2
    result = ask("a.bdf", "alpha", "--json").json
    assert (result["origin"], sql("PRAGMA integrity_check")) == ("stored in a.sqlite", [("ok",)])
    expected = powers(SimulatedHead(8, 250, 1).take(10_000), 250)[: result["frames"], 0]
    assert_summary(result["summary"]["Fp1"], expected)


def test_ask_reads_the_store_unless_other_filters_are_wanted(ask):
    record()
    played, saved = noise(2, 8, hum_hz=0), read_with_mne("a.bdf")[1]
    stored, other = ask("a.bdf", "alpha", "--json"), ask("a.bdf", "alpha", "--json", "--band", "6-20")
    assert (stored.json["origin"], stored.err, other.json["origin"]) == (
        "stored in a.sqlite",
        "",
        "computed from a.bdf",
    )
    assert_summary(stored.json["summary"]["CH2"], powers(filtered(played, 250), 250)[:, 1])
    assert_summary(other.json["summary"]["CH2"], powers(filtered(saved, 250, (6, 20)), 250)[:, 1])
    assert "Bar 2 is 0:03-0:06" in ask("a.bdf", "bar 2", "--tempo", 60, "--meter", "3/4").out
    assert names() == ["a.bdf", "a.sqlite"]


def test_face_values_outlast_computing_afresh(ask):
    with desk_on(rig := Rig(cyton_info(1))) as desk:
        desk.record(Path("a.bdf"))
        rig.feed(noise(1, 5), 125)
        for time_s, smile in ((1, 0.1), (3, 0.9), (4, 0.2)):
            rig.session.see_face(Face(0, smile, 0), time_s)
    said = ask("a.bdf", "When did I smile most?", "--no-filter").out
    assert "highest at 0:03 (bar 2), with 0.90 against a mean of 0.40" in said


def test_focus_that_was_never_started_is_worked_out_as_for_any_file(ask):
    record(seconds=12, focus_warmup_s=1, focus_baseline_s=2, focus_window_s=2, focus_margin=0)
    Path("a.toml").write_text("[focus]\nwarmup_s = 1\nbaseline_s = 2\nwindow_s = 2\nmargin = 0\n")
    stored, computed = (ask("a.bdf", "focus", "--config", "a.toml", *more).out for more in ([], ["--band", "1-50"]))
    assert ("stored in" in stored, "computed from" in computed, "12 judged frames" in stored) == (True,) * 3
    assert stored.splitlines()[0] == computed.splitlines()[0]


def swap():
    record("b.bdf", seed=1)
    Path("b.sqlite").replace("a.sqlite")


@pytest.mark.parametrize(
    ("harm", "words"),
    [
        (lambda: Path("a.sqlite").unlink(), "There is no a.sqlite"),
        (lambda: Path("a.sqlite").write_text("not a database " * 99), "damaged"),
        (lambda: os.truncate("a.sqlite", 9000), "damaged"),
        (lambda: sql("UPDATE frames SET power = x'00' WHERE rowid = 3"), "damaged"),
        (lambda: sql("UPDATE frames SET start_s = 'soon' WHERE rowid = 3"), "damaged"),
        (lambda: sql("DELETE FROM frames WHERE start_s > 1"), "only part"),
        (lambda: sql("PRAGMA application_id = 0"), "not a frame store"),
        (swap, "another recording"),
    ],
)
def test_an_unusable_store_is_a_notice_and_the_frames_are_computed(ask, harm, words):
    record()
    harm()
    before = {path: path.read_bytes() for path in Path().iterdir()}
    result = ask("a.bdf", "alpha", "--json")
    assert words in result.err
    assert_summary(result.json["summary"]["CH1"], powers(filtered(read_with_mne("a.bdf")[1], 250), 250)[:, 0])
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_later_version_is_refused(ask):
    record()
    sql("PRAGMA user_version = 2")
    result = ask("a.bdf", "alpha")
    assert (result.status, "version 2" in result.err, "Upgrade" in result.err) == (2, True, True)


def test_a_store_of_version_1_still_opens():
    """The file was written once, from the simulated head, and must never be made again."""
    take = read_store(Path(__file__).with_name("version_1.sqlite")).take
    np.testing.assert_allclose(take.frames.power, powers(SimulatedHead(2, 250, 1).take(1250), 250), rtol=1e-5)
    assert (take.info.simulated, take.filters, take.bars) == (True, "no filter", [(0, 1), (2, 2), (4, 3)])
    assert take.markers == [Event(0, "eyes open", 3)]
    np.testing.assert_allclose(take.faces, [(1, 0.25, 0.5, -0.75)])
