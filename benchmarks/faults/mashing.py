"""Random keys while the terminal changes size, in the dashboard and the explorer. Any internal error is fatal here."""

import os
import random
import string
import tempfile

from benchmarks.faults.stage import watch
from tests.support.terminal import Terminal

KEYS, RESIZE_EVERY = 5000, 10
_SPARED = "qDC"
"""Quit, detach and the camera."""
_NAMED = [
    "\x1b[A",
    "\x1b[B",
    "\x1b[C",
    "\x1b[D",
    "\x1b[5~",
    "\x1b[6~",
    "\x10",
    "\t",
    "\x7f",
    "é",
    "漢",
    "\x1b[<64;9;9M",
]
_CHOICES = [*(key for key in string.printable[:95] if key not in _SPARED), *_NAMED, *["\r"] * 8, *["\x1b[27u"] * 4]


def mash(*arguments: str, shows: str) -> None:
    chance, nowhere = random.Random(0), tempfile.mkdtemp(dir=".")
    silent = {
        "PULSE_SERVER": f"unix:{nowhere}/none",
        "ALSA_CONFIG_PATH": os.devnull,
        "JACK_DEFAULT_SERVER": "eegterm-none",
    }
    with Terminal(*arguments, env={"EEGTERM_DEBUG": "1", "JACK_NO_START_SERVER": "1", **silent}) as terminal:
        terminal.wait_for(shows)
        for number in range(KEYS):
            terminal.press(chance.choice(_CHOICES))
            if number % RESIZE_EVERY == 0:
                terminal.resize(*chance.choice([(80, 24), *[(chance.randint(1, 220), chance.randint(1, 70))] * 2]))
            output = terminal.drain(0.02)
            assert terminal.process.poll() is None, (output + terminal.drain()).decode(errors="replace")[-3000:]
        terminal.resize(100, 30)
        for _ in range(3):
            terminal.press("\x1b[27u")
            watch(terminal, 2)
        terminal.press("?")
        terminal.wait_for("Help")
        terminal.press("qq")
        assert terminal.exit_status() == 0, terminal.text()


def run() -> str:
    mash(shows="Signal")
    mash("explore", shows="power")
    return (
        f"{KEYS:,} keys and {KEYS // RESIZE_EVERY} sizes from 1x1 to 220x70, twice: no error, and both still answer"
    )
