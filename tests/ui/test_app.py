import dataclasses
import itertools

import msgspec
import numpy as np
import pytest
from rich.cells import cell_len
from textual.color import Color

from eegterm.config.settings import BANDS, Settings
from eegterm.config.toml import shipped
from eegterm.core.errors import EegtermError
from eegterm.core.notices import Notice
from eegterm.core.stream import Artifact, Channel, Event
from eegterm.engine.commands import Adjust, Toggle
from eegterm.engine.messages import Signal
from eegterm.ui.actions import ACTIONS, dashboard_keymap
from eegterm.ui.raster import DOTS, extremes, waveforms
from eegterm.ui.theme import load_palette
from tests.support.screen import after, drive, strips, text, update
from tests.support.terminal import Terminal


def sent(app):
    return list(app._engine.commands)


@pytest.mark.parametrize("size", [(80, 24), (81, 25), (111, 31), (200, 60)])
@pytest.mark.parametrize("channels", [1, 7, 306])
def test_every_line_of_every_view_fills_the_terminal_exactly(size, channels):
    async def script(app, pilot):
        widths = set()
        for key in [*"12345?", "1", "w", "w", "pagedown", "g", "2", "u", "g", "3", "4"]:
            await pilot.press(key)
            widths |= {cell_len(strip.text) for strip in strips(app)}
        return widths

    assert drive(script, [update(channels, 3.0)], size) == {size[0]}


def test_keys_become_commands():
    assert after("f n c o r ] less_than_sign", look=sent) == [
        *map(Toggle, ["bandpass", "notch", "car", "osc", "record"]),
        Adjust("bars", 1),
        Adjust("beats", -1),
    ]


def test_the_palette_runs_an_action_and_typing_in_it_runs_none():
    async def script(app, pilot):
        await pilot.press("ctrl+p", *"common")
        while "Record, or stop" in text(app) or "Common average" not in text(app):
            await pilot.pause(0.1)
        while not sent(app):
            await pilot.press("enter")
            await pilot.pause(0.3)
        return sent(app)

    assert drive(script, [update()]) == [Toggle("car")]


def test_a_rebound_key_works_and_shows():
    config = Settings(keys={"record": "F5", "notch": "f"})
    commands, shown = after("r f5 f", config=config, look=lambda app: (sent(app), text(app)))
    assert commands == [Toggle("record"), Toggle("notch")]
    assert "f5 record" in shown


@pytest.mark.parametrize(
    ("keys", "cause"),
    [({"recrod": "x"}, "mean record"), ({"tap": "spacebar"}, "spacebar"), ({"tap": "x", "osc": "x"}, "both")],
)
def test_a_wrong_keymap_is_refused(keys, cause):
    with pytest.raises(EegtermError, match=cause):
        dashboard_keymap(keys)


def test_no_two_actions_share_a_key():
    assert len({action.key for action in ACTIONS.values()}) == len(ACTIONS)


def test_freeze_holds_the_picture_while_the_status_moves_on():
    async def script(app, pilot):
        await pilot.press("space")
        before = text(app).splitlines()
        zeros = np.zeros((8, 1000), np.float32)
        status = dataclasses.replace(update().status, recorded_s=19)
        app.model.take(
            dataclasses.replace(update(), status=status, info=None, fresh=False, signal=Signal(3775, zeros, zeros))
        )
        await pilot.press("1")
        during = text(app).splitlines()
        await pilot.press("space")
        return before, during, text(app).splitlines()

    before, during, released = drive(script, [update()])
    assert before[2:] == during[2:]
    assert "REC 00:19" in during[0]
    assert released[3:-3] != during[3:-3]


def test_the_manual_scale_runs_from_25_to_10_000_microvolts():
    assert "±25 µV ·" in after("+ " * 12, look=text)
    assert "±10,000 µV ·" in after("- " * 12, look=text)


@pytest.mark.parametrize("view", "1235")
def test_outside_text_stays_text(view):
    hostile = "[b]\x1b[2J脳波"
    plain = update()
    changed = dataclasses.replace(
        plain,
        info=msgspec.structs.replace(plain.info, channels=(Channel(hostile), *plain.info.channels[1:])),
        status=dataclasses.replace(plain.status, source=hostile, notices=(Notice("x", "warning", hostile, 1),)),
        happened=(Event(13.0, hostile),),
    )
    shown = after(f"{view} down", [changed], size=(160, 40), look=text)
    assert shown.count("[b]\ufffd[2J脳波") >= 3
    assert "\x1b" not in shown
    assert {cell_len(line) for line in shown.splitlines()} == {160}


@pytest.mark.parametrize("view", "12345?")
def test_the_ascii_glyph_set_is_ascii(view):
    assert after(view, [update(faults=True)], look=text, screen_glyphs="ascii").isascii()


def test_no_color_leaves_no_colour(monkeypatch):
    monkeypatch.setenv("NO_COLOR", "1")
    assert after("3", look=lambda app: {segment.style.color for strip in strips(app) for segment in strip}) == {
        None
    }


def test_a_one_sample_spike_is_never_lost_between_columns():
    samples = np.zeros((1, 801))
    samples[0, 333] = 1
    low, high = extremes(samples, np.arange(0, 801, 100))
    assert waveforms(low, high, 2, DOTS["braille"]) == [[" ⢸  ", "⠉⠉⠉⠉"]]


def luminance(colour):
    linear = [c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in Color.parse(colour).normalized]
    return np.dot(linear, [0.2126, 0.7152, 0.0722]) + 0.05


@pytest.mark.parametrize("theme", shipped("themes"))
def test_themes_meet_wcag_contrast(theme):
    palette = load_palette(theme)
    words = [
        palette.text,
        palette.muted,
        palette.accent,
        palette.good,
        palette.warning,
        palette.error,
        *palette.traces,
    ]
    needs = [*itertools.product(words, [4.5]), *((getattr(palette, band), 3) for band in BANDS)]
    for colour, least in needs:
        darker, lighter = sorted(map(luminance, (colour, palette.background)))
        assert lighter / darker >= (7 if theme == "high-contrast" else least), colour


@pytest.mark.parametrize("since_bar", [-20, 0, 20])
def test_a_gap_beside_a_bar_line_and_an_artifact_keeps_its_label(since_bar):
    start = round(8 * 1.75 * 250) + since_bar
    flagged = Artifact("movement", start - 5, start + 100)
    gapped = dataclasses.replace(update(), gaps=((start, start + 10),), artifacts=(flagged,))
    assert "░ gap" in after(updates=[gapped], look=text)


def test_a_dialog_that_is_closed_twice_does_not_end_the_program():
    async def script(app, pilot):
        await pilot.press("ctrl+p")
        palette = app.screen
        palette.dismiss()
        palette.dismiss()
        await pilot.pause()
        return text(app)

    assert "Signal" in drive(script, [update()])


def test_the_palette_takes_any_key_when_it_finds_nothing():
    shown = after("ctrl+p z z z z down up pagedown enter", look=text)
    assert "Commands" in shown and "Record" not in shown


def test_sixteen_colours_stay_the_same_behind_a_dialog():
    with Terminal(size=(80, 24), env={"TERM": "xterm", "COLORTERM": ""}) as terminal:
        column = terminal.wait_for("SIMULATED", "good").index("SIMULATED")
        terminal.press("s")
        terminal.wait_for("the simulated head")
        assert terminal.screen.buffer[0][column].fg == "brown"  # pyte's name for yellow
