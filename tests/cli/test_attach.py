"""An engine that outlives its screen, in pseudo-terminals and through a real sshd on loopback."""

import getpass
import os
import re
import shlex
import signal
import socket
import subprocess
import sys
import time
import zlib
from pathlib import Path

import numpy as np
import psutil
import pytest

from eegterm.engine import rendezvous
from eegterm.sources.head import SimulatedHead
from tests.support.oscdump import oscdump
from tests.support.reference import notes, read_with_mne
from tests.support.running import COMMAND, finish, free_port, headless, read_until, run, wait_until

Terminal = pytest.importorskip("tests.support.terminal", reason="needs a POSIX terminal").Terminal
RECORDED = re.compile(r"REC 00:(?!00)")
BYTES_PER_S = 8 * 250 * 3


def has_ended(number):
    return not psutil.pid_exists(number) or psutil.Process(number).status() == psutil.STATUS_ZOMBIE


def grows(path, seconds):
    size = Path(path).stat().st_size
    wait_until(lambda: Path(path).stat().st_size > size + 1.25 * seconds * BYTES_PER_S)


def assert_whole(path, at_least_s):
    raw, samples = read_with_mne(path)
    assert samples.shape[1] >= at_least_s * 250
    assert not notes(raw, "BAD_gap")
    np.testing.assert_allclose(samples, SimulatedHead(8, 250, 1).take(samples.shape[1]), atol=0.0112)


@pytest.fixture
def ssh(needs, tmp_path):
    """The start of a command line that logs in to an sshd of the test's own."""
    needs("ssh", "ssh-keygen", "/usr/sbin/sshd")
    for key in ("host", "user"):
        subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", tmp_path / key], check=True)
    if os.geteuid() == 0:
        Path("/run/sshd").mkdir(exist_ok=True)
    port = free_port(socket.SOCK_STREAM)
    settings = {
        "ListenAddress": f"127.0.0.1:{port}",
        "HostKey": tmp_path / "host",
        "AuthorizedKeysFile": tmp_path / "user.pub",
        "PidFile": "none",
        "StrictModes": "no",
        "UsePAM": "no",
        "PasswordAuthentication": "no",
    }
    server = subprocess.Popen(
        ["/usr/sbin/sshd", "-D", "-f", os.devnull, *(f"-o{k}={v}" for k, v in settings.items())]
    )
    try:
        wait_until(lambda: psutil.Process(server.pid).net_connections())
        Path("known").write_text(f"[127.0.0.1]:{port} {Path('host.pub').read_text()}")
        client = [
            "ssh",
            "-F",
            os.devnull,
            "-i",
            tmp_path / "user",
            f"-oUserKnownHostsFile={tmp_path / 'known'}",
            "-oBatchMode=yes",
        ]
        folders = [f"{name}={os.environ[name]}" for name in ("EEGTERM_RUNTIME_DIR", "EEGTERM_DATA_DIR")]
        remote = shlex.join(["env", "-C", str(tmp_path), "LANG=C.UTF-8", "COLORTERM=truecolor", *folders, *COMMAND])
        yield [*client, "-C", "-t", "-p", str(port), f"{getpass.getuser()}@127.0.0.1", remote]
    finally:
        server.terminate()
        server.wait()


def test_a_recording_outlives_a_killed_ssh_client_and_is_rejoined_with_its_history(ssh):
    with Terminal("--record", "a.bdf", command=ssh) as first:
        first.wait_for(RECORDED)
        [number] = rendezvous.running()
        screen = psutil.Process(number).ppid()
        first.process.kill()
        wait_until(lambda: has_ended(screen))
    grows("a.bdf", 2)
    with Terminal("attach", command=ssh) as second, Terminal("attach") as third:
        second.wait_for(RECORDED, "SIMULATED")
        second.press("\x1b[C\x1b[C\x1b[C")
        second.wait_for("30 s", "◆ eyes open")
        third.wait_for(RECORDED)
        third.press("f")
        third.wait_for("band-pass off")
        second.wait_for("band-pass off")
        result = run("stop")
        assert (result.returncode, second.exit_status(), third.exit_status()) == (0, 0, 0)
    assert re.fullmatch(r"Saved [\d.]+ s to a.bdf\n", result.stderr)
    wait_until(lambda: has_ended(number))
    assert rendezvous.running() == []
    assert_whole("a.bdf", 3)


def test_under_ssh_every_view_stays_within_8_kb_a_second(ssh):
    with Terminal(command=ssh, size=(200, 60)) as terminal:
        terminal.wait_for("● good")
        for view, title in (("1", "Signal"), ("2", "Spectrum"), ("3", "Spectrogram")):
            terminal.press(view)
            terminal.wait_for(f"─ {title} ")
            compressor, size, began_s = zlib.compressobj(6), 0, time.monotonic()
            while time.monotonic() - began_s < 5:
                if data := terminal.drain():
                    size += len(compressor.compress(data) + compressor.flush(zlib.Z_PARTIAL_FLUSH))
            assert 500 < size / (time.monotonic() - began_s) < 8000, title
        terminal.press("q")
        assert terminal.exit_status() == 0


@pytest.mark.parametrize("how", ["hang-up", "kill"])
@pytest.mark.parametrize("busy", [[], ["--record", "a.bdf"], ["--osc", "9"]], ids=["idle", "recording", "sending"])
def test_when_the_screen_goes_only_a_busy_engine_carries_on(how, busy):
    with Terminal(*busy) as terminal:
        terminal.wait_for("● good")
        [number] = rendezvous.running()
        terminal.hang_up() if how == "hang-up" else terminal.process.kill()
        terminal.process.wait(30)
    if busy:
        time.sleep(1)
        assert run("stop").returncode == 0
    wait_until(lambda: has_ended(number))
    assert not list(Path(os.environ["EEGTERM_RUNTIME_DIR"]).glob("*.sock"))
    if "a.bdf" in busy:
        assert_whole("a.bdf", 1)


def test_a_screen_that_crashes_says_so_and_the_recording_goes_on():
    fault = (
        "import sys, eegterm.ui.widgets.bars as b, eegterm.cli as c; b.BarsPanel.body = None; sys.exit(c.main())"
    )
    with Terminal("--record", "a.bdf", command=[sys.executable, "-c", fault]) as terminal:
        terminal.wait_for(RECORDED)
        terminal.press("4")
        assert terminal.exit_status() == 2
    assert b"carries on" in terminal.output
    assert b"internal error" in terminal.output
    assert b"Traceback" not in terminal.output
    grows("a.bdf", 1)
    assert run("stop").returncode == 0
    assert_whole("a.bdf", 2)


def test_q_asks_once_while_recording_and_a_key_detaches():
    with Terminal() as terminal:
        terminal.wait_for("● good")
        terminal.press("D")
        assert terminal.exit_status() == 0
        assert b"'eegterm attach' rejoins it" in terminal.output
    [number] = rendezvous.running()
    with Terminal("attach", number) as terminal:
        terminal.wait_for("● good")
        terminal.press("r")
        terminal.wait_for(RECORDED)
        terminal.press("q")
        terminal.wait_for("Press q again", RECORDED)
        terminal.press("q")
        assert terminal.exit_status() == 0
    wait_until(lambda: has_ended(number))


def test_a_frozen_terminal_holds_up_neither_osc_nor_another_screen_and_the_target_can_be_edited(needs, tmp_path):
    needs("oscdump")
    with oscdump(tmp_path) as dump, Terminal() as frozen:
        frozen.wait_for("● good")
        frozen.press("O")
        frozen.wait_for("Send OSC to")
        frozen.press(f"{dump.port}\r")
        frozen.wait_for(f"OSC :{dump.port}")
        # From here on nobody reads this terminal, so its buffer fills and the screen blocks.
        wait_until(lambda: dump.path.read_text().count("/eeg/frame") > 160)
        with Terminal("attach") as other:
            other.wait_for("● good")
            other.press("q")
            assert other.exit_status() == 0
        counts = [int(arguments[0]) for address, _, arguments in dump.messages() if address == "/eeg/frame"]
    assert np.diff(counts).max() < 250


def test_several_engines_must_be_told_apart_and_a_headless_one_outlives_its_screens():
    assert "no engine" in run("attach").stderr
    with headless() as first, headless("--source", "demo:2", "--record", "a.bdf") as second:
        read_until(second, "running")
        said = run("stop").stderr
        assert f"{first.pid} (demo)" in said
        assert f"{second.pid} (demo, recording" in said
        with Terminal("attach", first.pid) as terminal:
            terminal.wait_for("8 ch")
        second.send_signal(signal.SIGHUP)
        time.sleep(0.5)
        assert rendezvous.running() == sorted([first.pid, second.pid])
        assert run("stop", "--all").returncode == 0
        assert "Saved" in finish(second)
        finish(first)


def test_only_the_same_user_can_attach():
    if not hasattr(os, "geteuid") or os.geteuid() != 0:
        pytest.skip("needs root, to be another user")
    folder = Path(os.environ["EEGTERM_RUNTIME_DIR"])

    def greeting_for_nobody(path):
        read_end, write_end = os.pipe()
        if not (child := os.fork()):
            try:
                os.setuid(65534)
                with socket.socket(socket.AF_UNIX) as caller:
                    caller.connect(str(path))
                    os.write(write_end, caller.recv(100) or b"turned away")
            except PermissionError:
                os.write(write_end, b"no permission")
            finally:
                os._exit(0)
        os.waitpid(child, 0)
        os.close(write_end)
        with os.fdopen(read_end, "rb") as answer:
            return answer.read()

    with headless() as engine:
        path = folder / f"{engine.pid}.sock"
        assert greeting_for_nobody(path) == b"no permission"
        folder.chmod(0o755)
        path.chmod(0o666)
        assert greeting_for_nobody(path) == b"turned away"
        assert "not a folder of yours alone" in run("attach").stderr


def test_plain_is_lines_of_text_that_take_commands():
    process = subprocess.Popen(
        [*COMMAND, "--plain"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, bufsize=1
    )
    lines = []

    def until(words):
        while words not in (line := process.stdout.readline()):
            assert line, lines
            lines.append(line)
        lines.append(line)

    with process:
        until("8 of 8 channels usable.")
        process.stdin.write("r\n")
        until("Recording on.")
        until("alpha")
        process.stdin.write("marker first solo\nnonsense\nq\n")
        until("There is no command 'nonsense'")
        until("Type quit again")
        process.stdin.write("q\n")
        assert process.wait(30) == 0
    assert "Source demo running, 8 channels at 250 hertz, SIMULATED.\n" in lines
    assert all(line.isascii() and line[:-1].isprintable() for line in lines)
    assert notes(read_with_mne(next(Path("recordings").glob("*.bdf")))[0], "first solo")


def test_the_systemd_unit_is_valid_and_its_command_runs(needs, tmp_path):
    needs("systemd-analyze")
    text = (Path(__file__).parents[2] / "configs/eegterm.service").read_text()
    program, *options = re.search(r"^ExecStart=(.*)$", text, re.MULTILINE)[1].split()
    Path("eegterm.service").write_text(text.replace(program, sys.executable))
    checked = subprocess.run(
        ["systemd-analyze", "verify", tmp_path / "eegterm.service"], capture_output=True, text=True
    )
    assert checked.returncode == 0
    assert "eegterm.service" not in checked.stderr
    with headless(*options, "--source", "demo") as engine:
        read_until(engine, "usable")
        engine.terminate()
        assert "Saved" in finish(engine)
    assert_whole(next(Path("recordings").glob("*.bdf")), 1)
