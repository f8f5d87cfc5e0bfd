"""Every widget and view. After a deliberate change, look at it, then run pytest with --snapshot-update."""

import pytest

from eegterm.engine.messages import Status, Update
from tests.support.screen import after, picture, text, update

VIEWS = {"signal": "1", "spectrum": "2", "spectrogram": "3", "bars": "4", "channels": "5", "help": "?"}


@pytest.mark.parametrize("size", [(80, 24), (120, 40)], ids=["80x24", "120x40"])
@pytest.mark.parametrize("view", VIEWS)
def test_view(view, size, snapshot):
    assert after(VIEWS[view], size=size) == snapshot


@pytest.mark.parametrize("keys", ["8", "9 g g", "M M g g"])
def test_feedback(keys, snapshot):
    assert after(keys, look=text) == snapshot


@pytest.mark.parametrize("view", ["signal", "bars", "channels"])
def test_trouble(view, snapshot):
    assert after(VIEWS[view], [update(faults=True)]) == snapshot


@pytest.mark.parametrize("theme", ["light", "high-contrast", "colour-blind"])
def test_theme(theme, snapshot):
    assert after(screen_theme=theme) == snapshot


@pytest.mark.parametrize(
    "keys", ["w", "w w", "g", "g g", "- - right space", "u", "u u", "2 down g", "3 g g", "ctrl+p", "? ?", "down e"]
)
def test_keys(keys, snapshot):
    assert after(keys, look=text) == snapshot


@pytest.mark.parametrize(("channels", "keys"), [(1, ""), (306, "pagedown pagedown pagedown")])
def test_channel_count(channels, keys, snapshot):
    assert after(keys, [update(channels, 3.0)], look=text) == snapshot


@pytest.mark.parametrize("stage", ["waiting", "filling"])
def test_start(stage, snapshot):
    first = Update(Status("UDP :12345", "waiting", tempo="fixed")) if stage == "waiting" else update(seconds=1.0)
    assert after(updates=[first], look=text) == snapshot


def test_too_small(snapshot):
    assert after(size=(50, 10), look=picture) == snapshot
