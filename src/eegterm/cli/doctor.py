"""eegterm doctor: what this machine has, what it lacks, and the fix."""

import argparse
import importlib.metadata
import importlib.util
import json
import platform
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Literal, NamedTuple

import msgspec
from rich.console import Console
from rich.table import Table
from rich.text import Text

from eegterm import __version__
from eegterm.cli.common import settings_from
from eegterm.config.settings import Settings
from eegterm.core.errors import EegtermError, explain
from eegterm.core.extras import install_advice
from eegterm.core.system import native_output_muted
from eegterm.core.text import printable
from eegterm.face import models
from eegterm.ports.midi_port import open_systems
from eegterm.sources import boards
from eegterm.sources.lsl_library import lsl
from eegterm.sources.ports import check_port, list_ports

EXTRAS = {
    "face": ("cv2", "face control from a camera or a video"),
    "link": ("aalink", "Ableton Link"),
    "mne": ("mne", "BrainVision, EEGLAB, FIF and MATLAB 7.3 files"),
}
_COLOURS = {"ok": "green", "none": "dim", "fix": "yellow"}


class Finding(NamedTuple):
    state: Literal["ok", "none", "fix"]
    text: str
    fix: str = ""


Findings = Iterator[Finding]


def run(options: argparse.Namespace) -> int:
    settings, console = settings_from(options), Console(highlight=False)
    topics: dict[str, Callable[[], Findings]] = {
        "eegterm": _program,
        "boards": _boards,
        "serial": _serial,
        "bluetooth": _bluetooth,
        "lsl": lambda: _lsl(options.scan),
        "midi": _midi,
        "audio": _audio,
        "extras": _extras,
        "face": _face,
        "terminal": lambda: _terminal(console),
        "config": lambda: _config(settings, options.config),
    }
    report = {topic: list(_guarded(look)) for topic, look in topics.items()}
    if options.json:
        print(json.dumps({topic: [finding._asdict() for finding in found] for topic, found in report.items()}))
        return 0
    table = Table(box=None, show_header=False, pad_edge=False)
    for topic, found in report.items():
        for index, finding in enumerate(found):
            text = Text.assemble(printable(finding.text), (f"\n{printable(finding.fix)}".rstrip(), "cyan"))
            table.add_row(Text("" if index else topic, "bold"), Text(finding.state, _COLOURS[finding.state]), text)
    for column in table.columns:
        column.overflow = "fold"
    console.print(table)
    return 0


def _guarded(look: Callable[[], Findings]) -> Findings:
    try:
        with native_output_muted():
            yield from look()
    except (EegtermError, OSError) as failure:
        yield Finding("fix", explain(failure).cause, explain(failure).advice)


def _program() -> Findings:
    yield Finding(
        "ok", f"{__version__} on Python {platform.python_version()}, {platform.system()} {platform.machine()}"
    )


def _boards() -> Findings:
    boards.driver()
    names = ", ".join(sorted(boards.board_names()))
    yield Finding("ok", f"BrainFlow {importlib.metadata.version('brainflow')}: {names}")


def _serial() -> Findings:
    ports = list_ports()
    if not ports:
        yield Finding("none", "no serial port", "Plug the board's dongle in.")
    for port in ports:
        try:
            check_port(port.device)
        except EegtermError as error:
            yield Finding("fix", error.cause, error.advice)
            continue
        hint = f"eegterm check --source {port.board}:{port.device}" if port.board else ""
        yield Finding("ok", f"{port.device}: {port.description}", hint)
        timer = Path("/sys/bus/usb-serial/devices") / Path(port.device).name / "latency_timer"
        if timer.exists() and (held := timer.read_text().strip()) != "1":
            yield Finding("fix", f"{port.device} holds samples back for {held} ms", f"echo 1 | sudo tee {timer}")


def _bluetooth() -> Findings:
    if platform.system() != "Linux":
        yield Finding("ok", "left to the system; BrainFlow finds the headset when it connects")
    elif adapters := sorted(path.name for path in Path("/sys/class/bluetooth").glob("hci*")):
        yield Finding("ok", ", ".join(adapters))
    else:
        yield Finding(
            "none", "no adapter", "For a Ganglion or a Muse, plug one in and install bluez, or use a dongle."
        )


def _lsl(scan: bool) -> Findings:
    version = "liblsl {}.{}".format(*divmod(lsl().library_version(), 100))
    yield Finding("ok", version if scan else f"{version}; --scan looks for streams on the network")
    streams = lsl().resolve_streams(1.5) if scan else []
    for stream in streams:
        shape = f"{stream.type()}, {stream.channel_count()} channels, {stream.nominal_srate():g} Hz"
        yield Finding("ok", f"lsl:{stream.name()} ({shape})")
    if scan and not streams:
        yield Finding("none", "no stream answers", "Start the sender, and let UDP port 16571 through the firewall.")


def _midi() -> Findings:
    names = []
    for system in open_systems():
        names += system.get_ports()
        system.delete()
    yield from (Finding("ok", name) for name in names)
    if not names:
        yield Finding("none", "no port sends MIDI", "--tempo midi makes one for a DAW to send to.")


def _audio() -> Findings:
    from eegterm.outputs.sound_device import ADVICE, playback_devices

    devices = playback_devices()
    yield from (Finding("ok", device) for device in devices)
    if not devices:
        yield Finding("none", "no sound device", ADVICE)


def _extras() -> Findings:
    for extra, (module, purpose) in EXTRAS.items():
        if importlib.util.find_spec(module):
            yield Finding("ok", f"{extra}: {purpose}")
        else:
            yield Finding("fix", f"{extra} is not installed: {purpose}", install_advice(extra))


def _face() -> Findings:
    if not (models.folder().exists() or importlib.util.find_spec("cv2")):
        yield Finding("none", "no models", "After installing the extra, run: eegterm face --setup")
        return
    models.load()
    yield Finding("ok", f"the models are in {models.folder()}")


def _terminal(console: Console) -> Findings:
    if not console.is_terminal:
        yield Finding("none", "not a terminal", "The dashboard needs one; --headless does not.")
        return
    colours = {"truecolor": "true colour", "256": "256 colours", None: "no colour"}.get(
        console.color_system, "16 colours"
    )
    fits = console.width >= 80 and console.height >= 24
    yield Finding(
        "ok" if fits else "fix", f"{console.width}x{console.height}, {colours}", "" if fits else "Make it 80x24."
    )
    if (sys.stdout.encoding or "").lower().startswith("utf"):
        yield Finding("ok", "UTF-8. If ⣠⠞⠉⠳⣄ is not a wave, the font lacks braille: use --glyphs block")
    else:
        yield Finding("fix", f"its encoding is {sys.stdout.encoding}", "Set LANG=C.UTF-8, or use --glyphs ascii.")


def _config(settings: Settings, name: str | None) -> Findings:
    yield Finding("ok", name or "the defaults")
    defaults = msgspec.to_builtins(Settings())
    for section, values in msgspec.to_builtins(settings).items():
        for key, value in values.items() if isinstance(values, dict) else ():
            if value != defaults[section].get(key):
                yield Finding("ok", f"{section}.{key} = {json.dumps(value, ensure_ascii=False)}")
