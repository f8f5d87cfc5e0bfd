"""Commands, markers and notes coming in, and the notes going out again as a MIDI file."""

import io
import socket
import time
from pathlib import Path

import mido
import numpy as np
import pytest
from pythonosc.udp_client import SimpleUDPClient

from eegterm.cli import main
from eegterm.core.meter import Meter
from eegterm.core.stream import Block
from eegterm.engine.commands import Downbeat, Mark, Played
from eegterm.outputs.base import Output
from eegterm.outputs.recorder import Recorder
from eegterm.sources.base import Delivery
from eegterm.tempo.follower import ClockFollower
from tests.support.files import read
from tests.support.reference import bar_starts
from tests.support.rig import Rig, cyton_info, noise
from tests.support.running import finish, free_port, headless, read_until, run, table
from tests.support.stage import BOOT_S, rubato, stage


def onsets(path):
    song = mido.MidiFile(path)
    times_s = np.cumsum([message.time for message in song])
    return [(t, m.note, m.velocity, m.channel) for t, m in zip(times_s, song, strict=True) if m.type == "note_on"]


def test_a_pedal_starts_a_recording_and_osc_marks_and_stops_it():
    osc_port, midi_port = free_port(), free_port(socket.SOCK_STREAM)
    options = [
        "--osc-in",
        osc_port,
        "--midi-in",
        f"tcp:{midi_port}",
        "--pedal",
        "record=cc64",
        "--pedal",
        "marker=note 36 ch 10",
    ]
    with headless(*options) as engine, socket.create_connection(("127.0.0.1", midi_port)) as keyboard:
        osc = SimpleUDPClient("127.0.0.1", osc_port)
        read_until(engine, "usable")
        assert not Path("recordings").exists()
        keyboard.send(bytes([0xB0, 64, 30, 0xB0, 64, 70, 0xB0, 64, 127, 0xB0, 64, 0]))
        read_until(engine, "REC")
        keyboard.send(bytes([0x99, 36, 100, 0x89, 36, 0, 0x90, 36, 77, 0x90, 36, 0]))
        time.sleep(0.3)
        osc._sock.sendto(b"not osc", ("127.0.0.1", osc_port))
        for address, value in (("marker", "solo"), ("marker", 0.0), ("marker", 7), ("record", 1), ("quit", [])):
            osc.send_message(f"/eegterm/{address}", value)
        time.sleep(0.5)
        osc.send_message("/eegterm/record/stop", [])
        while "REC" in read_until(engine, " | "):
            pass
        engine.terminate()
        finish(engine)
    [path] = Path("recordings").glob("*.bdf")
    recording = read(path)[0]
    assert [m.label for m in recording.markers if "eyes" not in m.label] == ["marker 1", "solo", "7"]
    assert [(note.pitch, note.velocity, note.channel) for note in recording.notes] == [(36, 77, 1), (36, 0, 1)]


def test_a_pedal_with_no_port_is_an_error():
    assert "Add --midi-in" in run("--headless", "--pedal", "record=cc64").stderr


def record(rig, play):
    recorder = Recorder(Path("a.bdf"), rig.notices, expects_notes=True)
    rig.session.attach(recorder)
    play()
    rig.session.flush()
    recorder.close()
    recorder.wait()
    assert main(["export", "a.bdf", "-o", "a.mid"]) == 0


def test_notes_played_in_rubato_are_counted_by_bar_and_exported_with_the_tempo_as_played():
    show, rig = stage(rubato, 40, seed=1), Rig(cyton_info(1), ClockFollower(Meter()))
    lines_s = show.true_lines / 250.25
    # Bar n gets n notes. The first comes 10 ms before its bar line, as a keen player's does.
    played = [
        (lines_s[bar] - 0.01 + 0.1 * n, 60 + n, 40 + 2 * bar + n) for bar in range(12) for n in range(bar + 1)
    ]
    events = [(BOOT_S + at_s, Played(BOOT_S + at_s, *note, 3)) for at_s, *note in played]

    def play():
        for time_s, what in sorted([*show.events, *events], key=lambda event: event[0]):
            if isinstance(what, int):
                rig.session.receive(Delivery([Block(np.zeros((1, 10)))], time_s))
                rig.session.follow_clock(time_s)
            elif isinstance(what, Played):
                rig.session.apply(what)
            else:
                rig.tempo.receive(what, time_s)

    record(rig, play)
    rows = table("a.bdf")[:13]
    assert [(int(row["notes"]), row["velocity"]) for row in rows] == [
        *((n + 1, f"{40 + 2.5 * n:g}") for n in range(12)),
        (0, ""),
    ]
    found = onsets("a.mid")
    assert [note[1:] for note in found] == [(pitch, velocity, 2) for _, pitch, velocity in played]
    assert [note[0] for note in found] == pytest.approx([at_s * 1.001 for at_s, _, _ in played], abs=0.004)
    lines = [float(row["start_s"]) for row in rows]
    assert bar_starts("a.mid", 14)[1:] == pytest.approx(lines, abs=0.0025)
    assert sum(message.type == "note_off" for message in mido.MidiFile("a.mid")) == 12


def test_a_cut_bar_and_dense_chords_survive_the_export():
    rig = Rig(cyton_info(1), tempo_meter="7/8")

    def play():
        for step in range(80):
            rig.feed(noise(1, 0.1), 25)
            for pitch in range(50, 65):
                rig.session.apply(Played(step / 10, pitch, 100, 1))
                rig.session.apply(Played(step / 10 + 0.05, pitch, 0, 1))
            if step == 25:
                rig.session.apply(Downbeat(2.6))
                rig.session.apply(Mark(2.6, "=ü→"))

    record(rig, play)
    assert [note[0] for note in onsets("a.mid")] == pytest.approx(np.arange(80).repeat(15) / 10, abs=0.001)
    assert bar_starts("a.mid", 5) == pytest.approx([0, 1.75, 2.6, 4.35, 6.1], abs=0.001)
    assert [m.text for m in mido.MidiFile("a.mid") if m.type == "marker"] == ["=ü?"]
    assert read("a.bdf")[0].samples == 2000


def test_analyze_names_each_of_several_files_as_it_goes(capsys):
    record(rig := Rig(cyton_info(1)), lambda: rig.feed(noise(1, 3)))
    capsys.readouterr()
    assert main(["analyze", "a.bdf", "a.bdf"]) == 0
    assert capsys.readouterr().err == "1/2 a.bdf\n2/2 a.bdf\n"
    terminal_module = pytest.importorskip("tests.support.terminal")
    with terminal_module.Terminal("analyze", "a.bdf", "a.bdf", "-o", "out.csv") as terminal:
        assert terminal.exit_status() == 0
    assert b"2/2 a.bdf" in terminal.output
    assert b"50%" in terminal.output
    assert len(io.StringIO(Path("out.csv").read_text()).readlines()) == 3


def test_a_fault_in_one_output_stops_no_other():
    class Broken(Output):
        label = "LAMP"

        def signal(self, block):
            raise ValueError("blown")

    rig = Rig(cyton_info(1))
    rig.session.outputs.insert(0, Broken())
    assert len(rig.feed(noise(1, 4)).bars) == 2
    assert "LAMP failed: internal error: ValueError: blown" in rig.said()
