"""The vowel patch in a real Csound, judged by the formants and pitch of what it renders."""

import numpy as np
import pytest
from pythonosc.udp_client import SimpleUDPClient
from scipy import linalg, signal

from tests.examples.test_csound import EXAMPLES, RATE, csound, heard, rendered_s
from tests.face.portrait import film, portrait, use_models
from tests.support.running import headless, read_until, wait_until

pytestmark = pytest.mark.own_network


def formants_hz(sound):
    """The first two, by linear prediction."""
    assert 0.01 < abs(sound).max() < 0.99
    slow = signal.resample_poly(sound, 1, 6)
    slow *= np.hanning(len(slow))
    lags = signal.correlate(slow, slow)[len(slow) - 1 :][:9]
    poles = np.roots([1, *-linalg.solve_toeplitz(lags[:-1], lags[1:])])
    return np.sort(np.angle(poles[(poles.imag > 0) & (abs(poles) > 0.85)]))[:2] * RATE / 6 / (2 * np.pi)


def pitch_hz(sound):
    shortest = RATE // 200
    return RATE / (shortest + signal.correlate(sound, sound)[len(sound) - 1 :][shortest : RATE // 60].argmax())


def sung(**face):
    start_s = rendered_s() + 0.35
    with SimpleUDPClient("127.0.0.1", 9000) as client:

        def send():
            for name, value in face.items():
                client.send_message(f"/cv/face/{name}", float(value))
            return rendered_s() > start_s + 0.2

        wait_until(send)
    return heard(start_s, start_s + 0.2)


def test_the_voice_follows_a_face_in_a_video_and_then_plain_osc(needs, monkeypatch):
    needs("csound")
    use_models(monkeypatch)
    film("v.avi", [portrait(corners_px=-6)] * 8 + [portrait(jaw_px=12)] * 7, fps=10)
    with csound("vowels"):
        with headless("--config", EXAMPLES / "vowels.toml", "--face", "v.avi") as process:
            if "has ended" not in process.log:
                read_until(process, "has ended")
        sound = heard(0.01, rendered_s() + 0.8)
        assert not sound[:500].any() and abs(sound[-500:]).max() < 0.01
        first, *_, last = np.flatnonzero(abs(sound) > 0.02)
        narrow, wide = (formants_hz(sound[at:][: RATE // 5]) for at in (first + RATE // 6, last - RATE // 2))
        assert wide[0] > narrow[0] + 70 and wide[1] > narrow[1] + 300
        # A formant can be placed only to within the spacing of the harmonics.
        assert formants_hz(sung(mouth=0, smile=1)) == pytest.approx([300, 2300], abs=110)
        open_and_leaning = sung(mouth=1, smile=0, roll=-1)
        assert formants_hz(open_and_leaning) == pytest.approx([800, 1200], abs=110)
        assert pitch_hz(open_and_leaning) == pytest.approx(110 / 1.5, rel=0.02)
