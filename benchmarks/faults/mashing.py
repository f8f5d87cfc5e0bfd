"""Random keys while the terminal changes size, in the dashboard and the explorer. Any bug is fatal here."""

import contextlib
import random
import string
from pathlib import Path

from benchmarks.faults.stage import watch
from tests.support.running import SILENT
from tests.support.terminal import Terminal

KEYS, RESIZE_EVERY = 5000, 10
_SPARED = "qD"
"""Quit and detach. The palette can still reach them, and the program is then started again."""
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


def mash(chance: random.Random, keys: int, arguments: list[str]) -> int:
    """Returns how many keys are left."""
    with Terminal(*arguments, "--config", "a.toml", env={"EEGTERM_DEBUG": "1", **SILENT}) as terminal:
        terminal.wait_for("quit")
        output = b""
        for left in reversed(range(keys)):
            with contextlib.suppress(OSError):
                terminal.press(chance.choice(_CHOICES))
            if left % RESIZE_EVERY == 0:
                terminal.resize(*chance.choice([(80, 24), *[(chance.randint(1, 220), chance.randint(1, 70))] * 2]))
            output += terminal.drain(0.02)
            output = output[output.find(b"Traceback") :] if b"Traceback" in output else output[-20:]
            if terminal.process.poll() is not None:
                assert terminal.process.returncode == 0, (output + terminal.drain())[:20_000].decode(
                    errors="replace"
                )
                return left
        terminal.resize(100, 30)
        for _ in range(3):
            terminal.press("\x1b[27u")
            watch(terminal, 2)
        if terminal.process.poll() == 0:
            return 0
        terminal.press("?")
        terminal.wait_for("Help")
        terminal.press("qq")
        assert terminal.exit_status() == 0, terminal.text()
    return 0


def run() -> str:
    Path("a.toml").write_text('[face]\ninput = "no camera.avi"\n')
    chance, starts = random.Random(0), 0
    for arguments in ([], ["explore"]):
        keys = KEYS
        while keys:
            keys, starts = mash(chance, keys, arguments), starts + 1
    return (
        f"{KEYS:,} keys and {KEYS // RESIZE_EVERY} sizes from 1x1 to 220x70 in each screen: no error, and both "
        f"still answer; {starts - 2} quits through the palette"
    )
