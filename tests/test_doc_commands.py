"""Every eegterm command and the Python example in the manual, run as written.

Only what names this or that computer is exchanged: a serial port, a server's address, the camera and the download.
"""

import contextlib
import itertools
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import mne
import pytest

from eegterm.sources.head import SimulatedHead
from tests.outputs.test_recorder import recording
from tests.support import llm
from tests.support.cyton import EmulatedCyton
from tests.support.rig import Rig
from tests.support.running import SILENT, headless, run, wait_until
from tests.support.terminal import Terminal
from tests.test_docs import PAGES, ROOT, blocks

ELSEWHERE = {"python3", "pip", "csound", "python", "cp", "systemctl", "loginctl", "ssh", "eval"}
"""Programs that have tests of their own, or that would change this computer."""


def commands():
    for page in [*PAGES, ROOT / "examples/README.md"]:
        for line in "".join(blocks(page, "sh")).splitlines():
            yield shlex.split(line, comments=True)


def lay_out(data, folder):
    from tests.face import portrait

    folder.mkdir()
    with contextlib.chdir(folder):
        for name in ("S001R02.edf", "S001R03.edf"):
            shutil.copy(data / "eegmmidb" / name, name)
        for name, source in {"eyes_open": "S001R01", "eyes_closed": "S001R02", "take": "S001R03"}.items():
            shutil.copy(data / f"eegmmidb/{source}.edf", f"{name}.edf")
        shutil.copy("take.edf", "session.edf")
        shutil.copy(data / "midi/math-metal.mid", "song.mid")
        shutil.copy(data / "xdf/clock_resets.xdf", "session.xdf")
        mne.io.read_raw("S001R02.edf", verbose="error").save("session.fif", verbose="error")
        shutil.copytree(ROOT / "examples", ".", dirs_exist_ok=True)
        Path("show.toml").write_text(blocks(ROOT / "docs/connecting.md", "toml")[0])
        Path(portrait.film("take.avi", [portrait.portrait()] * 10)).rename("take.mp4")
        head = SimulatedHead(8, 250, seed=1)
        with recording(rig := Rig(head.info)):
            rig.feed(head.take(5000), 250)
        Path("a.bdf").rename("take.bdf")
        assert run("export", "session.fif", "--to", "regions", "-o", "session").returncode == 0


def is_running(terminal):
    """A screen that shows signal or a meter, or a server that has said where it listens."""
    return re.search(r"loss \d|paused|playing|http://", terminal.text())


def try_out(words):
    """It must end well, or get going and then end well when asked to."""
    with Terminal(*words[1:], env=SILENT) as terminal:
        wait_until(lambda: is_running(terminal) or terminal.process.poll() is not None)
        if terminal.process.poll() is None and (words[1:2] or ["-"])[0].startswith(
            ("-", "attach", "explore", "serve")
        ):
            terminal.press("\x03" if "serve" in words else "qq")
        # A signal check may well find fault with an emulated board.
        assert terminal.exit_status() in (0, *[1] * ("check" in words)), f"{shlex.join(words)}\n{terminal.text()}"


@pytest.mark.own_network
@pytest.mark.xdist_group("jack")
@pytest.mark.timeout(400)
def test_every_command_in_the_manual_works(data, tmp_path, request, monkeypatch):
    from tests.face import portrait

    portrait.use_models(monkeypatch)
    pytest.importorskip("aalink")
    request.getfixturevalue("jack")
    monkeypatch.delitem(SILENT, "JACK_DEFAULT_SERVER")
    monkeypatch.setenv("EEGTERM_FACE_MODELS", str(shutil.copytree(portrait.MODELS, tmp_path / "models")))
    lay_out(data, tmp_path / "files")
    assert {words[0] for words in commands()} <= {"eegterm", *ELSEWHERE}
    with contextlib.ExitStack() as stack:
        model = stack.enter_context(llm.endpoint(llm.saying("Words.")))
        server = stack.enter_context(Terminal("serve", "files/session", "--port", 8001))
        server.wait_for("http://")
        stand_ins = {
            "/dev/ttyUSB0": stack.enter_context(EmulatedCyton()).port,
            r"(lab|127\.0\.0\.1):8000": "127.0.0.1:8001",
            "http://localhost:11434/v1": model.url,
            "--face$": "--face=take.mp4",
            "--setup$": f"--setup={portrait.MODELS}",
        }
        for number, words in enumerate(dict.fromkeys(tuple(w) for w in commands() if w[0] == "eegterm")):
            for written, here in stand_ins.items():
                words = [re.sub(written, here, word) for word in words]
            made = {after for word, after in itertools.pairwise(words) if word in ("--record", "-o")}
            folder = shutil.copytree(tmp_path / "files", tmp_path / str(number), ignore=lambda *_, made=made: made)
            with (
                contextlib.chdir(folder),
                headless() if words[1:] in (["attach"], ["stop"]) else contextlib.nullcontext(),
            ):
                try_out(words)
            shutil.rmtree(folder)
        assert model.requests
    with contextlib.chdir(tmp_path / "files"):
        printed = subprocess.check_output(
            [sys.executable, "-c", *blocks(ROOT / "docs/python.md", "python")], text=True
        )
    assert printed.startswith("250.0 (2, 2500)") and "\n9 17.5 " in printed
