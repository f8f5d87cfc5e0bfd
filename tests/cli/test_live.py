"""The whole program, in a real pseudo-terminal and headless."""

import os
import re
import signal
import socket
import time
from pathlib import Path

import numpy as np
import psutil
import pytest

from eegterm.sources.head import SimulatedHead
from tests.support import reference
from tests.support.cyton import EmulatedCyton
from tests.support.oscdump import oscdump
from tests.support.reference import notes, read_with_mne
from tests.support.running import finish, free_port, headless, run, table, wait_until

Terminal = pytest.importorskip("tests.support.terminal", reason="needs a POSIX terminal").Terminal

RECORDED = re.compile(r"REC 00:(?!00)")


def engine_of(terminal):
    [engine] = psutil.Process(terminal.process.pid).children()
    return engine


def test_real_eeg_cut_by_a_real_song_is_shown_sent_and_recorded(data, needs, tmp_path):
    needs("oscdump")
    source, song = data / "eegmmidb/S001R02.edf", data / "midi/math-metal.mid"
    with oscdump(tmp_path) as dump:
        with Terminal(
            "--source", source, "--tempo", song, "--osc", dump.target, "--record", "take.bdf"
        ) as terminal:
            terminal.wait_for("S001R02.edf", "190.0", "6/4", "┴ bar 2", "REC 00:0", "Fc5", "● good", "alpha")
            terminal.press("m")
            terminal.wait_for("4/4", "┴ bar 5")
            terminal.press("qq")
            assert terminal.exit_status() == 0
            assert b"Saved" in terminal.output
        messages = dump.messages()
    bars = [(int(a[0]), int(a[1]), int(a[1]) + int(a[2])) for address, _, a in messages if address == "/eeg/bar"]
    assert bars[:4] == [(1, 0, 303), (2, 303, 606), (3, 606, 909), (4, 909, 1112)]
    raw, recorded = read_with_mne("take.bdf")
    np.testing.assert_allclose(recorded, read_with_mne(source)[1][:, : recorded.shape[1]], atol=1e-9)
    assert len(notes(raw, "marker 1")) == 1
    rows = table("take.bdf", "--channels", "Oz", "--power", "relative")
    assert [(int(r["bar"]), *(round(float(r[e]) * 160) for e in ("start_s", "end_s"))) for r in rows] == bars
    for band in reference.BANDS:
        sent = [float(arguments[0]) for address, _, arguments in messages if address == f"/eeg/bar/{band}/CH62"]
        assert sent == pytest.approx([float(row[band]) for row in rows], abs=1e-4)


def test_keys_reach_the_engine_and_nothing_is_recorded_unasked(tmp_path):
    port = free_port()
    with Terminal("--osc", port) as terminal:
        terminal.wait_for("SIMULATED", "band-pass 1-50 Hz", "notch 60 Hz", f"OSC :{port}", "REC off")
        assert not list(tmp_path.iterdir())
        terminal.press("fncor]</.")
        terminal.wait_for("band-pass off", "notch off", "CAR on", "OSC off", RECORDED, "2 bars", "3/8", "121.0")
        terminal.press("r")
        terminal.wait_for("REC off", "Saved")
        terminal.press("\x03")
        assert terminal.exit_status() == 0
    [take] = Path("recordings").glob("*.bdf")
    assert read_with_mne(take)[1].shape[1] >= 250


def test_it_survives_resizing_and_mashed_keys():
    random = np.random.default_rng(0)
    with Terminal("--source", "demo:40") as terminal:
        terminal.wait_for("● good")
        for _ in range(25):
            terminal.resize(int(random.integers(1, 200)), int(random.integers(1, 60)))
            terminal.press("".join(random.choice(list("12345?mtd,.<>/[]fblLhHnNcw-+auTg "), 12)))
            time.sleep(0.1)
            terminal.drain()
        terminal.resize(60, 20)
        terminal.wait_for("The terminal is 60x20", "80x24")
        terminal.resize(80, 24)
        terminal.press("15")
        terminal.wait_for("Channels", "variance")
        terminal.press("qq")
        assert terminal.exit_status() == 0


def test_a_frozen_screen_does_not_hold_up_the_recording():
    with Terminal("--record", "a.bdf", "--source", "demo:64") as terminal:
        terminal.wait_for("● good")
        terminal.process.send_signal(signal.SIGSTOP)
        size = Path("a.bdf").stat().st_size
        wait_until(lambda: Path("a.bdf").stat().st_size > size + 3 * 64 * 250 * 3)
        terminal.process.send_signal(signal.SIGCONT)
        terminal.press("qq")
        assert terminal.exit_status() == 0


def test_sigterm_closes_the_recording_and_leaves_no_process():
    with Terminal("--record", "a.bdf") as terminal:
        terminal.wait_for(RECORDED)
        engine = engine_of(terminal)
        terminal.process.terminate()
        assert terminal.exit_status() == 0
        assert not engine.is_running()
    assert read_with_mne("a.bdf")[1].shape[1] >= 250


def test_an_engine_that_dies_is_reported():
    with Terminal() as terminal:
        terminal.wait_for("● good")
        engine_of(terminal).kill()
        assert terminal.exit_status() == 2
        assert b"the engine ended without warning" in terminal.output


def test_an_error_at_start_is_left_on_the_terminal():
    with Terminal("--source", "missing.edf") as terminal:
        assert terminal.exit_status() == 2
        assert terminal.output.endswith(b"eegterm: cannot read missing.edf: no such file or directory\r\n")


def test_listeners_bind_to_loopback():
    with headless(
        "--source", f"udp:{free_port()}", "--tempo", f"midi-tcp:{free_port(socket.SOCK_STREAM)}"
    ) as engine:
        assert [c.laddr.ip for c in psutil.Process(engine.pid).net_connections()] == ["127.0.0.1"] * 2
        os.kill(engine.pid, signal.SIGINT)
        finish(engine)


def test_a_headless_replay_ends_with_its_file_and_keeps_its_bar_lines_gaps_and_markers():
    original = Path(__file__).parents[1] / "outputs" / "format_1.bdf"
    assert run("--headless", "--source", original, "--record", "a.bdf").returncode == 0
    (first, samples), (second, again) = read_with_mne(original), read_with_mne("a.bdf")
    assert np.array_equal(samples, again)
    assert len(notes(first, "")) > 20
    assert notes(first, "")[:-1] == notes(second, "")[:-1]  # The last is the padding.


def test_the_source_is_paused_changed_and_its_channels_named_from_inside_the_app():
    with Terminal("--record", "a.bdf") as terminal:
        terminal.wait_for(RECORDED, "● good")
        terminal.press("p")
        terminal.wait_for("demo paused")
        terminal.press("p\x1b[Bxe")
        terminal.wait_for("● off", "New name for Fp1")
        terminal.press("Nose\r")
        terminal.wait_for("▸Nose", "7 usable")
        terminal.press("s")
        terminal.wait_for("udp:12345")
        terminal.press("missing.edf\r")
        terminal.wait_for("Not connected: cannot read missing.edf", "● demo", "● REC")
        terminal.press("f.s")
        terminal.wait_for("udp:12345")
        terminal.press("synthetic\r")
        terminal.wait_for("● Synthetic", "16 ch", "goes on in a_2.bdf", "band-pass off", "121.0", RECORDED)
        terminal.press("p")
        terminal.wait_for("Synthetic paused")
        time.sleep(1)
        terminal.press("p")
        terminal.wait_for("░ gap", "loss 0.0%")
        terminal.press("qq")
        assert terminal.exit_status() == 0
    first, second = read_with_mne("a.bdf"), read_with_mne("a_2.bdf")
    np.testing.assert_allclose(first[1], SimulatedHead(8, 250, 1).take(first[1].shape[1]), atol=0.0112)
    assert len(second[1]) == 16
    assert notes(second[0], "BAD_gap")[0][1] >= 1


def test_the_gain_key_sets_the_board_up_again():
    with EmulatedCyton() as board, Terminal("--source", f"cyton:{board.port}") as terminal:
        terminal.wait_for("● Cyton ", "250 Hz", "bar 1")
        terminal.press("G")
        wait_until(lambda: terminal.text() and board.gains == [12] * 8 and board.began_s)
        terminal.press("qq")
        assert terminal.exit_status() == 0


def test_the_live_engine_never_loads_scipy():
    log = run("--headless", "--duration", 0.3, "--osc", 9, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    assert "numpy" in log and "scipy" not in log
