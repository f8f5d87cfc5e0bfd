import csv
import json
import os
from pathlib import Path

import edfio
import numpy as np
import pytest
from scipy.io import savemat

from eegterm.cli import main
from eegterm.files.edf import EdfRecording
from tests.files.memory import peak_bytes
from tests.support.files import read
from tests.support.reference import notes, read_with_mne

OWN = Path(__file__).parents[1] / "outputs" / "format_1.bdf"
NOISE = np.random.default_rng(1).normal(0, 20, (2, 1000))


@pytest.fixture
def eegterm(capsys):
    def call(*arguments, status=0):
        returned, printed = main(list(map(str, arguments))), capsys.readouterr()
        assert returned == status, printed.err
        return printed

    return call


def source(labels=("Cz", "Pz"), annotations=(), units=("uV", "uV"), samples=NOISE):
    signals = [
        edfio.BdfSignal(row, 250, label=label, physical_dimension=unit)
        for row, label, unit in zip(samples, labels, units, strict=True)
    ]
    edfio.Bdf(signals, annotations=[edfio.EdfAnnotation(*note) for note in annotations]).write("in.bdf")
    return "in.bdf"


def rows(name):
    with Path(name).open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def activity(name):
    return next(iter(json.loads(Path(name).read_bytes())["activities"].values()))


@pytest.mark.parametrize("kind", ["edf", "bdf"])
def test_a_real_edf_comes_back_count_for_count_in_three_readers(data, eegterm, kind):
    path, out = data / "eegmmidb/S001R03.edf", f"a.{kind}"
    assert eegterm("export", path, "--to", kind, "-o", out) == ("", "")
    (original, expected), (raw, samples) = read_with_mne(path), read_with_mne(out)
    np.testing.assert_allclose(samples, expected, atol=1e-9)
    assert (raw.n_times, raw.info["sfreq"], notes(raw, "")) == (20_000, 160, notes(original, ""))
    assert len(getattr(edfio, f"read_{kind}")(out).annotations) == 30
    with pytest.importorskip("pyedflib").EdfReader(out) as reader:
        np.testing.assert_allclose(reader.readSignal(60), expected[60], atol=1e-9)
    tables = [eegterm("analyze", name, "--channels", "Oz").out for name in (path, out)]
    assert tables[0] == tables[1]
    assert len(tables[0].splitlines()) == 63


def test_a_real_edf_as_csv_and_json(data, eegterm):
    path = data / "eegmmidb/S001R03.edf"
    raw, expected = read_with_mne(path)
    for name in ("a.csv", "a.json"):
        eegterm("export", path, "--channels", "oz,O1", "-o", name)
    header, *table = rows("a.csv")
    assert header == ["time_s", "Oz", "O1", "event"]
    numbers = np.array([row[:3] for row in table], float).T
    np.testing.assert_allclose(numbers, [raw.times, expected[61], expected[60]], atol=1e-9)
    assert [(float(row[0]), row[3]) for row in table if row[3]] == [(at, label) for at, _, label in notes(raw, "")]
    document = json.loads(Path("a.json").read_bytes())
    found = document["activities"]["S001R03"]
    assert (document["version"], document["fs"], list(found["signals"])) == (1, 160, ["Oz", "O1"])
    np.testing.assert_allclose(list(found["signals"].values()), expected[[61, 60]], atol=1e-9)
    assert [(e["time"], e["duration"], e["label"]) for e in found["events"]] == notes(raw, "")
    assert "units" not in found


def test_text_that_looks_like_a_formula_stays_text(eegterm):
    events = [(1, None, '=HYPERLINK("x"), ü'), (1, None, "two"), (9, None, "@late")]
    assert "1 event outside" in eegterm("export", source(("=1+1", "-x"), events), "-o", "a.csv").err
    table = rows("a.csv")
    assert table[0] == ["time_s", "'=1+1", "'-x", "event"]
    assert (table[251][3], table[-1][3]) == ('\'=HYPERLINK("x"), ü | two', "'@late")


def test_meg_keeps_its_units_in_every_format(eegterm):
    path = source(units=("fT", "fT/cm"))
    for kind in ("csv", "json", "edf"):
        eegterm("export", path, "-o", f"a.{kind}")
    assert rows("a.csv")[0] == ["time_s", "Cz (fT)", "Pz (fT/cm)", "event"]
    assert activity("a.json")["units"] == {"Cz": "fT", "Pz": "fT/cm"}
    assert [signal.physical_dimension for signal in edfio.read_edf("a.edf").signals] == ["fT", "fT/cm"]


@pytest.mark.parametrize(("size", "offset"), [(1, 0), (1, -60_000), (1e-4, 0), (1e6, 0), (0, 12.5)])
def test_16_bits_hold_the_data_whatever_its_size_and_the_step_is_said(eegterm, size, offset):
    expected = NOISE * size + offset
    savemat("in.mat", {"x": expected, "fs": 250, "unit": "uV"})
    said = eegterm("export", "in.mat", "-o", "a.edf").err
    step = (np.ptp(expected, axis=1).max() + (0.2 if offset else 2e-5)) / 65535 * 1.001
    np.testing.assert_allclose(read_with_mne("a.edf")[1], expected, rtol=0, atol=step / 2)
    if size and not offset:
        assert float(said.split("steps of up to ")[1].split()[0]) == pytest.approx(step, rel=0.01)


@pytest.mark.parametrize(
    ("fs", "count", "stored"), [(250, 22_490, 0), (250, 1009, 0), (256, 30_732, 0), (12.8, 100, 0), (480, 241, 243)]
)
def test_the_last_record_is_padded_only_where_it_must_be(eegterm, fs, count, stored):
    savemat("in.mat", {"x": np.arange(count), "fs": fs, "unit": "uV"})
    said = eegterm("export", "in.mat", "-o", "a.bdf").err
    with pytest.importorskip("pyedflib").EdfReader("a.bdf") as reader:
        assert (reader.getNSamples()[0], reader.getSampleFrequency(0)) == (stored or count, fs)
    assert ("BAD_padding" in said) == bool(stored)
    back = read("a.bdf")[0]
    assert (back.samples, back.info.fs, back.events) == (count, fs, [])


def test_dense_long_and_early_events_all_survive_with_their_own_labels(eegterm):
    events = [
        (-0.5, None, "early"),
        (1, 2, "bar 1"),
        (1, None, "x" * 400),
        *((2, None, f"é{n}") for n in range(3000)),
    ]
    eegterm("export", source(annotations=events), "-o", "a.edf")
    assert {tuple(note) for note in edfio.read_edf("a.edf").annotations} == set(events)
    back = read("a.edf")[0]
    assert (back.beats, {event.label for event in back.markers}) == (None, {label for *_, label in events})


@pytest.mark.parametrize("kind", ["edf", "bdf"])
def test_a_recording_keeps_its_bar_lines_markers_and_gaps(eegterm, kind):
    eegterm("export", OWN, "-o", out := f"a.{kind}")
    original, back = read(OWN)[0], read(out)[0]
    assert (back.beats, back.markers, back.gaps) == (original.beats, original.markers, [(600, 625)])
    table = list(csv.DictReader(eegterm("analyze", out, "--channels", "CH1").out.splitlines()))
    assert [(float(row["end_s"]), row["numerator"]) for row in table] == [(1.752, "7"), (3.5, "7")]
    assert read_with_mne(out)[0].n_times == 1135


def test_another_programs_gap_is_kept_in_every_format(eegterm):
    savemat("in.mat", {"x": [1, 2, np.nan, np.nan, 5, 6], "fs": 2})
    for kind in ("csv", "json", "edf"):
        eegterm("export", "in.mat", "-o", f"a.{kind}")
    assert [row[2] for row in rows("a.csv")[1:]] == ["", "", "BAD_gap", "BAD_gap", "", ""]
    assert activity("a.json")["events"] == [{"time": 1, "label": "BAD_gap", "duration": 1}]
    assert notes(read_with_mne("a.edf")[0], "") == [(1, 1, "BAD_gap")]
    assert [read(f"a.{kind}")[0].gaps for kind in ("csv", "json", "edf")] == [[(2, 4)]] * 3


@pytest.mark.parametrize("names", ["A very long name, 1;A very long name, 2", "Status;EDF Annotations"])
def test_names_that_the_header_cannot_hold_stay_distinct_signals(eegterm, names):
    savemat("in.mat", {"x": NOISE, "fs": 250, "labels": np.array(names.split(";"), object)})
    assert "cannot hold every name" in eegterm("export", "in.mat", "-o", "a.edf").err
    assert len(set(edfio.read_edf("a.edf").labels)) == len(read("a.edf")[0].info.names) == 2


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("-o in.bdf", "never overwrites"),
        ("-o a.txt", "Give --to"),
        ("--to jsn -o a", "Did you mean json?"),
        ("--channels Oz -o a.csv", "no channel 'Oz'"),
        ("-o no/a.csv", "cannot write no/a.csv"),
    ],
)
def test_a_refusal_changes_nothing(eegterm, tmp_path, arguments, words):
    before = Path(source()).read_bytes()
    assert words in eegterm("export", "in.bdf", *arguments.split(), status=2).err
    assert [(path.name, path.read_bytes()) for path in tmp_path.iterdir()] == [("in.bdf", before)]


@pytest.mark.parametrize("kind", ["csv", "json", "edf"])
def test_a_source_cut_short_midway_leaves_no_file(eegterm, tmp_path, monkeypatch, kind):
    path, whole = source(samples=np.tile(NOISE, 20)), EdfRecording.read

    def read_then_cut(self, start, stop):
        samples = whole(self, start, stop)
        os.truncate(path, 2000)
        return samples

    monkeypatch.setattr(EdfRecording, "read", read_then_cut)
    assert "cut short" in eegterm("export", path, "-o", f"a.{kind}", status=2).err
    assert [found.name for found in tmp_path.iterdir()] == [path]


def test_a_dash_is_standard_output(eegterm):
    assert len(eegterm("export", source(), "--to", "csv", "-o", "-").out.splitlines()) == 1001


@pytest.mark.parametrize(("kind", "seconds"), [("csv", 36), ("json", 268), ("edf", 268), ("bdf", 268)])
def test_memory_does_not_grow_with_length(eegterm, kind, seconds):
    def peak(seconds):
        source(samples=np.tile(NOISE, seconds // 4))
        return peak_bytes(lambda: eegterm("export", "in.bdf", "-o", f"{seconds}.{kind}"))

    peak(4)
    short, long = peak(2 * seconds), peak(4 * seconds)
    extra_samples_bytes = 2 * seconds * 250 * len(NOISE) * 8
    assert long - short < extra_samples_bytes / 4
