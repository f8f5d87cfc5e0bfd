"""Harmony Maker's MIDI, read by mido, and its sound, read by FFT."""

import socket
import threading
from pathlib import Path

import mido
import numpy as np
import pytest
from scipy import signal

from eegterm.core.errors import EegtermError
from eegterm.core.meter import Meter
from eegterm.core.notices import Notices
from eegterm.dsp.audio import RATE
from eegterm.feedback.games.harmony import HarmonyState
from eegterm.outputs import sound_device, synth_speaker
from eegterm.outputs.harmony_plan import ChordPlayer
from eegterm.outputs.synth import Synth
from eegterm.outputs.synth_speaker import SynthSpeaker
from eegterm.tempo.base import Beat
from tests.games.playing import Playing, named, tones
from tests.support.running import run, wait_until

MAJOR = HarmonyState(0, (0.4, 0.4, 1, 0.5, 0.5), "major", 0, True)
MINOR = HarmonyState(0, (1, 0.8, 0.4, 0, 0), "minor", 0, True)


def performed(beats, states, until_s):
    """Each beat is told 40 ms late. Returns the messages with their times, and the cues with theirs."""
    sent, cues, time_s, beats = [], [], 0.0, list(beats)
    player = ChordPlayer(
        lambda data: sent.append(mido.Message.from_bytes(data, time=time_s)),
        lambda chord, at_s: chord and cues.append(at_s - time_s),
        channel=3,
    )
    for time_s in (np.arange(until_s * 200) / 200).tolist():
        if time_s in states:
            player.follow(states[time_s])
        if beats and beats[0].time_s + 0.04 <= time_s + 1e-9:
            player.beat(beats[0], beats.pop(0).time_s)
        player.play(time_s + 1e-9)
    return sent, cues


def counted(count, beats=4, start_s=0.0):
    return [Beat(start_s + n / 2, n // beats + 1, n % beats + 1, 120, Meter(beats, 4)) for n in range(count)]


def struck(messages):
    chords = {}
    for message in messages:
        if message.type == "note_on":
            chords.setdefault(message.time, []).append(message.note)
    return chords


def left_on(messages):
    on = set()
    for message in messages:
        assert (message.note in on) == (message.type != "note_on"), message
        on ^= {message.note} if message.type != "polytouch" else set()
    return on


def test_chords_change_on_the_bar_line_and_end_when_the_music_does():
    sent, cues = performed(counted(9), {0: MAJOR, 2.5: MINOR}, 8)
    assert struck(sent) == {0.04: [48, 64, 67, 71, 74], 2: [53, 69, 72, 76, 79], 4: [45, 60, 64]}
    assert cues[1:] == pytest.approx([0.09, 0.09])
    assert {message.time for message in sent if message.type == "polytouch"} == {2.5}
    assert (left_on(sent), {message.channel for message in sent}) == (set(), {2})


@pytest.mark.parametrize(
    ("beats", "lines"),
    [
        (counted(3, 1), [0.04, 0.5, 1, 1.5]),
        (counted(15, 7), [0.04, 3.5, 7]),
        (counted(3) + counted(5, start_s=1.25), [0.04, 1.29, 3.25]),
    ],
    ids=["1/4", "7/4", "a downbeat by hand"],
)
def test_every_bar_gets_one_chord(beats, lines):
    sent, _ = performed(beats, {0: MAJOR}, 10)
    assert (list(struck(sent)), left_on(sent)) == (lines, set())


def heard(port):
    connection, _ = port.accept()
    with connection, connection.makefile("rb") as stream:
        return mido.parse_all(stream.read())


def test_the_program_plays_over_tcp_and_ends_every_note():
    Path("a.toml").write_text("[games]\nsound = false\nmidi_channel = 5\n")
    with socket.create_server(("127.0.0.1", 0)) as port:
        options = [
            "--midi-out",
            f"tcp:{port.getsockname()[1]}",
            "--tempo",
            240,
            "--meter",
            "2/4",
            "--duration",
            2.7,
        ]
        result = run("--headless", "--config", "a.toml", "--game", "harmony", *options)
        assert result.returncode == 0, result.stderr
        messages = heard(port)
    kinds = [message.type for message in messages]
    first = [message.note for message in messages if message.type == "note_on"][:3]
    assert [(note - first[0]) % 12 for note in first] in ([0, 4, 7], [0, 3, 7], [0, 3, 6])
    assert "note_on" in kinds[kinds.index("note_off") :]
    assert (left_on(messages), {message.channel for message in messages}) == (set(), {4})


def test_leaving_the_game_ends_its_notes(monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as port:
        with Playing("harmony", named("A"), midi_output=f"tcp:{port.getsockname()[1]}") as rig:
            monkeypatch.setattr("eegterm.outputs.harmony.now", lambda: rig.session.pipeline.count / 240)
            sound = rig.games.playing.sound
            rig.play(tones(4.25, 10))
            wait_until(lambda: sound.report.sounding)
            rig.do("leave")
            assert not sound.report.sounding
        messages = heard(port)
    assert messages
    assert left_on(messages) == set()


def rendered(synth, start_s, stop_s, block=661):
    return np.concatenate(
        [synth.render(block, at / RATE) for at in range(int(start_s * RATE), int(stop_s * RATE), block)]
    )


def test_the_sound_has_the_chords_pitches_as_loud_as_their_bands():
    synth = Synth()
    synth.levels = MINOR.levels
    synth.cue(MINOR.chord(1), 0)
    hertz, power = signal.periodogram(rendered(synth, 0, 2)[RATE // 2 :], RATE, "hann")
    peaks = signal.find_peaks(power, height=0.1 * power.max())[0]
    assert hertz[peaks] == pytest.approx([110, 261.63, 329.63], abs=0.7)
    assert list(power[peaks]) == sorted(power[peaks], reverse=True)


def test_the_sound_begins_on_its_sample_and_never_clicks_or_clips():
    synth, full = Synth(), HarmonyState(0, (1,) * 5, "major", 0, True)
    synth.levels = full.levels
    for chord, at_s in ((full.chord(1), 0.1), (full.chord(2), 0.6), (MINOR.chord(1), 1.1)):
        synth.cue(chord, at_s)
    pieces = [rendered(synth, 0, 1.5, 735)]
    synth.levels = (0,) * 5
    pieces.append(rendered(synth, 1.5, 1.6, 735))
    synth.levels, synth.muted = full.levels, True
    sound = np.concatenate([*pieces, rendered(synth, 1.6, 2.6, 735)])
    assert np.flatnonzero(sound)[0] == RATE // 10
    assert 0.3 < abs(sound).max() < 0.9
    assert abs(signal.sosfilt(signal.butter(10, 6000, "high", fs=RATE, output="sos"), sound)).max() < 1e-3
    assert not sound[-1000:].any()


def test_the_device_is_held_only_while_the_sound_is_on(monkeypatch):
    import miniaudio

    monkeypatch.setattr(sound_device, "_backends", lambda: [miniaudio.Backend.NULL])
    monkeypatch.setattr(synth_speaker, "_FADE_S", 0.01)
    synth, notices, blocks = Synth(), Notices(), []
    monkeypatch.setattr(synth, "render", lambda *asked: blocks.append(Synth.render(synth, *asked)) or blocks[-1])
    synth.cue(MAJOR.chord(1), 0)
    speaker = SynthSpeaker(synth, notices)
    speaker.switch(True)
    wait_until(lambda: any(block.any() for block in list(blocks)))
    speaker.switch(False)
    speaker.wait()
    assert (speaker.state, notices.current()) == ("muted", [])
    assert "synth" not in [thread.name for thread in threading.enumerate()]


def test_no_sound_device_is_a_notice_and_the_game_goes_on(monkeypatch):
    def missing(*_):
        raise EegtermError("there is no sound device")

    monkeypatch.setattr(synth_speaker, "speaker", missing)
    with Playing("harmony", named("A")) as rig:
        rig.do("sound")
        wait_until(lambda: "no sound device" in rig.said())
        assert rig.play(tones(3, 10)).ready
        assert rig.report.sound.speaker == "missing"
