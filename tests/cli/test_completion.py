"""Tab, pressed in the real shells."""

import os
import sys
from pathlib import Path

import pytest

from tests.support.running import run
from tests.support.terminal import Terminal

SHELLS = {
    "bash": ("--norc", 'eval "$(eegterm completion bash)"'),
    "zsh": ("-f", 'autoload -U compinit; compinit -uD; eval "$(eegterm completion zsh)"'),
    "fish": ("--no-config", "eegterm completion fish | source"),
}
LINES = {
    "eegterm anal": "eegterm analyze",
    "eegterm analyze --entr": "eegterm analyze --entrainment",
    "eegterm --theme hi": "eegterm --theme high-contrast",
    "eegterm --config=sta": "eegterm --config=stage",
    "eegterm info my_": "eegterm info my_take.bdf",
    "eegterm --source my_": "eegterm --source my_take.bdf",
}


@pytest.mark.parametrize("shell", SHELLS)
def test_commands_options_values_and_files_complete(shell, needs, monkeypatch, tmp_path):
    needs(shell)
    Path("my_take.bdf").touch()
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("HOME", str(tmp_path))
    option, loading = SHELLS[shell]
    with Terminal(command=[shell, option]) as terminal:
        terminal.press(f"{loading}; echo set''up\n")
        terminal.wait_for("setup")
        for typed, completed in LINES.items():
            terminal.press(f"{typed}\t")
            terminal.wait_for(completed)
            terminal.press("\x15")


@pytest.mark.parametrize("line", ["eegterm info 'my ", "eegterm", "", "eegterm nonsense --x=y="])
def test_any_line_is_taken_quietly(line):
    result = run("completion", "bash", f"--line={line}")
    assert (result.returncode, result.stdout, result.stderr) == (0, "", "")
