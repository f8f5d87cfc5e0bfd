"""What liblo's oscdump decodes."""

import contextlib
import socket

import numpy as np
import pytest

from eegterm.outputs.osc import OscOutput
from tests.support import reference
from tests.support.oscdump import oscdump
from tests.support.rig import Rig, cyton_info, noise


@pytest.fixture
def play(needs, tmp_path):
    needs("oscdump")

    def messages(samples, **options):
        with oscdump(tmp_path) as dump:
            rig = Rig(cyton_info(len(samples)), osc_targets=[dump.target], **options)
            with contextlib.closing(OscOutput(rig.settings.osc, rig.notices)) as output:
                rig.session.attach(output)
                for start in range(0, samples.shape[1], 250):
                    rig.feed(samples[:, start : start + 250])
                    dump.sync(f"/test/{start}/")
                rig.session.flush()
            return dump.messages()

    return messages


def values(messages, wanted):
    return [[float(x) for x in arguments] for address, _, arguments in messages if address == wanted]


def test_every_stream_carries_the_right_numbers(play):
    samples = noise(3, 5, hum_hz=None)
    samples[2] = 0
    messages = play(samples, tempo_meter="7/8", filters_bandpass=False, filters_notch="off")

    def percent(start, stop):
        power = reference.band_power(samples[:2, start:stop], 250)
        return 100 * power / power.sum(axis=1, keepdims=True)

    assert [m[1:] for m in messages if m[0] == "/eeg/bar"] == [
        ("iiifii", ["1", "0", "438", "120.000000", "7", "8"]),
        ("iiifii", ["2", "438", "437", "120.000000", "7", "8"]),
    ]
    for index, band in enumerate(reference.BANDS):
        assert values(messages, f"/eeg/bar/{band}/CH2")[1] == pytest.approx([percent(438, 875)[1, index]], abs=1e-4)
        live = percent(1250 - 438, 1250)[:, index]
        assert values(messages, f"/eeg/bands/{band}/CH1")[-1] == pytest.approx([live[0]], abs=1e-4)
        assert values(messages, f"/eeg/bands/{band}")[-1] == pytest.approx([live.mean()], abs=1e-4)
        assert values(messages, f"/eeg/bands/{band}/CH3")[-1] == [0]
    np.testing.assert_allclose(np.concatenate(values(messages, "/eeg/raw/CH2")), samples[1], atol=0.004)
    words = [arguments for address, _, arguments in messages if address == "/eeg/quality/CH3"]
    assert words == [['"flat"']] * 6


def test_the_frame_message_closes_each_frame_with_the_count_so_far(play):
    sent, previous = 0, ""
    for address, tags, arguments in play(noise(2, 3)):
        if address == "/eeg/raw/CH1":
            assert not previous.startswith(("/eeg/raw", "/eeg/bands"))
            sent += len(arguments)
        elif address == "/eeg/frame":
            assert (tags, arguments) == ("i", [str(sent)])
        previous = address
    assert sent == 750


def test_no_nan_or_infinity_leaves(play):
    samples = noise(3, 4)
    samples[0, 600:700], samples[1, 0], samples[2, 900] = np.nan, np.inf, 1e200
    numbers = [float(x) for address, _, arguments in play(samples) if "quality" not in address for x in arguments]
    assert len(numbers) > 3000
    assert np.isfinite(numbers).all()


def test_the_prefix_and_each_stream_can_be_set_or_switched_off(play):
    messages = play(noise(1, 2), osc_prefix="/ada", osc_raw=False, osc_bands="/power", osc_quality=False)
    assert {"/".join(address.split("/")[:3]) for address, _, _ in messages} == {
        "/ada/frame",
        "/ada/bar",
        "/ada/focus",
        *(f"/power/{band}" for band in reference.BANDS),
    }


def test_every_target_gets_bundles_under_1400_bytes():
    with socket.socket(type=socket.SOCK_DGRAM) as first, socket.socket(type=socket.SOCK_DGRAM) as second:
        for listener in (first, second):
            listener.bind(("127.0.0.1", 0))
            listener.setblocking(False)
        rig = Rig(cyton_info(12), osc_targets=[f"127.0.0.1:{s.getsockname()[1]}" for s in (first, second)])
        with contextlib.closing(OscOutput(rig.settings.osc, rig.notices)) as output:
            rig.session.attach(output)
            rig.feed(noise(12, 2.4), 600)
        for listener in (first, second):
            datagrams = []
            with contextlib.suppress(BlockingIOError):
                while True:
                    datagrams.append(listener.recv(65535))
            assert all(datagram.startswith(b"#bundle\0") and len(datagram) < 1400 for datagram in datagrams)
            assert sum(map(len, datagrams)) > 12 * 600 * 4
