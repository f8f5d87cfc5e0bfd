import asyncio
import threading

import numpy as np
import pytest
from rich.cells import cell_len
from textual import events

from eegterm.config.settings import Settings
from eegterm.files.lens import Tuning
from eegterm.ui.explorer import workers
from eegterm.ui.explorer.actions import GROUPS
from eegterm.ui.explorer.app import ExplorerApp
from eegterm.ui.keys import actions_of
from tests.support.running import run
from tests.support.screen import picture, strips, text


class ScriptedPlayer:
    """Stands in for the sound device, which has tests of its own."""

    def __init__(self, lens, notices, speed):
        self.speed, self.playing, self.position_s, self.calls = speed, False, 0.0, []

    def __getattr__(self, name):
        def call(*arguments):
            self.calls.append((name, *arguments))
            self.playing = {"play": True, "pause": False}.get(name, self.playing)
            self.speed = arguments[0] if name == "set_speed" else self.speed
            self.position_s = arguments[0] if name == "seek" else self.position_s

        return call


@pytest.fixture(autouse=True)
def _no_device(monkeypatch):
    monkeypatch.setattr(workers, "Player", ScriptedPlayer)


def explore(script, *files, size=(80, 24), names=(), settings=None):
    async def main():
        app = ExplorerApp(settings or Settings(), list(map(str, files)), names, 44.1, filtered=False)
        async with app.run_test(size=size) as pilot:

            async def press(keys="", wait=True):
                for key in [None, *keys.split()]:
                    await pilot.press(*[key] * bool(key))
                    calm = 0
                    while wait and calm < 2:
                        await pilot.pause(0.01)
                        calm = 0 if app.crew.is_busy else calm + 1

            await press(wait=not getattr(script, "hurried", False))
            return await script(app, press, pilot)

    return asyncio.run(main())


def after(keys, *files, look=text, **options):
    async def script(app, press, _):
        await press(keys)
        return look(app)

    return explore(script, *files, **options)


def typed(words):
    return " ".join({" ": "space"}.get(letter, letter) for letter in str(words)) + " enter"


@pytest.mark.parametrize(("size", "keys"), [((80, 24), ""), ((120, 40), "s s up ] b b b")], ids=["80x24", "120x40"])
def test_plots(size, keys, snapshot):
    assert after(keys, size=size, look=picture) == snapshot


@pytest.mark.parametrize("keys", ["v down enter", "?", "s s 2", "2", "g g s"])
def test_other_views(keys, snapshot):
    assert after(keys, size=(100, 30)) == snapshot


@pytest.mark.parametrize("size", [(80, 24), (133, 37)])
def test_every_key_leaves_a_whole_screen(size):
    async def script(app, press, _):
        widths = set()
        for action in actions_of(GROUPS).values():
            if action.name not in ("quit", "palette"):
                await press(action.key)
                widths |= {cell_len(strip.text) for strip in strips(app)}
                await press("escape")
        return widths

    assert explore(script, size=size) == {size[0]}


@pytest.mark.parametrize(
    ("keys", "start_s", "span_s", "cursor_s"),
    [
        ("right right left", 2.5, 20, 2.5),
        ("pagedown . .", 20, 5, 20),
        (", , , ,", 0, 128, 0),
        ("s s ] ] ] [", 7.5, 20, 12.5),
        ("pagedown > >", 19, 20, 24),
        (f"j {typed('1:15.5')}", 70.5, 20, 75.5),
        (f"j {typed('bar 31')}", 55, 20, 60),
        (f"s s pagedown j {typed('Right Fist')}", 23.5, 20, 28.5),
        (f"j {typed('999')}", 0, 20, 0),
    ],
)
def test_moving_by_keys(keys, start_s, span_s, cursor_s):
    found = after(keys, look=lambda app: (app.model.start_s, app.model.span_s, app.model.cursor_s))
    assert found == pytest.approx((start_s, span_s, cursor_s))


def test_moving_by_mouse():
    async def script(app, press, pilot):
        model, pane = app.model, app.query("PaneView").first()
        await pilot.click(pane, offset=(8 + 32, 5))
        assert model.cursor_s == pytest.approx(10, abs=0.2)
        pane.post_message(events.MouseScrollUp(pane, 8 + 32, 5, 0, 0, 0, False, False, False))
        await press()
        assert (model.start_s, model.span_s) == pytest.approx((2, 16), abs=0.1)
        await pilot.mouse_down(pane, offset=(40, 5))
        pane.post_message(events.MouseMove(pane, 24, 5, -16, 0, 1, False, False, False))
        await press()
        assert model.start_s == pytest.approx(6, abs=0.1)
        await pilot.click("Timeline", offset=(28, 0))
        return model.cursor_s

    assert explore(script) == pytest.approx(63, abs=1.5)


def test_what_is_heard_is_what_is_drawn_and_the_playhead_moves():
    async def script(app, press, pilot):
        player = app.crew.player
        await press("right space L L L L h n down } p")
        request = app.model.panes[0].picture.request
        assert request.tuning == Tuning(1, 100, 50)
        assert [call for call in player.calls if call[0] == "tune"][-1] == ("tune", request.rows, request.tuning)
        assert (player.calls[2:4], player.speed) == ([("seek", 2.5), ("play",)], 88.2)
        for player.position_s in (64.0, 74.0):
            while app.model.cursor_s != player.position_s:
                await pilot.pause(0.02)
        await press()
        return text(app)

    shown = explore(script)
    assert "playing x88.2 loop" in shown
    assert shown.splitlines()[4][8 + 32] == "│"


def test_eyes_open_beside_eyes_closed_shows_the_alpha_blockade(data):
    def look(app):
        return [np.nanmean(pane.picture.shares[2]) for pane in app.model.panes], text(app)

    (opened, closed), shown = after(
        "", *(data / f"eegmmidb/S001R0{n}.edf" for n in (1, 2)), size=(160, 48), look=look
    )
    assert closed > 2.5 * opened
    assert all(
        words in shown for words in ("S001R01.edf · occipital", "S001R02.edf", f"alpha {closed:.0%}", "window 128")
    )


def test_a_file_is_opened_from_inside_and_a_wrong_one_changes_nothing(data):
    path = data / "fif/ctf_comp_raw.fif"

    async def script(app, press, _):
        await press(f"o {typed('nope.edf')}")
        assert "Cannot read nope.edf" in text(app)
        assert "demo · eyes_open" in text(app)
        await press("escape o")
        app.screen.query_one("Input").value = str(path)
        await press("enter")
        return text(app)

    shown = explore(script, size=(120, 40))
    assert "ctf_comp_raw.fif · occipital" in shown
    assert " fT ┤" in shown
    assert "window 128" in shown


def test_keys_work_and_progress_shows_while_a_slow_read_goes_on(monkeypatch):
    release, develop = threading.Event(), workers.develop

    def slowly(*arguments):
        for count, partial in enumerate(develop(*arguments)):
            if count == 1:
                release.wait(30)
            yield partial

    async def script(app, press, pilot):
        monkeypatch.setattr(workers, "develop", slowly)
        monkeypatch.setattr(workers, "_SHOW_EVERY_S", -1)
        await press(", , ,", wait=False)
        release.set()
        await press()
        release.clear()
        await press("w", wait=False)
        while " reading " not in text(app):
            await pilot.pause(0.02)
        await press("?", wait=False)
        await pilot.pause(0.1)
        shown = text(app)
        release.set()
        return shown

    assert "Help" in explore(script)


def test_keys_are_rebound_by_the_same_table_as_the_dashboards():
    settings = Settings(keys={"explore_scrub_on": "x", "record": "f5", "car": "z"})
    assert after("x z", settings=settings, look=lambda app: (app.model.start_s, app.model.tuning.car)) == (
        2.5,
        True,
    )


def test_in_a_real_terminal_and_what_cannot_be_opened():
    terminal_module = pytest.importorskip("tests.support.terminal")
    with terminal_module.Terminal(
        "explore", "--channels", "c3", "--state", "motor_real", "--band", "8-13"
    ) as terminal:
        terminal.wait_for("demo · motor_real · C3", "◆ left fist", "high-pass 8 Hz")
        terminal.resize(60, 20)
        terminal.wait_for("needs 80x24")
        terminal.press("q")
        assert terminal.exit_status() == 0
    with terminal_module.Terminal("explore", __file__) as terminal:
        assert terminal.exit_status() == 2
        assert b"no format" in terminal.output
    assert "missing.edf: no such file" in run("explore", "missing.edf").stderr


def test_a_question_is_answered_from_the_file_in_view(data):
    async def script(app, press, pilot):
        await pilot.press("A", *"alpha at Oz", "enter")
        while "rule-based" not in text(app):
            await pilot.pause(0.02)
        return text(app)

    assert "Relative alpha at Oz: mean 61.1%" in explore(script, data / "eegmmidb/S001R02.edf")


def test_a_wrong_name_given_while_the_first_file_opens_does_not_end_the_program(monkeypatch):
    go_on, simulated = threading.Event(), workers.simulated_recording
    monkeypatch.setattr(workers, "simulated_recording", lambda *given: go_on.wait(10) and simulated(*given))

    async def script(app, press, pilot):
        await pilot.press("o", *"none.edf", "enter")
        go_on.set()
        await press()
        return app.failure, text(app)

    script.hurried = True
    failure, shown = explore(script)
    assert failure is None and "Cannot read none.edf" in shown
