"""The rules, on a signal whose answers are known by construction, and on public recordings."""

import dataclasses
import functools
import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from eegterm.core.stream import Channel, Event, SignalInfo
from eegterm.questions.context import MOST_CHARACTERS, context
from eegterm.questions.frames import Take, gather
from eegterm.questions.query import understand
from eegterm.questions.rules import local_answer
from eegterm.questions.schema import FrameRow
from tests.questions.takes import assert_summary, powers
from tests.support.reference import read_with_mne


@functools.cache
def made(names=("Fp1", "C4", "O1")):
    """Two minutes. Alpha is 10%, but in the last channel it climbs from 20% by 30 points a minute."""
    rows = []
    for index in range(237):
        middle_s = 1 + index / 2
        alpha = np.full(len(names), 0.1)
        alpha[-1] = 0.2 + middle_s / 200
        power = np.outer(1 - alpha, [0.4, 0.3, 0, 0.2, 0.1]) + np.outer(alpha, [0, 0, 1, 0, 0])
        blink, state = middle_s > 118.2, "focused" if 90 <= middle_s <= 100 else "steady"
        blobs = (100 * power).astype("<f4").tobytes(), b"\1" * len(names)
        rows.append(
            FrameRow(middle_s - 1, middle_s + 1, blink, "blink" * blink, 0, 2 - middle_s / 120, state, *blobs)
        )
    markers = [
        Event(10, "T1", 4),
        Event(30, "T1", 4),
        Event(40, "eyes open"),
        Event(60, "eyes closed"),
        Event(80, "2"),
    ]
    info, bars = SignalInfo(250, tuple(map(Channel, names))), [(3.0 * n, n + 1) for n in range(40)]
    return Take(info, gather(rows, len(names)), 0, 120, "made", "no filter", markers, bars)


@pytest.mark.parametrize(
    ("words", "spans"),
    [
        ("what happened at 1:15?", [(75, 75)]),
        ("around 1 min 15 s", [(75, 75)]),
        ("at 42.5", [(42.5, 42.5)]),
        ("10 seconds ago", [(110, 110)]),
        ("from 0:30 to 1:00", [(30, 60)]),
        ("between 10 and 20 seconds", [(10, 20)]),
        ("before and after 1:00", [(0, 60), (60, 120)]),
        ("in the last two minutes", [(0, 120)]),
        ("the first 30s", [(0, 30)]),
        ("the second minute", [(60, 120)]),
        ("Bar 12", [(33, 36)]),
        ("bars 4 to 8", [(9, 24)]),
        ("bars 1-2 vs bars 3-4", [(0, 6), (6, 12)]),
        ("bars 2 and 5", [(3, 6), (12, 15)]),
        ("after bar 30", [(90, 120)]),
        ("the last bar", [(117, 120)]),
        ("compare first and second half", [(0, 60), (60, 120)]),
        ("at the start or at the end", [(0, 24), (96, 120)]),
        ("after t1", [(10, 14), (30, 34)]),
        ("during the second T1", [(30, 34)]),
        ("before eyes open", [(0, 40)]),
        ("when my eyes were closed", [(60, 80)]),
        ("eyes open vs closed", [(40, 60), (60, 80)]),
        ("between eyes open and marker 2", [(40, 80)]),
        ("after marker 2", [(80, 120)]),
        ("which ones at 8-13 Hz in channel 2, at one point", []),
    ],
)
def test_times(words, spans):
    query = understand(words, made())
    assert ([span for period in query.periods for span in period.spans], query.problems) == (spans, [])


@pytest.mark.parametrize(
    ("question", "words"),
    [
        ("How much alpha is there at o1?", ["mean 50.0%", "26.4% to 73.6%"]),
        ("absolute occipital alpha", ["mean 50.00 µV²"]),
        ("theta/beta ratio on channel 2", ["C4", "mean 1.50"]),
        ("when was alpha highest at O1", ["1:59 (bar 40), with 79.5%", "clean ones it is at 1:58 "]),
        ("lowest α at the back of the head", ["lowest at 0:01 (bar 1), with 20.5%"]),
        ("Is alpha going up in O1?", ["rising, +30.0 points a minute"]),
        ("trend of alpha at C4", ["about level"]),
        ("did engagement drop?", ["falling, -0.50 a minute"]),
        ("which channel has most alpha", ["highest at O1", "50.0%"]),
        ("what region had the least delta?", ["lowest at occipital", "20.0%"]),
        ("which bar had the most alpha at O1", ["bar 40 (1:57-2:00)"]),
        ("dominant band at Fp1", ["highest in delta", "36.0%"]),
        ("O1 alpha at 1:10", ["bar 24", "55.0%", "'eyes closed' at 1:00"]),
        ("O1 alpha after T1", ["2 spans", "31.0%"]),
        ("O1 alpha, first half vs second half", ["35.0%", "65.0%", "30.0 points lower in the first half"]),
        ("alpha left or right", ["left   30.0%", "right  10.0%"]),
        ("was I focused?", ["9% of 237", "1:30-1:40"]),
        ("any blinks?", ["2 of 237 frames", "1:58.5-1:59"]),
        ("when did T1 happen", ["2 times: 0:10, 0:30"]),
        ("markers in the second half", ["2 markers", "'eyes closed'"]),
        ("how long is it?", ["120.0 s", "3 channels", "40 bars"]),
        ("give me a summary", ["120.0 s", "median", "gamma"]),
        ("how often did I smile", ["no face values"]),
        ("was I relaxed?", ["does not say how someone felt"]),
        ("is my alpha normal, or is it ADHD?", ["cannot diagnose"]),
        ("bar 99", ["no bar 99", "1 to 40"]),
        ("alpha at 9:00", ["cover 0:00-2:00"]),
        ("alpha at Pz", ["no channel Pz"]),
        ("alpha after lunch", ["no marker 'lunch'", "'T1'"]),
        ("where is the best pizza?", ["do not understand", "when was alpha highest?"]),
    ],
)
def test_answers(question, words):
    answer = local_answer(question, made())
    assert [word for word in words if word not in answer] == [], answer


WORDS = (
    "alpha beta engagement smile focus O1 frontal temporal which channel region bar bars band when highest lowest "
    "trend compare and to between before after first last second half minute s 0 2 999 1:15 2:00 0th T1 marker "
    "markers blinks absolute ratio summary the end now ago ( \\ \x1b İ ſ ٣"
)


@given(st.lists(st.sampled_from(WORDS.split()), max_size=7), st.booleans())
def test_any_question_gets_a_printable_answer(words, dead):
    take = made()
    if dead:
        frames = dataclasses.replace(take.frames, power=0 * take.frames.power)
        take = dataclasses.replace(take, frames=frames, markers=(), bars=())
    answer = local_answer(" ".join(words), take)
    assert answer.replace("\n", "").isprintable()
    assert answer
    assert "nan" not in answer


def test_the_context_is_bounded_and_keeps_what_was_asked_for():
    take = made(tuple(f"a long name for sensor {n}" for n in range(306)))
    take = dataclasses.replace(take, markers=[Event(n / 50, f"{n} " + "x" * 200) for n in range(5000)])
    told = context("alpha at channel 306 in bar 12", take)
    assert len(told) < MOST_CHARACTERS
    assert "Bar 12 is 0:33-0:36" in told
    assert "sensor 305 alpha: 0.500 0.500 0.264 0.736 0.300" in told


@pytest.mark.parametrize(("run", "alpha"), [(1, 0.130), (2, 0.572)])
def test_a_public_recording_gives_scipys_summary(ask, data, run, alpha):
    path = data / f"eegmmidb/S001R0{run}.edf"
    result = ask(path, "How much alpha at Oz?", "--no-filter", "--json", "--channels", "oz,C3").json
    raw, samples = read_with_mne(path)
    assert_summary(result["summary"]["Oz"], powers(samples[[raw.ch_names.index("Oz..")]], 160)[:, 0])
    assert result["summary"]["Oz"]["alpha"]["mean"] == pytest.approx(alpha, abs=0.02)
    assert (list(result["summary"]), "rule-based" in result["answer"]) == (["Oz", "C3"], True)


def test_a_bar_gives_the_bar_tables_value(ask, data):
    said = ask(data / "eegmmidb/S001R02.edf", "absolute alpha at Oz in bar 1", "--no-filter").out
    assert "1,709 µV²" in said


def test_a_constant_channel_has_no_numbers_and_names_stay_text(ask):
    signals = {"live": np.random.default_rng(0).normal(0, 9, 999).tolist(), "dead": [7.3] * 999}
    state = {"signals": signals, "events": [{"time": 1, "label": "\x1b[2J[b]"}]}
    Path("a.json").write_text(json.dumps({"fs": 250, "activities": {"rest": state}}))
    assert ask("a.json", "summary", "--json", "--no-filter").json["summary"]["dead"]["alpha"]["mean"] is None
    said = ask("a.json", "markers").out
    assert ("[2J[b]" in said, "\x1b" in said, list(Path().iterdir())) == (True, False, [Path("a.json")])
    assert "question is empty" in ask("a.json", " ").err
