import mne
import numpy as np
import pytest

from eegterm.config.settings import Settings
from eegterm.core.notices import Notices
from eegterm.core.stream import Channel, SignalInfo
from eegterm.dsp.scalp import weights
from eegterm.engine.feed import UpdateBuilder
from eegterm.engine.messages import Status
from eegterm.engine.topography import mean_power
from eegterm.files.lens import Lens, Tuning
from eegterm.files.positions import positions
from eegterm.files.select import open_recording
from tests.support import reference
from tests.support.rig import Rig, cyton_info, noise
from tests.support.screen import after, text
from tests.ui import test_explorer as explorer


def named(names):
    return SignalInfo(250, tuple(map(Channel, names)))


def replayed(info, samples):
    rig, builder = Rig(info), UpdateBuilder()
    rig.session.attach(builder)
    rig.feed(samples, 160)
    return [builder.build(Status("file", "running"), rig.session)]


def brightest_rows(app):
    """Of the large map, as shares of its height from the nose."""
    panel = next(w for w in app.screen.query("HeadPanel, PaneView") if w.display)
    levels = {}
    for row, line in enumerate(panel.draw(80, 50)):
        column = 0
        for cells, style in line:
            if column < 66 and style.startswith("heat"):
                levels.setdefault(row, []).append(int(style.split()[0][4:]))
            column += len(cells)
    top, (first, *_, last) = max(map(max, levels.values())), levels
    return [(row - first) / (last - first) for row, found in levels.items() if top in found]


def test_positions_agree_with_mnes_spherical_cap():
    known = mne.channels.make_standard_montage("biosemi64").get_positions()["ch_pos"]
    x, y, z = np.array(list(known.values())).T
    radius = np.degrees(np.arctan2(np.hypot(x, y), z)) / 92
    expected = np.column_stack((x, y)) / np.maximum(np.hypot(x, y), 1e-9)[:, None] * radius[:, None]
    assert np.hypot(*(positions(named(known)) - expected).T).max() * 92 < 6  # degrees


def test_old_and_decorated_names_are_placed_and_others_are_not():
    found = positions(named(["T3", "EEG T7-Ref", "t6", "P8", "CH1", "EOG Fp1"]))
    np.testing.assert_array_equal(found[[0, 2]], found[[1, 3]])
    assert np.isnan(found[4:]).all()


def test_the_surface_passes_through_each_electrode_and_ends_far_from_them():
    places = positions(named(["Fp1", "Fp2", "F3", "F4", "Fz"]))
    np.testing.assert_allclose(weights(places, places), np.eye(5), atol=1e-6)
    assert np.isnan(weights(places, np.array([[0.0, -1.0]]))).all()


def test_the_explorers_power_is_scipys(data):
    with open_recording(data / "eegmmidb/S001R02.edf", Settings().source, Notices()) as recording:
        found = mean_power(Lens(recording), range(64), Tuning(), (3, 61), Settings())
    samples = reference.read_with_mne(data / "eegmmidb/S001R02.edf")[1]
    expected = np.mean(
        [reference.band_power(samples[:, at : at + 320], 160) for at in range(480, 9441, 160)], axis=0
    )
    np.testing.assert_allclose(found, expected, rtol=1e-6)


@pytest.mark.parametrize("keys", ["9", "9 u"], ids=["relative", "absolute"])
def test_live_alpha_with_closed_eyes_is_brightest_at_the_back(data, keys):
    with open_recording(data / "eegmmidb/S001R02.edf", Settings().source, Notices()) as recording:
        updates = replayed(recording.info, recording.read(0, 3200))
    assert min(after(keys, updates, look=brightest_rows)) > 0.7


def test_so_it_is_in_the_explorer_where_delta_is_in_front(data):
    path = data / "eegmmidb/S001R02.edf"
    assert min(explorer.after("3", path, look=brightest_rows)) > 0.7
    assert max(explorer.after("M M M M M", path, look=brightest_rows)) < 0.3


def test_channels_without_places_say_what_to_do():
    assert "10-20 names: use --names" in after("9", replayed(cyton_info(8), noise(8, 3)), look=text)


def test_meg_sensors_are_placed_by_their_positions(data):
    assert "most at M" in explorer.after("3", data / "fif/ctf_comp_raw.fif")
