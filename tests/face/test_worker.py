"""The worker's process, alone and in the real program."""

from pathlib import Path

import psutil
import pytest

from eegterm.config.face import FaceSettings
from eegterm.core.notices import Notices
from eegterm.face import run
from eegterm.face.tracker import FaceTracker
from tests.face.portrait import film, no_face, portrait
from tests.support.oscdump import oscdump
from tests.support.running import headless, read_until, wait_until

pytestmark = pytest.mark.usefixtures("ready")


def workers(parent=None):
    children = psutil.Process(parent).children()
    return [child for child in children if child.status() != "zombie" and "eegterm.face.worker" in child.cmdline()]


@pytest.fixture
def tracker():
    film("v.avi", [portrait()] * 300, fps=10)
    notices, seen = Notices(), []
    tracker = FaceTracker(FaceSettings(input="v.avi"), notices, lambda face, _: seen.append(face))
    tracker.seen, tracker.said = seen, lambda: " ".join(notice.text for notice in notices.current())
    yield tracker
    tracker.close()


def test_it_starts_again_after_a_crash_and_stops_when_told(tracker):
    tracker.switch(None)
    wait_until(lambda: tracker.seen)
    tracker.switch(True)
    (worker,) = workers()
    assert worker.nice() != psutil.Process().nice()
    worker.kill()
    wait_until(lambda: tracker.status.state == "failed")
    assert "its worker crashed" in tracker.said() and tracker.status.face is None
    tracker.switch(None)
    wait_until(lambda: tracker.status.face)
    (worker,) = workers()
    tracker.switch(None)
    assert (tracker.status.state, tracker.status.face, tracker.said()) == ("off", None, "")
    wait_until(lambda: not worker.is_running())


def test_a_hung_worker_loses_its_face_and_is_then_ended(tracker, monkeypatch):
    tracker.switch(True)
    wait_until(lambda: tracker.seen)
    (worker,) = workers()
    worker.suspend()
    monkeypatch.setattr(run, "_STALE_S", 0.1)
    wait_until(lambda: tracker.status.face is None)
    monkeypatch.setattr(run, "_HUNG_S", 0.2)
    wait_until(lambda: tracker.status.state == "failed")
    assert "v.avi gave no picture" in tracker.said()
    assert not worker.is_running()


def test_without_models_the_eeg_goes_on(needs, tmp_path, monkeypatch):
    needs("oscdump")
    monkeypatch.delenv("EEGTERM_FACE_MODELS")
    with oscdump(tmp_path) as dump, headless("--face=v.avi", "--osc", dump.target) as process:
        if "Face control is off" not in process.log:
            read_until(process, "Face control is off")
        assert "the face models are not set up. Run: eegterm face --setup" in process.log
        dump.sync("/test/failed")
        wait_until(lambda: "/eeg/" in dump.path.read_text().partition("/test/failed")[2])


@pytest.mark.own_network
def test_a_video_reaches_osc_and_a_mapping_offline_and_leaves_nothing(needs, tmp_path, monkeypatch):
    needs("oscdump")
    film("v.avi", [portrait()] * 6 + [no_face()] * 4 + [portrait(20)] * 300, fps=10)
    Path("a.toml").write_text(
        '[osc]\nraw = false\nface_synth = true\n[[mappings]]\nname = "pan"\nfeature = "roll"\nsmoothing_s = 0\n'
    )
    for name in ("HOME", "TMPDIR", "EEGTERM_DATA_DIR"):
        monkeypatch.setenv(name, str(tmp_path))

    def values(address):
        return [float(sent[0]) for at, _, sent in dump.messages() if at == address]

    with oscdump(tmp_path) as dump, headless("--face=v.avi", "--config=a.toml", "--osc", dump.target) as process:
        wait_until(lambda: max(values("/eeg/control/pan"), default=0) > 0.7)
        (worker,) = workers(process.pid)
        assert not worker.net_connections("all")
        assert [file.path for file in worker.open_files() if file.mode != "r"] == []
        loaded = [" ".join(m.path for m in psutil.Process(pid).memory_maps()) for pid in (process.pid, worker.pid)]
        assert ["/cv2/" in libraries for libraries in loaded] == [False, True]
        process.kill()
        wait_until(lambda: not worker.is_running() or worker.status() == "zombie")
        dump.sync("/test/ended")
        roll = values("/cv/face/roll")
        assert 30 * (roll[-1] - roll[0]) == pytest.approx(20, abs=2)
        assert max(values("/eeg/control/pan")) == pytest.approx((roll[-1] + 1) / 2, abs=0.03)
        assert all(min(abs(value - roll[0]), abs(value - roll[-1])) < 0.05 for value in roll)
        for name in ("mouth", "smile"):
            assert values(f"/cv/face/{name}") == values(f"/faceSynth/{name}")
            assert len(values(f"/cv/face/{name}")) == len(roll)
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["a.toml", "oscdump.txt", "v.avi"]
