"""The commands and their options. An option whose `dest` has a dot overrides that config key."""

import argparse
import math
from collections.abc import Callable
from typing import Any, NamedTuple


class Options:
    """Adds options to a parser, and remembers which option sets which key."""

    def __init__(self, parser: argparse.ArgumentParser) -> None:
        self.parser = parser
        self.flags = ["--help", "--version"]
        self.labels: dict[str, str] = {}
        self.values: dict[str, str] = {}
        """For each flag that takes a value, its `dest`."""
        self.section("options")

    def section(self, title: str) -> None:
        self._group = self.parser.add_argument_group(title)

    def add(self, flags: str, dest: str, metavar: str | None, text: str, **more: Any) -> None:
        if metavar is None:
            more = {"action": "store_const", "const": True} | more
        self._group.add_argument(*flags.split(), dest=dest, metavar=metavar, help=text, **more)
        self.values |= dict.fromkeys(flags.split(), dest) if metavar else {}
        self.flags += flags.split()
        self.labels[dest] = flags.split()[-1]


class Command(NamedTuple):
    text: str
    add_options: Callable[[Options], None]


def _number(text: str) -> float:
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"'{text}' is not a number")


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


def _pair(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"'{text}' is not KEY=VALUE")
    return key.strip().lower().replace("-", "_"), value


def _signal(options: Options) -> None:
    options.add("--fs", "source.fs", "HZ", "the sampling rate, where the source does not say", type=_number)
    options.add("--units", "source.units", "U", "uV, nV, mV or V, where the source does not say")
    options.add("--gain", "source.gain", "N", "the amplifier's gain (24)", type=_number)
    options.add("--state", "source.state", "NAME", "which state, stream or array of a file (the first)")
    options.add("--names", "source.names", "A,B,...", "a name for every channel", type=_names)
    options.add("--range", "source.range_uv", "UV", "the converter's range, ± µV", type=_number)


def _analysis(options: Options, tempo: str, live: bool = False) -> None:
    options.section("musical time")
    options.add("--tempo", "tempo.input", "T", tempo)
    options.add("--meter", "tempo.meter", "N/D", "the meter, where the tempo source carries none (4/4)")
    if live:
        options.add("--meter-from", "tempo.meter_from", "ableton[:HOST]", "take the meter from AbletonOSC")
    options.add("--bars", "window.bars", "N", "bars per window (1)")
    options.add("--window", "window.length_s", "S", "fixed windows instead of musical ones", type=_number)
    options.add("--hop", "window.hop", "H", "extra frames: beat, 50%%, or seconds with --window")
    options.add("--offset", "tempo.offset_s", "S", "the time of bar 1, or the signal's latency", type=_number)
    _filters(options, "1-50")


def _bar_lines(options: Options) -> None:
    options.section("bar lines")
    options.add("--tempo", "tempo.input", "T", "BPM or SONG.mid (the recording's own bar lines, or else 120)")
    options.add("--meter", "tempo.meter", "N/D", "the meter, where the tempo source carries none (4/4)")
    options.add("--offset", "tempo.offset_s", "S", "the time of bar 1", type=_number)


def _filters(options: Options, default: str) -> None:
    options.section("filters")
    options.add("--no-filter", "no_filter", None, "turn off every filter that is not asked for by name")
    options.add("--band", "filters.band", "LO-HI", f"the band-pass in Hz, or a band's name ({default})")
    options.add("--notch", "filters.notch", "HZ", "50, 60, auto or off")
    options.add("--car", "filters.car", None, "common average reference")


def _source(options: Options) -> None:
    options.section("signal")
    options.add(
        "--source", "source.input", "S",
        "demo, cyton:PORT or another board, udp:[HOST:]PORT, lsl[:NAME], serial:PORT, ws://..., or a file",
    )  # fmt: skip
    _signal(options)
    options.add("--channels", "source.channels", "A,B,...", "take only these channels", type=_names)
    options.add(
        "--disable", "source.disabled", "A,B,...", "keep these, but leave them out of every mean", type=_names
    )
    options.add(
        "--board", "source.board", "KEY=VALUE", "a driver's option; repeatable", type=_pair, action="append"
    )
    options.add("--markers", "source.markers", "NAME", "the LSL marker stream (every one)")
    options.add("--seed", "source.seed", "N", "the simulated head's seed (1)")


def _check(options: Options) -> None:
    options.add("--json", "json", None, "print one JSON object")
    options.add("--duration", "duration", "S", "seconds to listen (5; all of a file; 15 a phase)", type=_number)
    options.add("--watch", "watch", None, "keep the table up to date until Ctrl-C")
    options.add("--impedance", "impedance", None, "also measure impedance: Cyton, Daisy, Ganglion")
    options.add("--alpha", "alpha", None, "a guided test with open and then closed eyes")
    options.add("--notch", "filters.notch", "HZ", "the mains frequency, if none is detected: 50 or 60")
    _source(options)


def _doctor(options: Options) -> None:
    options.add("--json", "json", None, "print one JSON object")
    options.add("--scan", "scan", None, "also look for LSL streams on the network")


def _live(options: Options) -> None:
    _source(options)
    _analysis(
        options,
        "BPM, SONG.mid, midi[:PORT NAME], midi-tcp:[HOST:]PORT, link, osc:[HOST:]PORT or ableton[:HOST]",
        live=True,
    )
    options.section("outputs")
    options.add("--osc", "osc.targets", "HOST:PORT", "send OSC from the start; repeatable", action="append")
    options.add("--rate", "window.rate_hz", "HZ", "most live frames a second (20)", type=_number)
    options.add(
        "--udp", "udp.targets", "HOST:PORT", "send JSON as the OpenBCI GUI does; repeatable", action="append"
    )
    options.add("--lsl", "lsl.send", None, "send LSL streams: signal, bands and bar markers")
    options.add(
        "--websocket", "websocket.address", "[HOST:]PORT", "serve the signal (8081)", nargs="?", const="8081"
    )
    options.add("--midi-out", "midi.output", "PORT", "for mappings: virtual, a port's name, or tcp:[HOST:]PORT")
    options.add("--clock-out", "midi.clock_out", "PORT", "send MIDI clock there")
    options.add("--performer", "calibration.performer", "NAME", "whose calibrations to use and keep")
    options.add("--hold", "artifacts.hold", None, "hold band power through blinks, clenches and movement")
    options.add(
        "--record", "record", "FILE.bdf", "record from the first sample (a dated name)", nargs="?", const=""
    )
    options.section("feedback")
    options.add("--focus", "focus.start", None, "start the focus warm-up at once")
    options.add(
        "--face", "face.input", "CAMERA", "face control: a camera's number (0) or a video", nargs="?", const=""
    )
    options.add("--game", "games.play", "NAME", "garden, flow or harmony")
    options.section("remote control")
    options.add("--osc-in", "remote.osc", "[HOST:]PORT", "listen for commands and markers")
    options.add("--midi-in", "midi.input", "PORT", "listen for notes and pedals, besides the clock's port")
    options.add("--pedal", "remote.midi", "COMMAND=TRIGGER", "such as record=cc64", type=_pair, action="append")
    options.section("running")
    options.add("--headless", "headless", None, "no screen; a replay ends with its file")
    options.add("--duration", "duration", "S", "stop after S seconds of signal", type=_number)
    options.add("--timebase", "tempo.timebase", "T", "what a fixed tempo or song counts: samples or computer")
    _screen(options)


def _screen(options: Options) -> None:
    options.section("screen")
    options.add("--plain", "plain", None, "lines of text, for screen readers and logs")
    options.add("--low-bandwidth", "screen.low_bandwidth", None, "stay within 8 kB/s (the default under SSH)")
    options.add("--no-low-bandwidth", "screen.low_bandwidth", None, "draw at full speed", const=False)
    _looks(options)


def _looks(options: Options) -> None:
    options.add("--theme", "screen.theme", "NAME", "dark, light, high-contrast, colour-blind, or a TOML file")
    options.add("--glyphs", "screen.glyphs", "SET", "braille, block or ascii")


def _attach(options: Options) -> None:
    options.parser.add_argument("engine", nargs="?", type=int, help="its number, if several are running")
    _screen(options)


def _stop(options: Options) -> None:
    options.parser.add_argument("engine", nargs="?", type=int, help="its number, if several are running")
    options.add("--all", "all", None, "end every engine of yours")


def _analyze(options: Options) -> None:
    options.parser.add_argument("files", metavar="FILE", nargs="+")
    options.add("-o --output", "output", "FILE", "write here instead of standard output")
    options.add("--entrainment", "entrainment", None, "the response to the beat, instead of the bar table")
    options.add("--channels", "channels", "A,B,...", "only these channels' rows", type=_names)
    options.add(
        "--power", "power", "UNIT", "absolute (µV²), relative (%%) or db", type=str.lower,
        choices=("absolute", "relative", "db"), default="absolute",
    )  # fmt: skip
    _signal(options)
    _analysis(options, "BPM or SONG.mid (the recording's own bar lines, or else 120)")


def _info(options: Options) -> None:
    options.parser.add_argument("file", metavar="FILE")
    options.add("--json", "json", None, "print one JSON object")
    _signal(options)


def _export(options: Options) -> None:
    options.parser.add_argument("file", metavar="FILE")
    options.add(
        "--to", "to", "FORMAT", "csv, edf, bdf, json, midi or regions (by the output's ending)", type=str.lower
    )
    options.add("-o --output", "output", "FILE", "the file to write", required=True)
    options.add("--channels", "channels", "A,B,...", "only these channels", type=_names)
    _signal(options)


def _explore(options: Options) -> None:
    options.parser.add_argument("files", metavar="FILE", nargs="*", help="one, or two to compare; or a regions URL")
    options.add("--channels", "channels", "A,B,...", "the channels or the region to start with", type=_names)
    options.add("--speed", "speed", "N", "how much faster it is played (10 Hz at 441 Hz)", type=_number)
    _signal(options)
    _bar_lines(options)
    _filters(options, "none")
    options.section("screen")
    _looks(options)


def _erd(options: Options) -> None:
    options.parser.add_argument("file", metavar="FILE")
    options.add("--events", "events", "A,B,...", "the labels of the events to use", type=_names)
    options.add("--channels", "channels", "A,B,...", "only these channels", type=_names)
    options.add("--json", "json", None, "print one JSON object")
    _signal(options)
    _filters(options, "none")


def _audify(options: Options) -> None:
    options.parser.add_argument("file", metavar="FILE")
    options.add("-o --output", "output", "OUT.wav", "the file to write", required=True)
    options.add("--channels", "channels", "A,B,...", "the channels or the region whose mean is heard", type=_names)
    options.add("--speed", "speed", "N", "how much faster it is played (44.1: 10 Hz at 441 Hz)", type=_number)
    _signal(options)
    _filters(options, "1-50")


def _serve(options: Options) -> None:
    options.parser.add_argument("folder", metavar="DIR")
    options.add("--port", "port", "[HOST:]PORT", "where to listen (8000, on loopback)", default="8000")


def _report(options: Options) -> None:
    options.add("-o --output", "output", "OUT.html", "write one self-contained web page instead")
    options.add("--events", "events", "A,B,...", "the labels of the events for ERD", type=_names)
    options.parser.add_argument("file", metavar="FILE")
    options.add("--json", "json", None, "print one JSON object")
    options.add("--channels", "channels", "A,B,...", "only these channels", type=_names)
    _signal(options)
    _analysis(options, "BPM or SONG.mid (the recording's own bar lines, or else 120)")


def _ask(options: Options) -> None:
    options.parser.add_argument("file", metavar="FILE")
    options.parser.add_argument("question", metavar="QUESTION")
    options.add("--json", "json", None, "print one JSON object")
    options.add("--url", "ask.url", "URL", "an OpenAI-compatible endpoint (none: local rules answer)")
    options.add("--model", "ask.model", "NAME", "the model to ask there")
    options.add("--timeout", "ask.timeout_s", "S", "how long the endpoint may stay silent (60)", type=_number)
    options.add("--dry-run", "dry_run", None, "print exactly what would be sent, and send nothing")
    options.add("--channels", "channels", "A,B,...", "only these channels", type=_names)
    _signal(options)
    _bar_lines(options)
    _filters(options, "1-50")


def _face(options: Options) -> None:
    options.parser.add_argument("video", metavar="VIDEO", nargs="?", help="print its values as CSV")
    options.add(
        "--setup", "setup", "FROM", "fetch the models, or take them from a wheel or folder", nargs="?", const=""
    )


def _completion(options: Options) -> None:
    options.parser.add_argument("shell", choices=("bash", "zsh", "fish"))
    options.parser.add_argument("--line", help=argparse.SUPPRESS)


COMMANDS = {
    "live": Command("the live dashboard (the default)", _live),
    "attach": Command("rejoin an engine that is running without a screen", _attach),
    "stop": Command("end such an engine", _stop),
    "check": Command("the signal check before an experiment or a show", _check),
    "doctor": Command("boards, ports, and what is missing", _doctor),
    "analyze": Command("band power for every bar and channel, as CSV", _analyze),
    "info": Command("what a recording holds", _info),
    "explore": Command("browse, filter and hear a recording", _explore),
    "erd": Command("event-related desynchronisation", _erd),
    "audify": Command("a recording as sound", _audify),
    "report": Command("a recording's summary and plots", _report),
    "ask": Command("a question about a recording", _ask),
    "face": Command("set up face control, or read a video", _face),
    "export": Command("convert a recording", _export),
    "serve": Command("serve a folder of region files", _serve),
    "completion": Command("the completion script for bash, zsh or fish", _completion),
}
