import numpy as np
import pytest

from eegterm.engine.commands import Adjust, Toggle
from tests.support import reference
from tests.support.rig import Rig, cyton_info, noise


def assert_frames_match(frames, filtered, fs=250):
    assert frames
    for frame in frames:
        expected = reference.band_power(filtered[:, frame.window.start : frame.window.stop], fs)
        np.testing.assert_allclose(frame.power, expected, rtol=1e-6, atol=1e-9)


@pytest.mark.parametrize("block", [1, 7, 250, 100_000])
@pytest.mark.parametrize(
    ("options", "band", "notch"),
    [
        ({}, (1, 50), 60),
        ({"filters_band": "alpha", "filters_notch": 50}, (8, 13), 50),
        ({"filters_bandpass": False}, None, 60),
        ({"filters_bandpass": False, "filters_notch": "off"}, None, None),
        ({"filters_car": True}, (1, 50), 60),
    ],
)
def test_frames_match_scipy_whatever_the_block_size(block, options, band, notch):
    samples = noise(4, 12 if block == 1 else 70)
    seen = Rig(cyton_info(4), tempo_input=133, tempo_meter="7/8", **options).feed(samples, block)
    filtered = reference.filtered(samples, 250, band, notch)
    if options.get("filters_car"):
        filtered -= filtered.mean(axis=0)
    assert len(seen.bars) == int(samples.shape[1] / 250 / (3.5 * 60 / 133))
    assert_frames_match(seen.bars, filtered)
    live = seen.frames[-1]
    expected = reference.band_power(filtered[:, live.stop - 395 : live.stop], 250)
    np.testing.assert_allclose(live.power, expected, rtol=1e-6)


def test_an_offset_of_60_mv_makes_no_transient():
    rig = Rig(cyton_info(1), filters_notch=60)
    rig.feed(np.full((1, 500), 60_000.0))
    assert abs(rig.session.pipeline.history.filtered.read(0, 500)).max() < 1e-6


@pytest.mark.parametrize("block", [3, 5000])
def test_the_common_average_leaves_out_railed_and_flat_channels(block):
    samples = noise(6, 10)
    samples[3], samples[4] = 0, 187_500
    samples[5] += 115_000
    seen = Rig(cyton_info(6), filters_car=True).feed(samples, block)
    filtered = reference.filtered(samples, 250, notch=60)
    filtered[:3] -= filtered[:3].mean(axis=0)
    assert_frames_match(seen.bars, filtered)


def test_a_channel_that_hits_the_rail_leaves_the_average_at_once():
    samples = noise(4, 10)
    samples[3, 1234:] = 187_500
    seen = Rig(cyton_info(4), filters_car=True).feed(samples)
    assert max(frame.power[:3].max() for frame in seen.bars) < 200


def test_hum_and_faults_that_come_later_give_the_same_frames_at_any_block_size():
    samples = np.hstack([noise(4, 9, hum_hz=None), noise(4, 21, hum_hz=50, seed=1)])
    samples[1, 3000:4500] = 7
    runs = [
        Rig(cyton_info(4), filters_car=True, window_hop="beat").feed(samples, block) for block in (3, 999, 10**5)
    ]
    for other in runs[1:]:
        assert other.edges == runs[0].edges
        assert [frame.quality for frame in other.bars] == [frame.quality for frame in runs[0].bars]
        np.testing.assert_allclose([f.power for f in other.bars], [f.power for f in runs[0].bars], 1e-9, 1e-12)


@pytest.mark.parametrize(
    ("commands", "band", "notch"),
    [
        ([Adjust("low"), Adjust("high", -1)], (2, 45), 60),
        ([Adjust("preset")] * 3, (8, 13), 60),
        ([Toggle("bandpass"), Toggle("notch")], None, None),
        ([Adjust("mains"), Toggle("notch"), Toggle("notch")], (1, 50), 50),
    ],
)
def test_a_filter_changed_while_running_leaves_no_seam(commands, band, notch):
    samples, rig = noise(2, 10), Rig(cyton_info(2))
    rig.feed(samples[:, :1300])
    for command in commands:
        rig.session.apply(command)
    assert_frames_match(rig.feed(samples[:, 1300:]).bars[2:], reference.filtered(samples, 250, band, notch))


def test_an_edge_above_nyquist_is_lowered_with_a_notice():
    samples, rig = noise(1, 4, fs=100, hum_hz=None), Rig(cyton_info(1, 100), filters_notch=60)
    assert_frames_match(rig.feed(samples).bars, reference.filtered(samples, 100, (1, 45)), 100)
    assert "using 1-45 Hz" in rig.said()


def test_there_is_no_frame_where_the_signal_does_not_reach_back():
    assert Rig(cyton_info(1), tempo_offset_s=-0.5).feed(noise(1, 4)).edges == [(2, 375, 875)]


def test_lost_samples_keep_time_true_and_mark_the_frames_they_touch():
    rig = Rig(cyton_info(2))
    rig.feed(noise(2, 3.9, hum_hz=None))
    seen = rig.feed(noise(2, 3.9, hum_hz=None), lost=50)
    assert (rig.session.pipeline.count, rig.session.pipeline.lost) == (2000, 50)
    assert [frame.quality[0] for frame in seen.bars] == ["good", "gap", "gap", "good"]
    assert all(frame.gap == (975 < frame.stop < 1525) for frame in seen.frames)
